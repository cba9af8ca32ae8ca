"""A plain search in Python's exact integers, for when rounding the times down hides an overload from the kernels."""

from collections.abc import Iterator

import numpy as np

from ...model.graph import groups
from ...model.line import FREE, Answer, Verdict
from ...model.order import has_order
from ...model.shop import Shop
from ...runtime.compiled import Ints
from ...runtime.deadline import Deadline

EFFORT_PER_STEP = 1000


def decide_plainly(shop: Shop, cell_of: Ints, stations: int, effort: int, deadline: Deadline) -> Answer:
    """Try each machine in turn at every station in use and at one new one.

    The machines not yet placed stand at stations of their own meanwhile, where they can break no rule.
    """
    station_of = np.arange(stations, stations + shop.count)

    def choices(machine: int) -> Iterator[bool]:
        for station in range(min(stations, int(station_of[:machine].max(initial=-1)) + 2)):
            station_of[machine] = station
            yield (
                shop.keeps(cell_of, station_of)
                and _shares_well(shop, cell_of, station_of)
                and has_order(shop.order, station_of)
            )
        station_of[machine] = stations + machine

    stack = [choices(0)]
    for _ in range(effort // EFFORT_PER_STEP):
        if deadline.passed:
            break
        valid = next(stack[-1], None)
        if valid is None:
            stack.pop()
            if not stack:
                return Answer(Verdict.NO)
        elif valid:
            if len(stack) == shop.count:
                return Answer(Verdict.YES, station_of)
            stack.append(choices(len(stack)))
    return Answer(Verdict.UNDECIDED)


def _shares_well(shop: Shop, cell_of: Ints, station_of: Ints) -> bool:
    served = [set(cell_of[crew].tolist()) - {FREE} for crew in groups(station_of)]
    shared = [cell for cells in served if len(cells) > 1 for cell in cells]
    return max(map(len, served)) <= shop.line.max_cells_per_station and all(
        shared.count(cell) <= shop.line.max_shared_stations for cell in set(shared)
    )
