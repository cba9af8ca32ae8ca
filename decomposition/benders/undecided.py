"""Partitions that the master has passed over although the subproblem could not settle them."""

import bisect
import threading
from dataclasses import dataclass, field
from fractions import Fraction

from ..runtime.compiled import Ints

MOST_DOUBTS = 5000
RIVALS = 100
"""Only so many of the cheapest compete for effort."""

GROWTH = 3


@dataclass(order=True)
class Doubt:
    """These cells may run on so many stations, at this cost."""

    cost: Fraction
    stations: int
    key: bytes
    cell_of: Ints = field(compare=False)
    effort: int = field(compare=False)  # of the latest attempt


class Doubts:
    """No bound may pass the cheapest of them. Safe to share between threads."""

    def __init__(self) -> None:
        self._open: list[Doubt] = []  # the cheapest first
        self._forgotten: list[Fraction] = []  # the least cost among those that there was no room for
        self._lock = threading.Lock()

    def add(self, cost: Fraction, stations: int, cell_of: Ints, effort: int) -> None:
        doubt = Doubt(cost, stations, cell_of.tobytes(), cell_of, effort)
        with self._lock:
            place = bisect.bisect_left(self._open, doubt)
            if doubt not in self._open[place : place + 1]:
                self._open.insert(place, doubt)
            if len(self._open) > MOST_DOUBTS:
                self._forgotten = [min([*self._forgotten, self._open.pop().cost])]

    def settle(self, doubt: Doubt) -> None:
        """Drop a doubt that was refuted, or whose design has been offered."""
        with self._lock:
            del self._open[bisect.bisect_left(self._open, doubt) : bisect.bisect_right(self._open, doubt)]

    def least_cost(self) -> Fraction | None:
        with self._lock:
            return min(self._forgotten + [doubt.cost for doubt in self._open[:1]], default=None)

    def take(self, below: Fraction | None) -> Doubt | None:
        """The doubt to try next, with its effort raised. The k-th cheapest gets 1/k² of the cheapest's effort."""
        with self._lock:
            if below is not None:
                del self._open[bisect.bisect_left(self._open, below, key=lambda doubt: doubt.cost) :]
            ranked = enumerate(self._open[:RIVALS], 1)
            _, doubt = min(ranked, key=lambda pair: pair[0] ** 2 * pair[1].effort, default=(0, None))
            if doubt:
                doubt.effort *= GROWTH
            return doubt
