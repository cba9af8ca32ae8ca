"""Partitions that the master has passed over although the subproblem could not settle them."""

import heapq
import threading
from dataclasses import dataclass, field
from fractions import Fraction

from .compiled import Ints

MOST_DOUBTS = 5000


@dataclass(order=True)
class Doubt:
    """These cells may run on so many stations, at this cost."""

    cost: Fraction
    stations: int
    cell_of: Ints = field(compare=False)
    effort: int = field(compare=False)  # of the latest attempt


class Doubts:
    """No bound may pass the cheapest of them. Safe to share between threads."""

    def __init__(self) -> None:
        self._open: dict[tuple[bytes, int], Doubt] = {}
        self._forgotten: list[Fraction] = []  # the least cost among those that there was no room for
        self._lock = threading.Lock()

    def add(self, doubt: Doubt) -> None:
        with self._lock:
            self._open.setdefault((doubt.cell_of.tobytes(), doubt.stations), doubt)
            if len(self._open) > MOST_DOUBTS:
                dearest = heapq.nlargest(1 + MOST_DOUBTS // 10, self._open, key=self._open.__getitem__)
                self._forgotten = [min(self._forgotten + [self._open.pop(key).cost for key in dearest])]

    def settle(self, doubt: Doubt) -> None:
        """Drop a doubt that was refuted, or whose design has been offered."""
        with self._lock:
            self._open.pop((doubt.cell_of.tobytes(), doubt.stations), None)

    def least_cost(self) -> Fraction | None:
        with self._lock:
            return min(self._forgotten + [doubt.cost for doubt in self._open.values()], default=None)

    def take(self, below: Fraction | None) -> Doubt | None:
        """The doubt to try next, with its effort raised. The k-th cheapest gets 1/k of the cheapest's effort."""
        with self._lock:
            if below is not None:
                self._open = {key: doubt for key, doubt in self._open.items() if doubt.cost < below}
            ranked = enumerate(sorted(self._open.values()), 1)
            _, doubt = min(ranked, key=lambda pair: pair[0] * pair[1].effort, default=(0, None))
            if doubt:
                doubt.effort *= 3
            return doubt
