"""A line's packing functions: the quick ones from the start, and the linear program's once it has proved hard."""

from typing import NamedTuple

import numpy as np

from ...runtime.compiled import Ints
from ...runtime.deadline import Deadline
from ..tuning import BOUNDS
from .packing import PackingFunction, strongest_functions
from .patterns import Patterns


class PackingFunctions(NamedTuple):
    """The functions as a kernel takes them. The first is the time itself."""

    weights: Ints  # [machine, function]
    capacity: Ints
    left: Ints  # the weight of the state being expanded


class PackingBounds:
    functions: PackingFunctions
    stations: int  # no balance has fewer, whatever its cells
    tightest: PackingFunction

    def __init__(self, times: Ints, cycle: int) -> None:
        self._times, self._cycle = times, cycle
        self._quick = [PackingFunction(times, cycle), *strongest_functions(times, cycle)]
        self._patterns: Patterns | None = None
        self._credit, self._finished = -BOUNDS.head_start, False
        self._use(self._quick)

    def refine(self, wasted: int, deadline: Deadline) -> int:
        """Work on the linear program in step with the passes that decided nothing. Gives the steps taken."""
        self._credit += int(wasted * BOUNDS.earnings)
        credit = self._credit
        while self._credit > 0 and not self._finished and not deadline.passed:
            patterns = self._patterns = self._patterns or Patterns(self._times, self._cycle)
            self._credit -= patterns.improve(deadline)
            self._use([*self._quick, patterns.best])
            self._finished = patterns.ceiling < self.tightest.fill + BOUNDS.close or patterns.finished
            if self._finished:
                self._patterns = None
        return credit - self._credit

    def _use(self, functions: list[PackingFunction]) -> None:
        capacity = np.array([function.capacity for function in functions], np.int64)
        self.functions = PackingFunctions(
            np.stack([function.weights for function in functions], axis=1), capacity, np.zeros_like(capacity)
        )
        self.stations = max(1, *(function.stations for function in functions))
        most = max(function.fill for function in functions)
        self.tightest = next(function for function in functions if function.fill > most - BOUNDS.close)
