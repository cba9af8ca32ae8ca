"""Facilities side by side along one aisle: insertion search, and dynamic programming over subsets.

Twice the cost is the sum, over facilities, of the length × the flow that passes each of its two ends. Costs here are
all doubled, which keeps them whole.
"""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ....decomposition.runtime.compiled import Flag, Ints, draw, inlined, kernel, lowest_bit, record, spliced, stopped
from ....decomposition.runtime.deadline import Deadline
from ..parameters import MEMETIC

_NEVER = 1 << 62


class _Tables(NamedTuple):
    lengths: Ints
    flows: Ints
    pull: Ints  # of each facility: its flow to the left less its flow to the right


class Lineup:
    """`order` lists the facilities from left to right."""

    def __init__(self, lengths: Ints, flows: Ints, random: np.random.Generator) -> None:
        self.size = len(lengths)
        self._tables, self._random = _Tables(lengths, flows, np.zeros_like(lengths)), random
        self._run = record(np.dtype([("kicks", np.int64), ("random", np.int64)]))
        self._run.kicks, self._run.random = MEMETIC.kicks * self.size, random.integers(_NEVER)

    def cost(self, order: Ints) -> int:
        lengths, centres = self._tables.lengths, np.empty_like(order)
        centres[order] = 2 * np.cumsum(lengths[order]) - lengths[order]
        return int((self._tables.flows * np.abs(centres[:, None] - centres)).sum()) // 2

    def improve(self, order: Ints, deadline: Deadline) -> Ints:
        best = order.copy()
        _iterated_descent(self._tables, order.copy(), best, self._run, deadline.flag)
        return best

    def cross(self, mother: Ints, father: Ints) -> Ints:
        """Half stay where the mother has them. The rest follow the father's order, or its mirror image if nearer."""
        if (np.argsort(mother) - (self.size - 1) / 2) @ np.argsort(father) < 0:
            father = father[::-1]
        child, moved = mother.copy(), self._random.random(self.size) < 0.5
        child[moved[mother]] = father[moved[father]]
        return child


def star_bound(lengths: Ints, flows: Ints) -> int:
    """A lower bound. Seen from one facility, the others are jobs on two machines: its left and its right.

    Their weighted completion times are at least half of the best on one machine, by Smith's rule, plus a quarter of
    the weighted lengths (Eastman, Even and Isaacs). Each pair is seen from both of its facilities.
    """
    total, sizes = 0, lengths.tolist()
    for own, row in zip(sizes, flows.tolist(), strict=True):
        jobs = sorted((job for job in zip(sizes, row, strict=True) if job[1]), key=lambda job: Fraction(*job))
        end = completion = weighted = 0
        for length, flow in jobs:
            end += length
            completion, weighted = completion + flow * end, weighted + flow * length
        total += 2 * own * sum(row) + max(2 * completion - weighted, 2 * weighted)
    return -(-total // 4)


def best_row(lengths: Ints, flows: Ints, deadline: Deadline) -> Ints | None:
    """An order of least cost, or None if the time ran out.

    What a set at the left end adds to the cost does not depend on the order of the rest (Picard and Queyranne).
    """
    size, low = len(lengths), len(lengths) // 2
    least = np.empty(1 << size, np.int64)
    if not _fill_subsets(least, lengths, flows.sum(1), _sums(flows[:low]), _sums(flows[low:]), low, deadline.flag):
        return None

    def cut(members: list[int]) -> int:
        return int(flows[members].sum() - flows[members][:, members].sum())

    def cost_ending_in(last: int) -> int:
        others = [facility for facility in left if facility != last]
        return int(least[sum(1 << facility for facility in others)] + lengths[last] * (cut(others) + cut(left)))

    left, order = list(range(size)), []
    while left:
        order.append(min(left, key=cost_ending_in))
        left.remove(order[-1])
    return np.array(order, np.int64)


def _sums(flows: Ints) -> Ints:
    """For each subset of these rows, their sum."""
    return (np.arange(1 << len(flows))[:, None] >> np.arange(len(flows)) & 1) @ flows


@kernel
def _fill_subsets(least: Ints, lengths: Ints, totals: Ints, lower: Ints, upper: Ints, low: int, stop: Flag) -> bool:
    least[0] = 0
    for subset in range(1, len(least)):
        if stopped(stop):
            return False
        to_lower, to_upper = lower[subset & (1 << low) - 1], upper[subset >> low]
        cut, rest = 0, subset
        while rest:
            member, rest = lowest_bit(rest), rest & rest - 1
            cut += totals[member] - to_lower[member] - to_upper[member]
        best, rest = _NEVER, subset
        while rest:
            last, rest = lowest_bit(rest), rest & rest - 1
            cuts = 2 * (cut + to_lower[last] + to_upper[last]) - totals[last]
            best = min(best, least[subset ^ 1 << last] + lengths[last] * cuts)
        least[subset] = best
    return True


@kernel
def _iterated_descent(tables: _Tables, order: Ints, best: Ints, run: Any, stop: Flag) -> None:
    """Descend, and then again and again from the best order with a few stretches reversed."""
    size, least = len(order), _NEVER
    for _ in range(run.kicks):
        if stopped(stop):
            return
        cost = _descend(tables, order)
        source, target = (order, best) if cost <= least else (best, order)
        least = min(least, cost)
        for place in range(size):
            target[place] = source[place]
        for _ in range(1 + draw(run, 3)):
            left = draw(run, size)
            right = min(size - 1, left + 2 + draw(run, size // 2 + 1))
            while left < right:
                order[left], order[right] = order[right], order[left]
                left, right = left + 1, right - 1


@spliced
def _descend(tables: _Tables, order: Ints) -> Any:
    """Move each facility in turn to its best place, until none moves. Return the cost."""
    size, pull = len(order), tables.pull
    for place in range(size):
        flows, total = tables.flows[order[place]], 0
        for other in range(size):
            total += flows[order[other]] if other < place else -flows[order[other]]
        pull[order[place]] = total
    place = settled = 0
    while settled < size:
        settled = 0 if _reinsert(tables, order, place) else settled + 1
        place = place + 1 if place + 1 < size else 0
    cost = cut = 0
    for facility in order:
        cost += tables.lengths[facility] * (2 * cut - pull[facility])
        cut -= pull[facility]
    return cost


@inlined
def _reinsert(tables: _Tables, order: Ints, place: int) -> bool:
    """An insertion is a run of swaps with a neighbour, and the pulls price each of those in constant time."""
    facility, lengths, pull = order[place], tables.lengths, tables.pull
    flows, target, least = tables.flows[facility], place, 0
    for way, end in ((1, len(order)), (-1, -1)):
        change, against = 0, way * pull[facility]
        for there in range(place + way, end, way):
            other = order[there]
            change += lengths[other] * (against + flows[other]) + lengths[facility] * (flows[other] - way * pull[other])
            against += 2 * flows[other]
            if change < least:
                target, least = there, change
    way = 1 if target > place else -1
    for there in range(place, target, way):
        other = order[there] = order[there + way]
        pull[facility] += 2 * way * flows[other]
        pull[other] -= 2 * way * flows[other]
    order[target] = facility
    return target != place
