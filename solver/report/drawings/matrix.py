"""The machine-product matrix, sorted so that each cell and its family make a block on the diagonal."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, islice, pairwise

from markupsafe import Markup

from ...stages.lots import Lot
from ...wording import counted
from ..roster import Roster
from . import lettering
from .svg import ALERT, INK, MUTED, PAGE_WIDTH, PAPER, RULE, picture, tag, text, trace

MOST_COLUMNS, MOST_ROWS, MOST_PARTS = 56, 60, 40
NAME_SIZE, NAME_ROOM = 10.5, 190
BLOCK, BLOCK_EDGE = "#e3edf9", "#7fa6d4"
OVERVIEW = 640


@dataclass(frozen=True)
class Entry:
    """One row: a lot, and the number of its family's cell."""

    lot: Lot
    home: int


class Matrix:
    """Lots down, by family, and machines across, by cell. What is too large to label is cut into parts.

    The parts of one report are limited, to keep it small, so each of its campaigns gets a share of them.
    """

    def __init__(self, roster: Roster, lots: Sequence[Lot], families: Sequence[Sequence[str]], campaigns: int) -> None:
        self.roster = roster
        self.column = {name: at for at, name in enumerate(name for cell in roster.cells for name in cell.machines)}
        by_id = {lot.id: lot for lot in lots}
        self.entries = [Entry(by_id[lot], home) for home, family in enumerate(families, 1) for lot in family]
        self.entries.sort(key=lambda entry: (entry.home, sorted(self.column[name] for name in entry.lot.machines)))
        self._parts = list(islice(self._cut(), max(1, MOST_PARTS // campaigns)))
        self.lots_left_out = len(self.entries) - sum(len(entries) for entries, _ in self._parts)

    def parts(self) -> list[Markup]:
        return [self._part(entries, machines) for entries, machines in self._parts]

    def overview(self) -> Markup | None:
        """The whole matrix without names, if it is in parts. Marks that would coincide are drawn once."""
        if len(self._parts) == 1 and not self.lots_left_out:
            return None
        across, down = min(24, (PAGE_WIDTH - 8) / len(self.column)), min(6, OVERVIEW / len(self.entries))
        size = max(2, min(across, down) * 0.9)
        marks: dict[bool, set[tuple[float, float]]] = {True: set(), False: set()}
        for row, entry in enumerate(self.entries):
            for name in entry.lot.machines:
                x, y = 4 + across * (self.column[name] + 0.5), 4 + down * (row + 0.5)
                snapped = (x, y) if down >= 1 and across >= 2 else (x // 4 * 4 + 2, y // 4 * 4 + 2)
                marks[self.roster.cell_of[name] == entry.home].add(snapped)
        width, height = across * len(self.column), down * len(self.entries)
        return picture(
            width + 8,
            height + 8,
            "The whole machine-product matrix, without names.",
            tag("rect", x=4, y=4, width=width, height=height, fill=PAPER, stroke=RULE),
            (_block(*box) for _, box in self._blocks(self.entries, list(self.column), 4, 4, across, down)),
            _marks(sorted(marks[True]), sorted(marks[False]), size),
        )

    def _cut(self) -> Iterator[tuple[list[Entry], list[str]]]:
        """Runs of lots, each with the machines that they visit or that stand in their cells."""
        always = set(self.column) if len(self.column) <= MOST_COLUMNS else set()
        entries, machines = [], always
        for entry in self.entries:
            needed = {*entry.lot.machines, *self.roster.cells[entry.home - 1].machines}
            too_wide = len(machines | needed) > max(MOST_COLUMNS, len(machines))
            if entries and (too_wide or len(entries) == MOST_ROWS):
                yield entries, sorted(machines, key=self.column.__getitem__)
                entries, machines = [], always
            entries.append(entry)
            machines = machines | needed
        yield entries, sorted(machines, key=self.column.__getitem__)

    def _blocks(
        self, entries: list[Entry], machines: list[str], left: float, top: float, across: float, down: float
    ) -> Iterator[tuple[int, tuple[float, float, float, float]]]:
        """Each family's cell, and the x, y, width and height of their block."""
        for home, family in groupby(entries, key=lambda entry: entry.home):
            cell, height = self.roster.cells[home - 1], down * len(list(family))
            yield home, (left + across * machines.index(cell.machines[0]), top, across * len(cell.stops), height)
            top += height

    def _part(self, entries: list[Entry], machines: list[str]) -> Markup:
        lots = [entry.lot.id for entry in entries]
        left, top = (12 + min(NAME_ROOM, max(lettering.width(n, NAME_SIZE) for n in side)) for side in (lots, machines))
        across = max(14, min(28, (PAGE_WIDTH - left - 64) // len(machines)))
        down = min(across, 22 if len(entries) <= 30 else 15)
        upright = top - 12 <= across - 3
        top = 22 if upright else top
        right, bottom = left + across * len(machines), top + down * len(entries)
        xs = {name: left + across * (at + 0.5) for at, name in enumerate(machines)}
        ys = [top + down * (row + 0.5) for row in range(len(entries))]
        grid = [trace("M", x, top, "V", bottom) for x in xs.values()] + [trace("M", left, y, "H", right) for y in ys]
        cell_of = self.roster.cell_of
        borders = (xs[after] - across / 2 for before, after in pairwise(machines) if cell_of[before] != cell_of[after])
        marks = [
            tag("path", d="".join(grid), stroke="#eef1f5"),
            tag("path", d="".join(trace("M", x, top, "V", bottom) for x in borders), stroke="#c3ccd8"),
        ]
        for home, (x, y, width, height) in self._blocks(entries, machines, left, top, across, down):
            marks += [_block(x, y, width, height), text(right + 8, y + height / 2, f"Cell {home}", 10.5, "start")]
            marks.append(tag("path", d=trace("M", right + 3, y + 2, "v", height - 4), stroke=MUTED, stroke_width=1.5))
        for name, x in xs.items():
            turned = tag("g", _name(0, 0, name, "start"), transform=f"translate({trace(x, top - 6)}) rotate(-90)")
            marks.append(_name(x, top - 10, name, "middle") if upright else turned)
        marks += [_name(left - 6, y, lot, "end") for lot, y in zip(lots, ys, strict=True)]
        points: dict[bool, list[tuple[float, float]]] = {True: [], False: []}
        for entry, y in zip(entries, ys, strict=True):
            for name in entry.lot.machines:
                points[self.roster.cell_of[name] == entry.home].append((xs[name], y))
        outside = counted(len(points[False]), "visit")
        description = f"Which machines each lot visits, with {outside} outside the lot's own cell."
        return picture(right + 64, bottom + 6, description, marks, _marks(points[True], points[False], 8))


def _name(x: float, y: float, name: str, anchor: str) -> Markup:
    shown = lettering.clip(name, NAME_ROOM, NAME_SIZE)
    label = text(x, y, shown, NAME_SIZE, anchor)
    return label if shown == name else tag("g", tag("title", name), label)


def _block(x: float, y: float, width: float, height: float) -> Markup:
    return tag("rect", x=x, y=y, width=width, height=height, fill=BLOCK, stroke=BLOCK_EDGE)


def _marks(inside: list[tuple[float, float]], outside: list[tuple[float, float]], size: float) -> Markup:
    """A dot for each visit inside a block, and a cross for each exceptional element."""
    dots = "".join(f"M{trace(x, y)}h0" for x, y in inside)
    arms = f"l{trace(size, size)}m0-{trace(size)}l-{trace(size, size)}"
    crosses = "".join(f"M{trace(x - size / 2, y - size / 2)}{arms}" for x, y in outside)
    return tag("path", d=dots, stroke=INK, stroke_width=size, stroke_linecap="round", class_="visits") + tag(
        "path", d=crosses, stroke=ALERT, stroke_width=size / 4 + 0.2, stroke_linecap="round", class_="exceptions"
    )
