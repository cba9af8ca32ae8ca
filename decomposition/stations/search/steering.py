"""What makes one state more promising than another. No proof depends on it."""

import numpy as np

from ...model.precedence import Precedence, count_relatives
from ...runtime.compiled import Floats
from ..bounds.packing import PackingFunction
from ..tuning import STEERING, STYLES


class Steering:
    def __init__(self, graph: Precedence, cycle: int) -> None:
        self._times, self._cycle = graph.times, cycle
        self._long = (graph.times / max(1, graph.times.mean())) ** 2
        self._related = count_relatives(graph.beyond) / len(graph.times)
        self._noise = np.random.default_rng(0).normal(0, STEERING.noise, (31, len(graph.times)))

    def unit(self, tightest: PackingFunction, stations: int) -> float:
        """The idle time at which a load is e times less welcome than a full one."""
        slack = (stations - tightest.fill) * self._cycle
        return STEERING.tolerance * max(slack, 1, self._cycle / 10_000) / stations

    def merit(self, tightest: PackingFunction, unit: float, turn: int) -> Floats:
        """For each machine, the time that it is worth to be rid of it."""
        style = STYLES[turn % len(STYLES)]
        weight = tightest.weights * (self._cycle / tightest.capacity)
        liking = style.long * self._long + style.related * self._related + style.each
        liking += self._noise[turn % len(self._noise)]
        return self._times + style.packed * (weight - self._times) + unit * liking
