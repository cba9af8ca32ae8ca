"""Stage 5: product families, and the measures of a design."""

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from ...instances.model.design import Design
from ...instances.model.problem import Problem
from .lots import Lot

Groups = Sequence[Sequence[str]]


def form_families(lots: Sequence[Lot], cells: Groups) -> tuple[tuple[str, ...], ...]:
    """For each cell, the ids of its lots.

    A lot goes to the cell with most of its machines; then most of its work; then the smaller cell; then the first.
    """
    cell_of = _numbered(cells)
    families: list[list[str]] = [[] for _ in cells]
    for lot in lots:
        families[_home(lot, cells, cell_of)].append(lot.id)
    return tuple(map(tuple, families))


def grouping_measures(lots: Sequence[Lot], cells: Groups, families: Groups) -> dict[str, float]:
    """How nearly the machine-lot matrix falls into the blocks that pair each cell with its family."""
    cell_of, home_of = _numbered(cells), _numbered(families)
    ones = sum(len(lot.machines) for lot in lots)
    inside = sum(cell_of[machine] == home_of[lot.id] for lot in lots for machine in lot.machines)
    voids = sum(len(cells[home_of[lot.id]]) for lot in lots) - inside
    return {
        "grouping_efficacy": inside / (ones + voids),
        "group_capability": inside / ones,
        "exceptional_elements": ones - inside,
        "voids": voids,
    }


def line_measures(problem: Problem, design: Design) -> dict[str, float]:
    """How fully, and how evenly, the stations are loaded."""
    loads = [sum(problem.times[machine] for machine in station.machines) for station in design.stations]
    largest = max(loads)
    return {
        "line_efficiency": float(problem.work / (len(loads) * problem.cycle_time)),
        "smoothness": math.hypot(*(largest - load for load in loads)),
    }


def parts_moved(lots: Sequence[Lot], cells: Groups) -> Fraction:
    """The units that go from one cell to another between consecutive operations."""
    cell_of = _numbered(cells)
    return sum((lot.units * sum(cell_of[a] != cell_of[b] for a, b in lot.moves) for lot in lots), Fraction(0))


def total_imbalance(lots: Sequence[Lot], design: Design) -> float:
    """Over all lots and stations, how far the lot's work at the station is from an even share of its work."""
    station_of = _numbered([station.machines for station in design.stations])
    count, gaps = len(design.stations), []
    for lot in lots:
        at: dict[int, float] = {}
        for machine, time in lot.work.items():
            at[station_of[machine]] = at.get(station_of[machine], 0) + float(time)
        work = list(at.values())
        even = math.fsum(work) / count
        gaps += [*(abs(time - even) for time in work), even * (count - len(work))]
    return math.fsum(gaps)


def _numbered(groups: Groups) -> dict[str, int]:
    return {member: number for number, group in enumerate(groups) for member in group}


def _home(lot: Lot, cells: Groups, cell_of: dict[str, int]) -> int:
    visits = Counter(cell_of[machine] for machine in lot.machines)
    most = max(visits.values(), default=0)
    tied = [cell for cell, count in visits.items() if count == most] or range(len(cells))
    if len(tied) == 1:
        return tied[0]
    work = dict.fromkeys((*visits, *tied), Fraction(0))
    for machine, time in lot.work.items():
        work[cell_of[machine]] += time
    return min(tied, key=lambda cell: (-work[cell], len(cells[cell]), cell))
