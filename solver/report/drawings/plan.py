"""A floor plan to scale, seen from above, with the origin at its bottom left corner."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import cycle

from markupsafe import Markup

from ...floor.plan import AisleFlow, FloorPlan, Metres, PlacedCell, PlacedDoor, Rectangle
from ...wording import number
from ..roster import COLOURS, Operator
from . import lettering
from .labels import BEFORE_NUMBERS, PlanLabel, cell_label, fitted, machine_labels
from .svg import INK, MUTED, PAPER, Point, rounded, tag, text, tint, trace

FLOW, AISLE, AISLE_EDGE, GROUND = "#e8963a", "#fdf3d4", "#dcb53f", "#f1f3f6"
CELL, CELL_EDGE, TRACK, SOLID, STEEL = "#ffffff", "#8592a3", "#c3ccd8", "#c9cfd8", "#4a5a70"
WALL = 4
WIDEST_FLOW = 0.5  # of the aisle


class PlanView:
    """The marks of one plan, at `scale` pixels to the metre, from the hall's top left corner.

    A flow of `busiest` units is drawn widest. Machines take the colour and the number of their operator, if given.
    """

    def __init__(self, plan: FloorPlan, scale: float, busiest: float, operators: Mapping[str, Operator]) -> None:
        self.plan, self.scale, self.busiest, self.operators = plan, scale, busiest, operators
        self.width, self.height = plan.hall.length * scale, plan.hall.width * scale

    def marks(self) -> Iterator[Markup]:
        plan, outside = self.plan, self.plan.hall
        yield self._rectangle(outside, fill=GROUND)
        edges = (self._rectangle(aisle, stroke=AISLE_EDGE, stroke_width=3) for aisle in plan.aisles)
        yield tag("g", edges, map(self._rectangle, plan.aisles), fill=AISLE, class_="aisles")
        yield tag("g", self._flows(), stroke=FLOW, class_="flows")
        yield tag("g", (self._obstacle(*obstacle) for obstacle in plan.obstacles), class_="obstacles")
        yield tag("g", map(self._cell, plan.cells), class_="cells")
        yield tag("g", self._machines(), class_="machines")
        wall = outside._replace(x=-WALL / 2 / self.scale, y=-WALL / 2 / self.scale)
        wall = wall._replace(length=outside.length + WALL / self.scale, width=outside.width + WALL / self.scale)
        yield self._rectangle(wall, fill="none", stroke=INK, stroke_width=WALL, class_="hall")
        yield tag("g", self._rulers(), fill=MUTED, class_="rulers")
        yield tag("g", map(self._door, plan.doors), class_="doors")

    def thickness(self, units: float) -> float:
        return max(1.0, WIDEST_FLOW * self.plan.aisle * self.scale * units / self.busiest)

    def _at(self, point: Metres) -> Point:
        return point[0] * self.scale, self.height - point[1] * self.scale

    def _rectangle(self, box: Rectangle, *children: Markup, **style: str | float | None) -> Markup:
        x, y = self._at((box.x, box.y + box.width))
        return tag("rect", *children, x=x, y=y, width=box.length * self.scale, height=box.width * self.scale, **style)

    def _label(self, label: PlanLabel, **style: str) -> Markup:
        x, y = self._at(label.centre)
        turn = {"transform": f"rotate({trace(-90, x, y)})"} if label.turned else {}
        return text(x, y, label.lines, label.size * self.scale, "middle", **style, **turn)

    def _flows(self) -> Iterator[Markup]:
        for (start, end, units), width in ribbons(self.plan, self.busiest):
            title, path = tag("title", f"{number(units)} units"), trace("M", *self._at(start), *self._at(end))
            yield tag("path", title, d=path, stroke_width=max(1.0, width * self.scale))

    def _obstacle(self, name: str, box: Rectangle) -> Markup:
        label = fitted(name, box, 12 / self.scale)
        words = self._label(label, fill=STEEL) if label.size * self.scale >= 6 else ""
        return tag("g", tag("title", name), self._rectangle(box, fill=SOLID, stroke=STEEL), words)

    def _cell(self, cell: PlacedCell) -> Markup:
        """Its outline is open at the mouth, where arrows lead in and out."""
        track, tip = [self._at(point) for point in cell.track], 0.2 * self.scale
        (x0, y0), (x1, y1) = track[:2]
        dx, dy = (tip * step / math.dist(track[0], track[1]) for step in (x1 - x0, y1 - y0))
        arrows = [
            trace("M", x + dx * (at - way) - dy, y + dy * (at - way) + dx, "L", x + dx * at, y + dy * at)
            + trace(" L", x + dx * (at - way) + dy, y + dy * (at - way) - dx)
            for (x, y), at, way in ((track[0], 2.5, 1), (track[-1], 1, -1))
        ]
        return tag(
            "g",
            tag("title", cell.name),
            self._rectangle(cell.rectangle, fill=CELL, stroke=STEEL, stroke_width=1.4),
            tag("path", d=trace("M", *track[0], *track[-1]), stroke=CELL, stroke_width=2.4),
            tag("path", d=rounded(track, 0.6 * self.scale), fill="none", stroke=TRACK, stroke_width=1.5),
            tag("path", d=" ".join(arrows), fill="none", stroke=CELL_EDGE, stroke_width=1.5),
            self._label(cell_label(cell, min(0.62, 18 / self.scale)), font_weight="bold"),
        )

    def _machines(self) -> Iterator[Markup]:
        """In the colours of their operators or, where nobody has several machines, of their cells."""
        labels, radius = (
            machine_labels(self.plan, min(0.55, 16 / self.scale), BEFORE_NUMBERS),
            min(0.3 * self.scale, 11),
        )
        colours = {machine: operator.colour for machine, operator in self.operators.items()}
        if len(set(self.operators.values())) == len(self.operators):
            cells = zip(sorted(self.plan.cells, key=lambda cell: cell.mouth), cycle(COLOURS))
            colours = {machine: colour for cell, colour in cells if cell.cell for machine in cell.machines}
        for machine, label in zip(self.plan.machines, labels, strict=True):
            operator, chip = self.operators.get(machine.id), Markup()
            colour = colours.get(machine.id, STEEL)
            about = f"{machine.id}: {machine.rectangle.length:g} × {machine.rectangle.width:g} m"
            if operator:
                x, y = self._at(_before(machine.rectangle, machine.stand, radius / self.scale))
                digits = str(operator.number)
                chip = tag("circle", cx=x, cy=y, r=radius, fill=colour)
                chip += text(x, y, digits, radius * min(1.3, 3 / len(digits)), fill=PAPER, font_weight="bold")
                about += f", operator {digits}"
            edge = {"stroke": INK, "stroke_width": 3} if machine.fixed else {"stroke": colour, "stroke_width": 1.3}
            body = self._rectangle(machine.rectangle, fill=tint(colour, 0.13), rx=2, **edge)
            yield tag("g", tag("title", about), body, self._label(label), chip, class_="machine")

    def _door(self, door: PlacedDoor) -> Markup:
        """An opening in its wall, with its name outside. One that is in no wall is a mark on the floor."""
        (x, y), half = self._at(door.position), self.plan.aisle * self.scale / 2
        name, walls = (
            lettering.clip(door.name, 130, 12),
            [(x, 180), (self.width - x, 0), (y, 270), (self.height - y, 90)],
        )
        away, angle = min(walls)
        if away > 0.2 * self.scale:
            return tag("circle", cx=x, cy=y, r=5, fill=INK) + text(x, y - 13, name, 12, font_weight="bold")
        # From here on, x leads out of the hall.
        before, after = {
            0: (y, self.height - y),
            90: (self.width - x, x),
            180: (self.height - y, y),
            270: (x, self.width - x),
        }[angle]
        opening = trace("M", WALL / 2, -min(half, before), "V", min(half, after))
        arrows = {"in": "M7 0l10 -6v12z", "out": "M17 0l-10 -6v12z", "both": "M5 0l7 -6v12zM21 0l-7 -6v12z"}
        upright = f"translate(33) rotate({-90 if angle in (0, 90) else 90})"
        return tag(
            "g",
            tag("path", d=opening, stroke=PAPER, stroke_width=WALL + 1),
            tag("path", d=arrows[door.use], fill=INK),
            text(0, 0, name, 12, font_weight="bold", transform=upright),
            transform=f"translate({trace(x, y)}) rotate({angle})",
        )

    def _rulers(self) -> Iterator[Markup]:
        """Metres along the bottom and the left wall, but not in front of a door."""
        hall, step = self.plan.hall, round_step(55 / self.scale)
        doors = [self._at(door.position) for door in self.plan.doors]
        for side, out_x, out_y in ((hall.length, 0, 1), (hall.width, -1, 0)):
            for metres in (step * count for count in range(int(side / step) + 1)):
                x, y = self._at((metres * out_y, -metres * out_x))
                if all(math.dist((x, y), door) > 12 for door in doors):
                    yield tag(
                        "path", d=trace("M", x + 4 * out_x, y + 4 * out_y, "l", 4 * out_x, 4 * out_y), stroke=MUTED
                    )
                    yield text(x + 11 * out_x, y + 16 * out_y, f"{metres:g}", 10, "end" if out_x else "middle")


def ribbons(plan: FloorPlan, busiest: float) -> Iterator[tuple[AisleFlow, float]]:
    """Each flow with its width in metres. At a corner it runs on to the far edge of what it meets, which fills it."""
    widths = [WIDEST_FLOW * plan.aisle * flow.units / busiest for flow in plan.flows]
    widest: defaultdict[tuple[Metres, bool], float] = defaultdict(float)
    for flow, width in zip(plan.flows, widths, strict=True):
        for end in flow[:2]:
            widest[end, _upright(flow)] = max(widest[end, _upright(flow)], width)
    for flow, width in zip(plan.flows, widths, strict=True):
        (x0, y0), (x1, y1), upright = flow.start, flow.end, _upright(flow)
        before, after = (widest[end, not upright] / 2 * (widest[end, upright] == width) for end in flow[:2])
        ends = ((x0, y0 - before), (x1, y1 + after)) if upright else ((x0 - before, y0), (x1 + after, y1))
        yield AisleFlow(*ends, flow.units), width


def round_step(least: float) -> float:
    """The next of 1, 2, 5, 10 and so on."""
    power = 10 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)


def _upright(flow: AisleFlow) -> bool:
    return flow.start[0] == flow.end[0]


def _before(box: Rectangle, stand: Metres, gap: float) -> Metres:
    """The point a little off the side of a machine at which its operator stands."""
    face = min(max(stand[0], box.x), box.x + box.length), min(max(stand[1], box.y), box.y + box.width)
    share = 0.8 * gap / (math.dist(face, stand) or 1)
    return face[0] + (stand[0] - face[0]) * share, face[1] + (stand[1] - face[1]) * share
