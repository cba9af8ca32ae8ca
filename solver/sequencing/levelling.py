"""Level schedules (Miltenburg): sequences in which each product stays close to its even rate.

Products are numbered, and `counts` has the units of each. Deviations are multiplied by the period's length D, which
makes them whole. Both objectives are met by repeating a best sequence for the counts over their greatest common
divisor (Kubiak; Steiner and Yeomans), so only that is searched for.
"""

import heapq
import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from ...decomposition.runtime.compiled import Ints

Order = tuple[int, ...]
"""The number of the product at each position."""


def squared(order: Order) -> Fraction:
    return Fraction(sum(int(each @ each) for each in _deviations(order)), len(order) ** 2)


def maximum(order: Order) -> Fraction:
    return Fraction(max(int(np.abs(each).max()) for each in _deviations(order)), len(order))


def best_rotation(order: Order) -> Order:
    """The same cycle, begun where `squared` is least."""
    # Beginning after position p takes each product's deviation at p from all its others.
    change = sum(each * (len(order) * each - 2 * each.sum()) for each in _deviations(order))
    start = int(np.argmin(np.roll(change, 1)))
    return order[start:] + order[:start]


def batches(counts: Sequence[int]) -> Order:
    """Each product in one batch."""
    return tuple(product for product, count in enumerate(counts) for _ in range(count))


def least_squared(counts: Sequence[int]) -> Order:
    """Kubiak and Sethi's assignment of units to positions."""
    from scipy.optimize import linear_sum_assignment

    counts, repeats = _smallest(counts)
    length, product = sum(counts), np.array(batches(counts))
    count = np.array(counts)[product]
    unit = np.concatenate([np.arange(1, each + 1) for each in counts])
    position = np.arange(1.0, length + 1)
    # A product's jth unit adds (D(2j - 1) - 2kd) / D to the sum at each k from its position on. But for a constant
    # that is (p - 1)(pd - D(2j - 1)) / D at position p. The numerators stay far below 2**53, so floats are exact.
    cost = np.outer(count, position)
    cost -= (length * (2 * unit - 1))[:, None]
    cost *= position - 1
    cost -= cost.min(axis=1, keepdims=True)
    return tuple(product[np.argsort(linear_sum_assignment(cost)[1])].tolist()) * repeats


def least_maximum(counts: Sequence[int]) -> Order:
    """Steiner and Yeomans's bisection. A deviation below one unit is always possible."""
    counts, repeats = _smallest(counts)
    length = sum(counts)
    least = bisect_left(range(length), True, key=lambda limit: len(_earliest_due(counts, limit)) == length)
    return _earliest_due(counts, least) * repeats


def _earliest_due(counts: Sequence[int], limit: int) -> Order:
    """A sequence that deviates by at most `limit`. If there is none, it stops short."""
    length = sum(counts)
    released: dict[int, list[tuple[int, int]]] = {}
    for product, count in enumerate(counts):
        for made in range(count):
            first = -((limit - length * (made + 1)) // count)
            last = (length * made + limit) // count + 1
            released.setdefault(max(first, 1), []).append((last, product))
    waiting: list[tuple[int, int]] = []
    order: list[int] = []
    for position in range(1, length + 1):
        for unit in released.get(position, ()):
            heapq.heappush(waiting, unit)
        if not waiting or waiting[0][0] < position:
            break
        order.append(heapq.heappop(waiting)[1])
    return tuple(order)


def _smallest(counts: Sequence[int]) -> tuple[list[int], int]:
    divisor = math.gcd(*counts)
    return [count // divisor for count in counts], divisor


def _deviations(order: Order) -> Iterator[Ints]:
    """For each product, D·x(k) - k·d at each position k."""
    products, position = np.array(order), np.arange(1, len(order) + 1)
    for product in set(order):
        made = np.cumsum(products == product)
        yield len(order) * made - position * made[-1]
