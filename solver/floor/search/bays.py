"""Facilities into given bays: the quadratic assignment problem, by Taillard's robust tabu search.

`alone[i, bay]` is what facility i would cost in a bay if all others stayed. A swap changes that table, and the table of
all swaps' changes, by a product of two vectors. So a move takes n² steps, with no branch in the inner loops.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from ....decomposition.runtime.compiled import Flag, Ints, draw, inlined, kernel, record, spliced, stopped
from ....decomposition.runtime.deadline import Deadline
from ..parameters import MEMETIC

_NEVER = 1 << 62


class _Tables(NamedTuple):
    flows: Ints  # [side, i, j]. There are two sides, there and back, only if neither matrix is symmetric
    distances: Ints  # [side, from, to], transposed
    rents: Ints  # [i, bay]
    flow_bend: Ints  # [i, j]: with `distance_bend`, what `alone` misses of a swap, as both move
    distance_bend: Ints
    alone: Ints
    change: Ints  # [i, j] for j < i: of the cost, if they swap
    tabu: Ints  # [i, bay]: the move until which it may not go back there
    by_facility: Ints
    by_bay: Ints
    by_occupant: Ints


class Bays:
    """`order[i]` is the bay of facility i, where it also pays `rents[i, bay]`."""

    def __init__(self, flows: Ints, distances: Ints, random: np.random.Generator, rents: Ints | None = None) -> None:
        self.size = size = len(flows)
        self._flows, self._distances, self._random = flows, distances, random
        self._rents = np.zeros_like(flows) if rents is None else rents
        if (distances == distances.T).all():
            sides = [flows + flows.T], [distances]
        elif (flows == flows.T).all():
            sides = [flows], [distances + distances.T]
        else:
            sides = [flows, flows.T], [distances.T, distances]
        given = (*sides, self._rents, _bend(flows), _bend(distances))
        work = (*np.zeros((3, size, size), np.int64), *np.zeros((3, size), np.int64))
        self._tables = _Tables(*(np.ascontiguousarray(table, np.int64) for table in given), *work)
        self._run = record(np.dtype([("moves", np.int64), ("random", np.int64)]))
        self._run.moves, self._run.random = MEMETIC.tabu_moves * size, random.integers(_NEVER)

    def cost(self, order: Ints) -> int:
        rents = self._rents[np.arange(self.size), order].sum()
        return int((self._flows * self._distances[order][:, order]).sum() + rents)

    def improve(self, order: Ints, deadline: Deadline) -> Ints:
        best = order.copy()
        _tabu_search(self._tables, order.copy(), best, self._run, deadline.flag)
        return best

    def cross(self, mother: Ints, father: Ints) -> Ints:
        """Each facility takes a parent's bay, or else one that is left over."""
        child = np.where(self._random.random(self.size) < 0.5, mother, father)
        shuffled = self._random.permutation(self.size)
        taken, first = np.unique(child[shuffled], return_index=True)
        child[np.delete(shuffled, first)] = np.delete(np.arange(self.size), taken)
        return child


def gilmore_lawler(flows: Ints, distances: Ints, rents: Ints | None = None) -> int:
    """A lower bound. In any bay, a facility at best has its largest flows over that bay's shortest distances.

    There may be more bays than facilities.
    """
    largest, shortest = _sorted_others(flows)[:, ::-1], _sorted_others(distances)[:, : len(flows) - 1]
    least = largest @ shortest.T + np.outer(np.diag(flows), np.diag(distances)) + (0 if rents is None else rents)
    lost = max(0, int(least.max()).bit_length() + len(distances).bit_length() - 50)  # so that floats are exact
    least >>= lost
    return int(least[linear_sum_assignment(least)].sum()) << lost


def best_assignment(flows: Ints, distances: Ints, deadline: Deadline) -> Ints | None:
    """An order of least cost, by branch and bound on `gilmore_lawler`, or None if the time ran out."""
    size, bays = len(flows), Bays(flows, distances, np.random.default_rng(0))
    best = bays.improve(np.arange(size), deadline)
    least, facilities = bays.cost(best), np.argsort(-flows.sum(0) - flows.sum(1), kind="stable")
    flows = flows[facilities][:, facilities]

    def branch(taken: list[int], free: Ints, spent: int, rents: Ints) -> None:
        """The next facility takes each free bay. `rents` is what those still to place pay to the placed ones."""
        nonlocal best, least
        next_one = len(taken)
        if not len(free):
            best, least = np.array(taken)[np.argsort(facilities)], spent
        for bay in free.tolist() if not deadline.passed else ():
            rest, later = free[free != bay], slice(next_one + 1, size)
            cost = spent + int(rents[0, bay] + flows[next_one, next_one] * distances[bay, bay])
            owed = (
                rents[1:]
                + flows[later, next_one, None] * distances[:, bay]
                + flows[next_one, later, None] * distances[bay]
            )
            ahead = gilmore_lawler(flows[later, later], distances[rest][:, rest], owed[:, rest]) if len(rest) else 0
            if cost + ahead < least:
                branch([*taken, bay], rest, cost, owed)

    branch([], np.arange(size), 0, np.zeros_like(flows))
    return None if deadline.passed else best


def _sorted_others(matrix: Ints) -> Ints:
    return np.sort(matrix[~np.eye(len(matrix), dtype=bool)].reshape(len(matrix), len(matrix) - 1))


def _bend(matrix: Ints) -> Ints:
    return np.add.outer(np.diag(matrix), np.diag(matrix)) - matrix - matrix.T


@kernel
def _tabu_search(tables: _Tables, order: Ints, best: Ints, run: Any, stop: Flag) -> None:
    size = len(order)
    _fill(tables, order)
    above_best = 0
    for move in range(1, run.moves + 1):
        i, j, change = _best_swap(tables, order, move, -above_best)
        if stopped(stop):
            return
        if change == _NEVER:
            continue
        tables.tabu[i, order[i]] = move + 1 + draw(run, size)
        tables.tabu[j, order[j]] = move + 1 + draw(run, size)
        _swap(tables, order, i, j)
        above_best += change
        if above_best < 0:
            above_best = 0
            for facility in range(size):
                best[facility] = order[facility]


@spliced
def _fill(tables: _Tables, order: Ints) -> None:
    size = len(order)
    for i in range(size):
        alone = tables.alone[i]
        for bay in range(size):
            alone[bay], tables.tabu[i, bay] = tables.rents[i, bay], 0
        for side in range(len(tables.flows)):
            for j in range(size):
                _add(alone, tables.flows[side, i, j], tables.distances[side, order[j]])
        for j in range(i):
            _price(tables, order, i, j)


@spliced
def _best_swap(tables: _Tables, order: Ints, move: int, aspiration: int) -> tuple[int, int, int]:
    """A swap is tabu if it takes both back to where they lately were, unless it gives the best cost yet."""
    first, second, least = 0, 0, _NEVER
    for i in range(len(order)):
        changes, lowest = tables.change[i], _NEVER
        for j in range(i):
            lowest = min(lowest, changes[j])
        for j in range(i if lowest < least else 0):
            change = changes[j]
            if change < least and (
                change < aspiration or min(tables.tabu[i, order[j]], tables.tabu[j, order[i]]) < move
            ):
                first, second, least = i, j, change
    return first, second, least


@spliced
def _swap(tables: _Tables, order: Ints, first: int, second: int) -> None:
    size, flow, by_bay, distance = len(order), tables.by_facility, tables.by_bay, tables.by_occupant
    order[first], order[second] = order[second], order[first]
    for side in range(len(tables.flows)):
        for i in range(size):
            flow[i] = tables.flows[side, i, first] - tables.flows[side, i, second]
            by_bay[i] = tables.distances[side, order[first], i] - tables.distances[side, order[second], i]
        for i in range(size):
            distance[i] = by_bay[order[i]]
        for i in range(size):
            changes, own_flow, own_distance = tables.change[i], flow[i], distance[i]
            _add(tables.alone[i], own_flow, by_bay)
            for j in range(i):
                changes[j] -= (own_flow - flow[j]) * (own_distance - distance[j])
    for i in range(size):
        _price(tables, order, max(i, first), min(i, first))
        _price(tables, order, max(i, second), min(i, second))


@inlined
def _add(total: Ints, factor: int, terms: Ints) -> None:
    if factor:
        for k in range(len(total)):
            total[k] += factor * terms[k]


@inlined
def _price(tables: _Tables, order: Ints, i: int, j: int) -> None:
    alone, here, there = tables.alone, order[i], order[j]
    both_move = tables.flow_bend[i, j] * tables.distance_bend[here, there]
    tables.change[i, j] = alone[i, there] + alone[j, here] - alone[i, here] - alone[j, there] + both_move
