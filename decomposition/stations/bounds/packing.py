"""Bin-packing bounds. Each is a dual feasible function: a weight for every machine, and the most that a station holds.

Any set of machines then needs at least its weight over that capacity in stations, whatever the precedence and cells.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...runtime.compiled import Ints


class PackingFunction(NamedTuple):
    weights: Ints
    capacity: int

    @property
    def stations(self) -> int:
        return -(-int(self.weights.sum()) // self.capacity)

    @property
    def fill(self) -> float:
        """The bound before rounding up."""
        return int(self.weights.sum()) / self.capacity


def strongest_functions(times: Ints, cycle: int) -> list[PackingFunction]:
    """The best function of each family."""
    families = (_thresholds(times, cycle), _fractions(times, cycle), _counts(times, cycle))
    best = (max(family, key=lambda function: function.fill, default=None) for family in families)
    return [function for function in best if function]


def _thresholds(times: Ints, cycle: int) -> Iterator[PackingFunction]:
    """Martello and Toth: a machine that leaves room only for machines under `small` takes the station, they nothing."""
    for small in np.unique(np.minimum(times, cycle - times + 1)).tolist():
        if 0 < 2 * small <= cycle + 1:
            yield PackingFunction(np.where(times > cycle - small, cycle, np.where(times < small, 0, times)), cycle)


def _fractions(times: Ints, cycle: int) -> Iterator[PackingFunction]:
    """Fekete and Schepers: round down to whole (k+1)ths of the cycle, and count each as a kth.

    A station with any time rounded away has at most k such parts. Exact multiples keep their true share.
    """
    for k in range(1, 21):
        parts, excess = np.divmod((k + 1) * times, cycle)
        yield PackingFunction(np.where(excess == 0, parts * k, parts * (k + 1)), k * (k + 1))


def _counts(times: Ints, cycle: int) -> Iterator[PackingFunction]:
    """Carlier, Clautiaux and Moukrim: count whole units. A machine over half the cycle gets all that it shuts out."""
    for unit in np.unique(times[(times > 0) & (2 * times <= cycle)]).tolist():
        whole = cycle // unit
        long = 2 * (whole - (cycle - times) // unit)
        yield PackingFunction(
            np.where(2 * times > cycle, long, np.where(2 * times == cycle, whole, times // unit * 2)), 2 * whole
        )
