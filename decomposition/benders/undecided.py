"""Partitions that the master has passed over although the subproblem could not settle them."""

import bisect
import threading
from dataclasses import dataclass, field
from fractions import Fraction

from ..parameters import BendersParameters
from ..runtime.compiled import Ints


@dataclass(order=True)
class UndecidedPartition:
    """These cells may run on so many stations, at this cost."""

    cost: Fraction
    stations: int
    key: bytes
    cell_of: Ints = field(compare=False)
    effort: int = field(compare=False)  # of the latest attempt


class Undecided:
    """No bound may pass the cheapest of them. Safe to share between threads."""

    def __init__(self, parameters: BendersParameters) -> None:
        self._parameters = parameters
        self._open: list[UndecidedPartition] = []  # the cheapest first
        self._forgotten: list[Fraction] = []  # the least cost among those that there was no room for
        self._lock = threading.Lock()

    def add(self, cost: Fraction, stations: int, cell_of: Ints, effort: int) -> None:
        partition = UndecidedPartition(cost, stations, cell_of.tobytes(), cell_of, effort)
        with self._lock:
            place = bisect.bisect_left(self._open, partition)
            if partition not in self._open[place : place + 1]:
                self._open.insert(place, partition)
            if len(self._open) > self._parameters.most_undecided:
                self._forgotten = [min([*self._forgotten, self._open.pop().cost])]

    def settle(self, partition: UndecidedPartition) -> None:
        """Drop one that was refuted, or whose design has been offered."""
        with self._lock:
            del self._open[bisect.bisect_left(self._open, partition) : bisect.bisect_right(self._open, partition)]

    def least_cost(self, stations: int | None = None) -> Fraction | None:
        """Of all, or of those on so many stations."""
        with self._lock:
            first = next(([each.cost] for each in self._open if stations in (None, each.stations)), [])
            return min(self._forgotten + first, default=None)

    def take(self, below: Fraction | None) -> UndecidedPartition | None:
        """The one to try next, with its effort raised. The k-th cheapest gets 1/k² of the cheapest's effort."""
        with self._lock:
            if below is not None:
                del self._open[bisect.bisect_left(self._open, below, key=lambda each: each.cost) :]
            ranked = enumerate(self._open[: self._parameters.retried], 1)
            _, partition = min(ranked, key=lambda pair: pair[0] ** 2 * pair[1].effort, default=(0, None))
            if partition:
                partition.effort *= self._parameters.growth
            return partition
