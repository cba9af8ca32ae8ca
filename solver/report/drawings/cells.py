"""All cells, in rows. Shared operators walk along an aisle above each row, and from row to row at the sides.

Each row is a picture of its own, whose lines meet those of the next, so that a page can break between any two.
One long cell alone is cut into parts that stand side by side instead, like the columns of a newspaper.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from markupsafe import Markup

from ...wording import counted, listed
from ..roster import Cell, Operator, Roster
from .cell import U, figure, walk
from .folding import LEFT, RIGHT
from .svg import PAGE_WIDTH, PAPER, picture, rounded, tag, trace

GAP, AISLE_LANE, SIDE_LANE, CORNER = 14, 34, 12, 16
LARGEST_ZOOM, TALLEST_ROW, SLICE = 1.25, 900, 280
SHORTEST_PART, TALLEST_PART, CLEAN_CUT = 400, 720, 80  # a cut moves this far to miss an operator's lines
WIDEST_ROW = PAGE_WIDTH * 1.1  # a little shrinking is better than a row with a cell less
Span = tuple[float, float]


@dataclass
class Tier:
    """Cells side by side, and the x of each one's left edge."""

    cells: list[U]
    lefts: list[float] = field(default_factory=list)

    @property
    def width(self) -> float:
        return sum(cell.width + GAP for cell in self.cells) - GAP

    @property
    def height(self) -> float:
        return max(cell.height for cell in self.cells)

    @property
    def shared(self) -> list[Operator]:
        return list(dict.fromkeys(each for u in self.cells for each in u.cell.operators if each.shared))

    def visits(self, operator: Operator) -> list[tuple[U, float]]:
        return [(u, left) for u, left in zip(self.cells, self.lefts, strict=True) if u.cell.number in operator.cells]

    def page_ends(self) -> list[float]:
        """Where to cut a row that is too tall to print whole."""
        ends = [0.0]
        if self.height > TALLEST_ROW:
            for y in max(self.cells, key=lambda cell: cell.height).partings():
                ends += [y] * (y - ends[-1] > SLICE)
        return ends[1:]

    def part_ends(self, columns: int) -> list[float]:
        """Where to cut a lone cell into even parts that fill the columns, between operators if it can."""
        [u] = self.cells
        parts = min(columns * math.ceil(u.height / (columns * TALLEST_PART)), int(u.height // SHORTEST_PART))
        detours = {y: CLEAN_CUT * u.divides_a_lane(y) for y in u.partings()}
        evenly = (u.height * part / parts for part in range(1, parts))
        return sorted({min(detours, key=lambda y: abs(y - even) + detours[y]) for even in evenly if detours})


@dataclass(frozen=True)
class DiagramStrip:
    """A part of the diagram, as wide as the whole."""

    height: float
    description: str
    marks: Markup


@dataclass(frozen=True)
class Passage:
    """The line of an operator who works in several rows, down one side from the first to the last."""

    x: float
    first: int
    last: int


class Diagram:
    """The whole design, as rows of cells. It is not to scale."""

    def __init__(self, roster: Roster) -> None:
        self.roster = roster
        self.rows = _rows([U(cell, roster) for cell in _linked_order(roster)])
        _even_out(self.rows)
        self.passages: dict[Operator, Passage] = {}
        spans = self._passage_spans()
        lanes = {side: _lanes(spans[side]) for side in spans}
        room = {side: SIDE_LANE * (max(lanes[side].values()) + 2) if lanes[side] else 0 for side in spans}
        inner = max(row.width for row in self.rows)
        self.width = room[LEFT] + inner + room[RIGHT]
        for row in self.rows:
            x = room[LEFT] + (inner - row.width) / 2
            for cell in row.cells:
                cell.stretch(row.height)
                row.lefts.append(x)
                x += cell.width + GAP
        for side, edge in ((LEFT, room[LEFT]), (RIGHT, room[LEFT] + inner)):
            for operator, (first, last) in spans[side].items():
                x = edge + side * SIDE_LANE * (lanes[side][operator] + 1.5)
                self.passages[operator] = Passage(x, int(first), int(last))

    @property
    def columns(self) -> int:
        """How many strips stand side by side."""
        is_long_line = len(self.roster.cells) == 1 and self.rows[0].height > TALLEST_ROW
        return max(1, int(PAGE_WIDTH // (self.width + GAP))) if is_long_line else 1

    def pictures(self) -> list[Markup]:
        """The strips, to be stacked with no space between, unless in `columns`. A small design is enlarged."""
        zoom = min(max(1, PAGE_WIDTH / self.width), LARGEST_ZOOM) if sum(row.height for row in self.rows) < 600 else 1
        return [picture(self.width, strip.height, strip.description, strip.marks, zoom=zoom) for strip in self.strips()]

    def strips(self) -> Iterator[DiagramStrip]:
        """One for each row, or several for a row that is taller than a page."""
        for index, row in enumerate(self.rows):
            lanes = _lanes({operator: self._aisle_span(row, operator) for operator in row.shared})
            top = AISLE_LANE * (max(lanes.values(), default=-1) + 1) + GAP * (bool(lanes) + bool(index))
            yield from self._sliced(row, top, self._walks(index, lanes, top))

    def _walks(self, index: int, lanes: dict[Operator, int], top: float) -> dict[Operator, list[Markup]]:
        """The lines outside a row's cards: along its aisle, and past it at the sides."""
        height = top + self.rows[index].height
        walks = {
            operator: [walk(trace("M", passage.x, 0, "V", height), operator, PAPER)]
            for operator, passage in self.passages.items()
            if passage.first < index < passage.last
        }
        for operator, lane in lanes.items():
            walks[operator] = list(self._aisle(index, operator, top - AISLE_LANE * (lane + 0.75), top, height))
        return walks

    def _sliced(self, row: Tier, top: float, walks: dict[Operator, list[Markup]]) -> Iterator[DiagramStrip]:
        """Each operator's marks are one group, over the cards. A slice has only the operators that reach into it."""
        cells = list(zip(row.cells, row.lefts, strict=True))
        inside = [(u, x, lane, *u.extent(lane)) for u, x in cells for lane in u.fold.lanes]
        joined = self.columns == 1
        for start, end in pairwise([-top, *(row.page_ends() if joined else row.part_ends(self.columns)), row.height]):
            work = {operator: list(marks) for operator, marks in walks.items()}
            for u, x, lane, highest, lowest in inside:
                if highest < end and start < lowest:
                    work.setdefault(lane.operator, []).append(_at(x, top, u.work(lane)))
            marks = [_at(x, top, u.ground(row.height, start, end, joined=joined)) for u, x in cells]
            marks += [tag("g", parts, class_="operator") for parts in work.values()]
            description = self._description(row) if start <= 0 else "The same, continued."
            yield DiagramStrip(end - start, description, _at(0, -top - start, marks))

    def _passage_spans(self) -> dict[int, dict[Operator, Span]]:
        """The first and last row of each operator who has several, under the side that their cells are nearer to."""
        found: dict[Operator, list[tuple[int, float]]] = {}
        for index, row in enumerate(self.rows):
            for position, u in enumerate(row.cells):
                for operator in u.cell.operators:
                    found.setdefault(operator, []).append((index, (position + 0.5) / len(row.cells) - 0.5))
        spans: dict[int, dict[Operator, Span]] = {LEFT: {}, RIGHT: {}}
        for operator, places in found.items():
            if places[0][0] < places[-1][0]:
                spans[LEFT if sum(lean for _, lean in places) < 0 else RIGHT][operator] = places[0][0], places[-1][0]
        return spans

    def _aisle_span(self, row: Tier, operator: Operator) -> Span:
        ends = [left + u.mouth(operator) for u, left in row.visits(operator)]
        ends += [self.passages[operator].x] if operator in self.passages else []
        return min(ends), max(ends)

    def _aisle(self, index: int, operator: Operator, y: float, top: float, height: float) -> Iterator[Markup]:
        """Lines from the operator to the mouth of each of their cells in this row, and on to other rows."""
        visits, passage = self.rows[index].visits(operator), self.passages.get(operator)
        ends = [(left + u.mouth(operator), top) for u, left in visits]
        # Lines go down only to the middle of a card, so none runs through a figure that stands at a card's edge.
        u, left = visits[(len(visits) - 1) // 2]
        x = left + u.width + GAP / 2
        if passage:
            ends += [(passage.x, 0)] * (passage.first < index) + [(passage.x, height)] * (index < passage.last)
            x = left + 2 * GAP if passage.x < left else left + u.width - 2 * GAP
        yield walk(" ".join(rounded([(x, y), (end[0], y), end], CORNER) for end in ends), operator, PAPER)
        yield figure((x, y - 4), operator, self.roster, PAPER)

    def _description(self, row: Tier) -> str:
        return " ".join(
            f"Cell {u.cell.number}: {counted(len(u.cell.stops), 'machine')}, "
            f"worked by {listed(f'operator {operator.number}' for operator in u.cell.operators)}."
            for u in row.cells
        )


def _linked_order(roster: Roster) -> list[Cell]:
    """Cells that share an operator next to each other, as far as a walk from the end of each chain allows."""
    linked = {cell.number: {other for each in cell.operators for other in each.cells} for cell in roster.cells}

    def walk_from(start: int) -> list[int]:
        found: dict[int, None] = {}
        waiting = [start]
        while waiting:
            if (cell := waiting.pop()) not in found:
                found[cell] = None
                waiting += sorted(linked[cell], key=lambda other: (len(linked[other]), other), reverse=True)
        return list(found)

    order: dict[int, None] = {}
    for cell in linked:
        if cell not in order:
            order |= dict.fromkeys(walk_from(min(walk_from(cell), key=lambda end: (len(linked[end]), end))))
    return [roster.cells[cell - 1] for cell in order]


def _rows(cells: list[U]) -> list[Tier]:
    """The fewest rows, made as even as may be. A chain that ends a row goes on from the same end of the next."""
    fewest = len(_filled(cells, WIDEST_ROW))
    narrowest_first = (_filled(cells, WIDEST_ROW * share / 20) for share in range(10, 21))
    rows = next(rows for rows in narrowest_first if len(rows) == fewest)
    turned = False
    for above, row in pairwise(rows):
        turned = not turned and not set(above.cells[-1].cell.operators).isdisjoint(row.cells[0].cell.operators)
        if turned:
            row.cells.reverse()
    return rows


def _even_out(rows: list[Tier]) -> None:
    """Widen the narrow cards, so that all stand in columns or, where the page is too narrow, full rows end level."""
    widest = max(cell.width for row in rows for cell in row.cells)
    in_columns = max(len(row.cells) for row in rows) * (widest + GAP) - GAP
    width = in_columns if in_columns <= WIDEST_ROW else max(row.width for row in rows)
    for row in rows:
        room = width - GAP * (len(row.cells) - 1)
        for done, cell in enumerate(sorted(row.cells, key=lambda cell: -cell.width)):
            cell.widen(min(widest, room / (len(row.cells) - done)))
            room -= cell.width


def _filled(cells: list[U], width: float) -> list[Tier]:
    rows = [Tier([])]
    for cell in cells:
        if rows[-1].cells and rows[-1].width + GAP + cell.width > width:
            rows.append(Tier([]))
        rows[-1].cells.append(cell)
    return rows


def _lanes(spans: dict[Operator, Span]) -> dict[Operator, int]:
    """The first lane in which each span meets no other, short spans choosing first."""
    lanes: dict[Operator, int] = {}
    for operator, (start, end) in sorted(spans.items(), key=lambda item: item[1][1] - item[1][0]):
        taken = {lane for other, lane in lanes.items() if spans[other][0] <= end and start <= spans[other][1]}
        lanes[operator] = min(set(range(len(taken) + 1)) - taken)
    return lanes


def _at(x: float, y: float, marks: Iterable[Markup]) -> Markup:
    return tag("g", marks, transform=f"translate({trace(x, y)})")
