"""The proof for a hall with few blocks: branch and bound over every spot for each."""

from typing import NamedTuple

import numpy as np

from ....decomposition.runtime.compiled import Flag, Ints, kernel, spliced, stopped
from ....decomposition.runtime.deadline import Deadline
from ..parameters import HALL, ROOM
from .placing import Placing

_BARRED, _STEP = 1 << 58, ROOM.step
_MOST_SPOTS = 2500


class _Tables(NamedTuple):
    flows: Ints
    partings: Ints  # what it costs to part each pair
    reach: Ints
    row_of: Ints
    distances: Ints  # between spots
    among_rest: Ints  # [block]: the least that the pairs among it and the later blocks cost
    costs: Ints  # [block, other, spot]: of a later block there, with the fixed places and the blocks before the first
    spent: Ints  # [block]: by those before it
    path: Ints
    best: Ints


def best_arrangement(placing: Placing, known: Ints, deadline: Deadline) -> tuple[Ints, int] | None:
    """The best there is and its cost in the searches' units, or None if that was not found within the effort."""
    spots, size, aisle = placing.spots, placing.size, placing.spots.aisles.site.aisle
    too_dear = placing.parting * (1 + len(placing.traffic.neighbours)) >= _BARRED
    if size > HALL.largest_proof or len(spots.row_of) > _MOST_SPOTS or too_dear:
        return None
    order = _most_bound_first(placing)
    flows, partings = placing.flows[order][:, order], placing.parting * placing.shares[order][:, order]
    costs = np.zeros((size, size, len(spots.row_of)), np.int64)
    costs[0] = np.where(spots.reach, placing.rents, _BARRED)[order]
    distances = placing.distances[placing.stop_of][:, placing.stop_of].astype(np.int64)
    among_rest = np.array([aisle * flows[block:, block:].sum() // 2 for block in range(size)])
    given = (flows, partings, spots.reach[order], spots.row_of, distances, among_rest, costs)
    tables = _Tables._make(map(np.ascontiguousarray, (*given, *np.zeros((2, size), np.int64), known[order])))
    cost = (placing.flows * distances[known][:, known]).sum() // 2 + placing.rents[np.arange(size), known].sum()
    cost = int(cost) + placing.parting * len(placing.parted(known))
    least = _branch(tables, aisle, cost, HALL.proof_effort, deadline.flag)
    return None if least < 0 else (tables.best[np.argsort(order)], least + placing.constant)


def compile_kernel() -> None:
    """By a run that is stopped at once."""
    line, table, cube = (np.zeros((1,) * dimensions, np.int64) for dimensions in (1, 2, 3))
    _branch(_Tables(table, table, table, line, table, line, cube, line, line, line), 0, 0, 0, np.ones(1, np.uint8))


def _most_bound_first(placing: Placing) -> Ints:
    """Next comes the block that the fixed places and those before it hold most tightly."""
    ties = placing.flows + placing.shares * (1 + placing.flows.sum())
    hold = np.ptp(placing.rents, axis=1) / max(1, np.ptp(placing.distances)) + ties.sum(1) / 4
    order = []
    for _ in range(placing.size):
        order.append(hold.argmax())
        hold += ties[order[-1]]
        hold[order] = -np.inf
    return np.array(order)


@kernel
def _branch(tables: _Tables, aisle: int, least: int, effort: int, stop: Flag) -> int:
    """The least cost, or -1 if the search was cut short."""
    size, count, path = len(tables.path), len(tables.row_of), tables.path
    block, path[0] = 0, -1
    while block >= 0:
        if effort < 0 or stopped(stop):
            return -1
        ahead = _least_ahead(tables, block)
        spot = path[block] + 1
        while spot < count and tables.spent[block] + tables.costs[block, block, spot] + ahead >= least:
            spot += 1
        path[block] = spot
        effort -= 2 * count * (size - block)
        if spot == count:
            block -= 1
        elif block == size - 1:
            least = tables.spent[block] + tables.costs[block, block, spot]
            for other in range(size):
                tables.best[other] = path[other]
        else:
            _place(tables, block, spot, aisle)
            block += 1
            path[block] = -1
    return least


@spliced
def _least_ahead(tables: _Tables, block: int) -> int:
    """Each later block at its cheapest spot, and each pair not yet placed an aisle's width apart."""
    total = tables.among_rest[block]
    for other in range(block + 1, len(tables.path)):
        costs, cheapest = tables.costs[block, other], _BARRED
        for spot in range(len(costs)):
            cheapest = min(cheapest, costs[spot])
        total += cheapest
    return total


@spliced
def _place(tables: _Tables, block: int, spot: int, aisle: int) -> None:
    tables.spent[block + 1] = tables.spent[block] + tables.costs[block, block, spot]
    distances, own, row = tables.distances[spot], tables.reach[block, spot], tables.row_of[spot]
    for other in range(block + 1, len(tables.path)):
        before, after, reach = tables.costs[block, other], tables.costs[block + 1, other], tables.reach[other]
        flow, parting = tables.flows[block, other], tables.partings[block, other]
        for there in range(len(distances)):
            touching, distance = own + reach[there], distances[there]
            cost = before[there] + flow * distance + (parting if distance > aisle + _STEP * touching else 0)
            clash = (tables.row_of[there] == row) & (abs(there - spot) < touching)
            after[there] = _BARRED if clash else min(cost, _BARRED)
