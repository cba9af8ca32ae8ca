"""The scales of one line: the quick ones from the start, and the linear program's once the line has proved hard."""

from typing import NamedTuple

import numpy as np

from ...runtime.compiled import Ints
from ...runtime.deadline import Deadline
from .packing import Scale, strongest_scales
from .patterns import Patterns

HEAD_START = 1_000_000
"""The steps that the linear program must have earned before it begins."""

EARNINGS = 0.5
"""The steps that it earns for each one that sweeps have spent in vain."""

CLOSE = 0.005
"""Fills that differ by less than this many stations count as equal."""


class Scales(NamedTuple):
    """Scales as a kernel takes them. The first is the time itself."""

    weights: Ints  # [machine, scale]
    capacity: Ints
    left: Ints  # the weight of the state being expanded


class Weighing:
    scales: Scales
    stations: int  # no balance has fewer, whatever its cells
    tightest: Scale

    def __init__(self, times: Ints, cycle: int) -> None:
        self._times, self._cycle = times, cycle
        self._quick = [Scale(times, cycle), *strongest_scales(times, cycle)]
        self._patterns: Patterns | None = None
        self._credit, self._finished = -HEAD_START, False
        self._use(self._quick)

    def refine(self, wasted: int, deadline: Deadline) -> int:
        """Work on the linear program in step with the sweeps that decided nothing. Gives the steps taken."""
        self._credit += int(wasted * EARNINGS)
        credit = self._credit
        while self._credit > 0 and not self._finished and not deadline.passed:
            patterns = self._patterns = self._patterns or Patterns(self._times, self._cycle)
            self._credit -= patterns.improve(deadline)
            self._use([*self._quick, patterns.best])
            self._finished = patterns.ceiling < self.tightest.fill + CLOSE or patterns.finished
            if self._finished:
                self._patterns = None
        return credit - self._credit

    def _use(self, scales: list[Scale]) -> None:
        capacity = np.array([scale.capacity for scale in scales], np.int64)
        self.scales = Scales(np.stack([scale.weights for scale in scales], axis=1), capacity, np.zeros_like(capacity))
        self.stations = max(1, *(scale.stations for scale in scales))
        most = max(scale.fill for scale in scales)
        self.tightest = next(scale for scale in scales if scale.fill > most - CLOSE)
