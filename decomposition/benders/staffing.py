"""The fewest stations for cells that are given."""

from collections.abc import Generator, Iterable
from typing import NamedTuple

import numpy as np

from ...instances.model.design import Design
from ...instances.model.problem import Problem
from ..model.shop import Shop
from ..runtime.compiled import Ints
from ..runtime.deadline import Deadline
from ..runtime.effort import MILLISECOND, Meter
from ..stations.subproblem import Subproblem
from .oracle import Judge

GROWTH = 3


class Staffing(NamedTuple):
    design: Design | None
    proven: bool  # that no fewer stations do or, without a design, that `max_stations` do not


def best_stations(problem: Problem, cells: Iterable[Iterable[str]], deadline: Deadline, seed: int = 0) -> Staffing:
    """Balance these cells, which hold each machine once, on as few stations as can be."""
    if any(machine.time > problem.cycle_time for machine in problem.machines):
        return Staffing(None, proven=True)
    shop = Shop(problem)
    subproblem, cell_of = Subproblem(shop, seed, Meter()), shop.numbered(cells)
    known, effort = subproblem.known(cell_of), MILLISECOND
    while not (proven := known.least >= (known.stations or shop.max_stations + 1)) and not deadline.passed:
        subproblem.descend(cell_of, shop.max_stations, effort, deadline)
        subproblem.ascend(cell_of, shop.max_stations, effort, deadline)
        effort *= GROWTH
    return Staffing(None if known.station_of is None else shop.design(cell_of, known.station_of), proven)


def one_cell(shop: Shop) -> Ints | None:
    """All machines in one cell, if that is allowed. Nothing then beats it: it has no transport, and shares nothing."""
    cell_of = np.zeros(shop.count, np.int64)
    return cell_of if shop.allows(cell_of) else None


def balance_line(judge: Judge, cell_of: Ints) -> Generator[None]:
    """Close in on the stations of the one cell, from above and from below, with growing effort."""
    search, shop, effort = judge.search, judge.shop, MILLISECOND
    while True:
        judge.staff(cell_of, effort)
        known = judge.subproblem.ascend(cell_of, judge.most_stations(cell_of), effort, search.deadline)
        if known.station_of is not None:
            judge.offer(cell_of, known.station_of)
        judge.prove(shop.wages(known.least) if known.least <= shop.max_stations else None)
        effort *= GROWTH
        yield
