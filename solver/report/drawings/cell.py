"""One cell as a U: machines down one leg and up the other, and inside it the operators, each joined to their own."""

from collections.abc import Iterator
from itertools import pairwise

from markupsafe import Markup

from ...wording import counted, listed, number, percent
from ..roster import Cell, Operator, Roster
from . import lettering
from .folding import BEND, LEFT, RIGHT, Lane, Place, fold
from .svg import LINE_SPACING, MUTED, PANEL, PAPER, Point, picture, rounded, tag, text, tint, trace

MARGIN, MOUTH, CAPTION, DOT, AISLE = 12, 40, 56, 3.5, 36
NAME_SIZE, NAME_ROOM, NAME_LINES = 12, 100, 4
TRACK, TRACK_WIDTH, ARROW = "#dde3eb", 18, "#8592a3"


class U:
    """A cell's picture, measured from the top left corner of its card."""

    def __init__(self, cell: Cell, roster: Roster) -> None:
        self.cell, self.roster, self.fold = cell, roster, fold(cell.stops)
        self.names = {machine: lettering.wrap(machine, NAME_ROOM, NAME_SIZE, NAME_LINES) for machine in cell.machines}
        widest = max(lettering.width(line, NAME_SIZE) for lines in self.names.values() for line in lines)
        digits = [len(str(lane.operator.number)) for lane in self.fold.lanes if not lane.single]
        self.chip_width = max(16, 6 + 6 * max(digits)) if digits else 2 * DOT
        self.box_width = max(48, widest + self.chip_width + 8)
        self.box_height = max(32, 10 + NAME_SIZE * LINE_SPACING * max(map(len, self.names.values())))
        self.pitch = self.box_height + 18
        self.inside = max(76, self.fold.width + self.chip_width + 14)
        self.rows = self.fold.rows
        self.bend = self.box_height + 14 if any(place.side == BEND for place in self.fold.places) else 24

    @property
    def width(self) -> float:
        return 2 * (MARGIN + self.box_width) + self.inside

    @property
    def bottom(self) -> float:
        """The lowest point of the middle of the track."""
        return self._row_y(self.rows) + self.bend

    @property
    def height(self) -> float:
        return self.bottom + self.box_height / 2 + CAPTION

    def widen(self, width: float) -> None:
        """Fill a wider card, with a little more room for the names and the rest inside the U."""
        extra = max(0, width - self.width)
        self.box_width += extra / 4
        self.inside += extra / 2

    def stretch(self, height: float) -> None:
        """Spread the rows and deepen the bend, within reason, to fill a card as tall as its neighbours."""
        self.pitch += min((height - self.height) / max(1, self.rows), 0.8 * self.pitch)
        self.bend += min(height - self.height, 2 * self.pitch)

    def partings(self) -> list[float]:
        """The heights at which a page can end without cutting a machine or a figure."""
        taken = {self._standing_y(lane) for lane in self.fold.lanes if not lane.operator.shared}
        return [y for row in range(self.rows - 1) if (y := self._row_y(row + 0.5)) not in taken]

    def divides_a_lane(self, y: float) -> bool:
        """Whether an operator has machines both above and below this height."""
        return any(self._row_y(lane.first) < y < self._row_y(lane.last) for lane in self.fold.lanes)

    def extent(self, lane: Lane) -> tuple[float, float]:
        """The heights between which an operator's marks lie."""
        top = 0 if lane.operator.shared else self._row_y(lane.first) - self.pitch / 2 + 1
        return top, self.height if lane.last == self.rows else self._row_y(lane.last) + self.pitch / 2 - 1

    def mouth(self, operator: Operator) -> float:
        """Where a shared operator's line leaves the top of the card."""
        return next(self.width / 2 + offset for lane, offset in self.fold.lanes.items() if lane.operator is operator)

    def ground(self, height: float, start: float, end: float, *, joined: bool) -> Iterator[Markup]:
        """The card, the track that the work follows, and the caption, for a strip that shows from `start` to `end`.

        An arrow on the strip's edge is drawn only if the strip is `joined` to the one with its other half.
        """
        left, right = self._side_x(LEFT), self._side_x(RIGHT)
        radius = min((right - left) / 2, self.bottom - self._row_y(self.rows - 1), self.bottom - MOUTH + 10)
        turn = ("A", radius, radius, 0, 0, 0)
        down = ("M", left, 20, "V", self.bottom - radius, *turn, left + radius, self.bottom)
        up = ("H", right - radius, *turn, right, self.bottom - radius, "V", 20)
        yield tag("rect", width=self.width, height=height, rx=14, fill=PANEL)
        yield _stroke(trace(*down, *up), TRACK, TRACK_WIDTH)
        yield _stroke(" ".join(self._arrows(start, end, joined)), ARROW, 1.8)
        yield text(self.width / 2, height - 35, f"Cell {self.cell.number}", 15, font_weight="bold")
        staff = f"{counted(len(self.cell.stops), 'machine')}, {counted(len(self.cell.operators), 'operator')}"
        yield text(self.width / 2, height - 17, staff, 11, fill=MUTED)

    def work(self, lane: Lane) -> Iterator[Markup]:
        """One operator's lines and machines. The figure of a shared operator stands in the aisle, not here."""
        operator, x = lane.operator, self.width / 2 + self.fold.lanes[lane]
        y = 0 if operator.shared else self._standing_y(lane)
        yield walk(" ".join(self._spur(place, (x, y)) for place in lane.places), operator, PANEL)
        yield from (self._machine(place, self._port(place, x), lane) for place in lane.places)
        if not operator.shared:
            yield figure((x, y), operator, self.roster, PANEL)

    def _side_x(self, side: int) -> float:
        return (self.width + side * (self.inside + self.box_width)) / 2

    def _row_y(self, row: float) -> float:
        """The middle of a row. In the bend's row there is room for an operator, above the machine."""
        return MOUTH + self.box_height / 2 + row * self.pitch - (self.box_height / 2 - 6 if row == self.rows else 0)

    def _standing_y(self, lane: Lane) -> float:
        """Between two rows if the lane has two, since nobody's line crosses there."""
        return self._row_y(lane.first if lane.first == lane.last else (lane.first + lane.last - 1) // 2 + 0.5)

    def _centre(self, place: Place) -> Point:
        return self._side_x(place.side), self.bottom if place.side == BEND else self._row_y(place.row)

    def _port(self, place: Place, lane_x: float) -> Point:
        """The point of a machine that faces its operator's lane."""
        x, y = self._centre(place)
        if place.side != BEND:
            return x - place.side * self.box_width / 2, y
        leeway = (self.box_width - self.chip_width) / 2
        return min(max(lane_x, x - leeway), x + leeway), y - self.box_height / 2 - 2

    def _spur(self, place: Place, operator: Point) -> str:
        x, y = self._port(place, operator[0])
        if place.side != BEND:
            return rounded([(x, y), (operator[0], y), operator], 14)
        joined = max(operator[1], y - 44)
        halfway = (y + joined) / 2
        return trace("M", x, y, "C", x, halfway, operator[0], halfway, operator[0], joined, "V", operator[1])

    def _arrows(self, start: float, end: float, joined: bool) -> Iterator[str]:
        """One at each end of the track, and one between each two rows."""
        between = [(self._row_y(a) + self._row_y(b)) / 2 for a, b in pairwise(range(self.rows))]
        for side in (LEFT, RIGHT):
            for y in (y for y in (25, *between) if start < y < end or (y in (start, end) and joined)):
                yield trace("M", self._side_x(side) - 4, y + 2 * side, "l", 4, -4 * side, 4, 4 * side)

    def _machine(self, place: Place, port: Point, lane: Lane) -> Markup:
        machine, operator = place.stop.machine, place.stop.operator
        x, y = self._centre(place)
        box = {"width": self.box_width, "height": self.box_height, "rx": 7, "stroke_width": 1.5}
        box |= {"x": x - self.box_width / 2, "y": y - self.box_height / 2}
        return tag(
            "g",
            tag("title", f"{machine}: time {number(self.roster.problem.times[machine])}, operator {operator.number}"),
            tag("rect", fill=tint(operator.colour, 0.1), stroke=operator.colour, **box),
            text(x + place.side * self.chip_width / 4, y + (place.side == BEND) * 2, self.names[machine], NAME_SIZE),
            self._chip(*port, lane),
            class_="machine",
        )

    def _chip(self, x: float, y: float, lane: Lane) -> Markup:
        """The operator's number, on the edge of a machine. A dot will do if they stand beside it and have no other."""
        colour, width = lane.operator.colour, self.chip_width
        if lane.single:
            return tag("circle", cx=x, cy=y, r=DOT, fill=colour)
        chip = tag("rect", x=x - width / 2, y=y - 8, width=width, height=16, rx=8, fill=colour)
        return chip + text(x, y, str(lane.operator.number), 9.5, fill=PAPER, font_weight="bold")


def lone_cell(cell: Cell, roster: Roster) -> tuple[Markup, float]:
    """One cell by itself, and its height. The operators that it shares stand above its mouth, the leftmost lowest."""
    u = U(cell, roster)
    u.widen(300)
    shared = sorted((operator for operator in cell.operators if operator.shared), key=u.mouth)
    marks = list(u.ground(u.height, 0, u.height, joined=True))
    for level, operator in enumerate(shared):
        stand = (30, -AISLE * (level + 0.6))
        way = walk(rounded([(u.mouth(operator), 0), (u.mouth(operator), stand[1]), stand], 14), operator, PAPER)
        marks.append(tag("g", way, figure(stand, operator, roster, PAPER), class_="operator"))
    marks += [tag("g", u.work(lane), class_="operator") for lane in u.fold.lanes]
    top = AISLE * (len(shared) + 0.2)
    placed = tag("g", marks, transform=f"translate({trace(0, top)})")
    return picture(u.width, top + u.height, f"Cell {cell.number} as a U, with its operators.", placed), top + u.height


def walk(path: str, operator: Operator, ground: str) -> Markup:
    """An operator's line, edged with the colour of the ground so that a crossing reads as a bridge."""
    edge = tag("path", d=path, fill="none", stroke=ground, stroke_width=7)
    return edge + _stroke(path, operator.colour, 3 if operator.shared else 1.8)


def figure(at: Point, operator: Operator, roster: Roster, ground: str) -> Markup:
    """A person, with their number on their chest."""
    load = percent(operator.load / roster.cycle_time, 0)
    where = f"{'cells' if operator.shared else 'cell'} {listed(operator.cells)}"
    body = "M-13 12v-6a9 9 0 0 1 9-9h8a9 9 0 0 1 9 9v6a2 2 0 0 1-2 2h-22a2 2 0 0 1-2-2z"
    paint = {"fill": operator.colour, "stroke": ground, "stroke_width": 4, "paint_order": "stroke"}
    return tag(
        "g",
        tag("title", f"Operator {operator.number}: {where}, busy for {load} of the cycle"),
        tag("path", d=body, **paint),
        tag("circle", cy=-10.5, r=5.5, **paint),
        text(0, 6, str(operator.number), min(11.5, 33 / len(str(operator.number))), fill=PAPER, font_weight="bold"),
        transform=f"translate({trace(*at)})",
        class_="figure",
    )


def _stroke(path: str, colour: str, width: float) -> Markup:
    return tag(
        "path", d=path, fill="none", stroke=colour, stroke_width=width, stroke_linecap="round", stroke_linejoin="round"
    )
