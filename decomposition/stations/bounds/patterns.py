"""The strongest packing function there is: the duals of Gilmore and Gomory's linear program for bin packing.

The program covers the machines with fractions of *patterns*, the sets of times that fit one station. It only suggests
the weights. They are rounded to whole numbers and their capacity is found exactly, so the function is valid however
the program ended.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ...engines.program import Column, Row
from ...runtime.compiled import Ints
from ...runtime.deadline import Deadline
from ..tuning import BOUNDS
from .packing import PackingFunction

UNIT = 2**24
"""The weight of a whole station."""


class Patterns:
    """Column generation that can be taken up again where it stopped."""

    def __init__(self, times: Ints, cycle: int) -> None:
        from ...engines.scip_linear import ScipLinearProgram

        # Rounding down keeps every load that fits.
        grain = cycle // min(8192, BOUNDS.knapsack // len(times)) + 1
        self._room = cycle // grain
        self._sizes, self._kind_of, counts = np.unique(times // grain, return_inverse=True, return_counts=True)
        self._kinds = np.repeat(np.arange(len(counts)), counts)
        self._program = ScipLinearProgram()
        self._program.add_rows([Row([], [], count, math.inf) for count in counts.tolist()])
        self._program.add_columns(self._first_columns(counts))
        self.best = PackingFunction(np.zeros_like(times), 1)
        self.ceiling = math.inf  # no function of this kind fills more stations
        self.finished = False

    def improve(self, deadline: Deadline) -> int:
        """Solve the program, weigh by its duals, and add the patterns that are over a station's weight.

        Gives an estimate of the steps that this took.
        """
        solution = self._program.solve(deadline)
        if solution is None:
            self.finished = not deadline.passed
            return 0
        self.ceiling = solution.value
        weights = np.round(solution.duals.clip(0, 1) * UNIT).astype(np.int64)
        heaviest, taken = _knapsack(self._sizes[self._kinds], weights[self._kinds], self._room)
        function = PackingFunction(weights[self._kind_of], max(1, int(heaviest.max())))
        self.best = max(self.best, function, key=lambda each: each.fill)
        last = np.flatnonzero(heaviest > UNIT * 1.00001)
        columns = list(self._columns(last, taken))
        self._program.add_columns(columns)
        self.finished = not columns
        return 3000 * len(self._kinds) + 30 * len(self._sizes) * sum(len(column.rows) for column in columns)

    def _first_columns(self, counts: Ints) -> list[Column]:
        """Each time on its own; and, at no cost, each in the place of the next longer one."""
        most = np.minimum(counts, self._room // np.maximum(self._sizes, 1)).clip(1).tolist()
        alone = [Column(1, [kind], [count]) for kind, count in enumerate(most)]
        return alone + [Column(0, [kind - 1, kind], [1, -1]) for kind in range(1, len(counts))]

    def _columns(self, last: Ints, taken: NDArray[np.bool_]) -> Iterator[Column]:
        """The heaviest patterns that end with these machines, one for each time."""
        last = last[::-1][np.unique(self._kinds[last[::-1]], return_index=True)[1]]
        sizes = self._sizes[self._kinds]
        room = self._room - sizes[last]
        counts = np.zeros((len(self._sizes), len(last)), np.int64)
        counts[self._kinds[last], np.arange(len(last))] = 1
        for machine in reversed(np.flatnonzero(taken[: last.max(initial=0)].any(axis=1)).tolist()):
            takes = taken[machine, room] & (machine < last)
            counts[self._kinds[machine]] += takes
            room -= takes * sizes[machine]
        for pattern in counts.T:
            kinds = np.flatnonzero(pattern)
            yield Column(1, kinds.tolist(), pattern[kinds].tolist())


def _knapsack(sizes: Ints, weights: Ints, room: int) -> tuple[Ints, NDArray[np.bool_]]:
    """For each item, the heaviest load of it and earlier items; and by item and room, whether the heaviest has it."""
    best = np.zeros(room + 1, np.int64)
    heaviest = np.zeros(len(sizes), np.int64)
    taken = np.zeros((len(sizes), room + 1), np.bool_)
    for item, (size, weight) in enumerate(zip(sizes.tolist(), weights.tolist(), strict=True)):
        with_it = best[: room + 1 - size] + weight
        heaviest[item] = with_it[-1]
        np.greater(with_it, best[size:], out=taken[item, size:])
        np.maximum(with_it, best[size:], out=best[size:])
    return heaviest, taken
