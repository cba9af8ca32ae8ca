"""A sheet for each cell, to print and hang: its U, each operator's round and load, and its products' routes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple

from markupsafe import Markup

from ..solving.result import Result
from ..stages.lots import Lot
from ..wording import counted, number, percent
from .decision import shortened
from .drawings import lettering
from .drawings.cell import lone_cell
from .listings import Bar, Listing, NameList
from .roster import Cell, Roster
from .units import UnitNames

if TYPE_CHECKING:
    from ..floor.answers import Layout

MOST_STEPS, FEWEST_ROUTES, MOST_NAMED = 30, 3, 24
# In pixels, what a sheet of Letter has for the U and the routes, and how these are set.
_HEIGHT, _TALLEST_U, _ROUND_WIDTH, _ROUTE_WIDTH, _TEXT, _LINE = 990, 700, 200, 660, 12.5, 21.5


class RouteStep(NamedTuple):
    """A machine of the cell, or a stay elsewhere. One that does not follow the step before it begins a branch."""

    name: str
    here: bool
    follows: bool


class RouteRow(NamedTuple):
    lot: str
    units: str
    steps: list[RouteStep]

    @property
    def is_chain(self) -> bool:
        return all(step.follows for step in self.steps[1:])


@dataclass(frozen=True)
class CellSheet:
    number: int
    facts: str
    picture: Markup
    rounds: Listing
    routes: list[RouteRow]
    note: str


def cell_sheets(result: Result, roster: Roster, layout: "Layout | None") -> Iterator[CellSheet]:
    visitors: defaultdict[int, list[Lot]] = defaultdict(list)
    for lot in sorted(result.preparation.lots if result.preparation else (), key=lambda lot: -lot.units):
        for cell in {roster.cell_of[machine] for machine in lot.machines}:
            visitors[cell].append(lot)
    cycle = roster.cycle_time
    for cell in roster.cells:
        staff = f"{counted(len(cell.stops), 'machine')}, {counted(len(cell.operators), 'operator')}"
        lots, rounds = visitors[cell.number], _rounds(result, roster, cell, layout)
        picture, height = lone_cell(cell, roster)
        beside = 90 + sum(9 + _height(getattr(row[1], "shown", ()), 16, _ROUND_WIDTH) for row in rounds.rows)
        routes = _routes(lots, cell, roster, _HEIGHT - max(min(height, _TALLEST_U), beside))
        facts = f"{staff}. The cycle time is {UnitNames.of(result).time(cycle)}."
        yield CellSheet(cell.number, facts, picture, rounds, routes, _others(lots[len(routes) :]))


def _others(lots: list[Lot]) -> str:
    if not lots:
        return ""
    named = shortened(", ".join(lot.id for lot in lots[:MOST_NAMED]) + ", …" * bool(lots[MOST_NAMED:]), 220)
    return f"And {counted(len(lots), 'smaller lot')}, of {number(sum(lot.units for lot in lots))} units in all: {named}"


def _height(names: Iterable[str], gap: float, width: float) -> float:
    """Of names that are set one after the other, and wrapped."""
    lines, filled = 1, 0.0
    for name in names:
        own = 0.88 * lettering.width(name, _TEXT) + gap  # the lettering's widths are those of a wide font
        lines, filled = (lines, filled + own) if filled + own <= width else (lines + bool(filled) + own // width, own)
    return lines * _LINE


def _rounds(result: Result, roster: Roster, cell: Cell, layout: "Layout | None") -> Listing:
    """In the order of the shortest walk where there is a floor plan, and else in that of the flow."""
    walks = layout.walks if layout else ()
    cycle = roster.cycle_time
    rows = []
    for operator in sorted(cell.operators, key=lambda operator: operator.number):
        walk = walks[operator.number - 1] if walks else None
        stops = list(_stops(walk.machines if walk else operator.station.machines, cell, roster))
        busy = Bar(percent(operator.load / cycle, 0), float(operator.load / cycle))
        metres = f"{walk.metres:,.0f} m" if walk else ""
        rows.append((str(operator.number), NameList(stops), metres, UnitNames.of(result).time(operator.load), busy))
    listing = Listing((">Operator", "Round", ">Walk", ">Work", "Load"), rows)
    return listing if walks else listing.without(">Walk")


def _stops(machines: Iterable[str], cell: Cell, roster: Roster) -> Iterator[str]:
    """A long stay in another cell is on that cell's sheet."""
    for there, group in groupby(machines, roster.cell_of.__getitem__):
        stay = list(group)
        if there == cell.number:
            yield from stay
        elif len(stay) > 2:
            yield f"{len(stay)} machines in cell {there}"
        else:
            yield from (f"{machine} (cell {there})" for machine in stay)


def _routes(lots: list[Lot], cell: Cell, roster: Roster, room: float) -> list[RouteRow]:
    """The largest lots, as far as the sheet has room."""
    rows = []
    for lot in lots:
        steps = list(_steps(lot, cell, roster))
        if steps[MOST_STEPS:]:
            steps[MOST_STEPS:] = [RouteStep(counted(len(steps) - MOST_STEPS, "more step"), False, True)]
        route = _height((shortened(step.name) for step in steps), 32, _ROUTE_WIDTH)
        room -= 7 + max(route, _height([shortened(lot.id, 60)], 0, 120))
        if room < 0 and len(rows) >= FEWEST_ROUTES:
            break
        rows.append(RouteRow(lot.id, number(lot.units), steps))
    return rows


def _steps(lot: Lot, cell: Cell, roster: Roster) -> Iterator[RouteStep]:
    def place(position: int) -> tuple[str, bool]:
        machine = lot.operations[position].machine
        there = roster.cell_of.get(machine)
        return machine if there in (None, cell.number) else f"cell {there}", there == cell.number

    for (name, here), positions in groupby(range(len(lot.operations)), place):
        first = next(positions)
        yield RouteStep(name, here, first - 1 in lot.operations[first].after)
