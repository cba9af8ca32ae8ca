"""What makes one state more promising than another. No proof depends on it."""

from typing import NamedTuple

import numpy as np

from ...model.precedence import Precedence, count_relatives
from ...runtime.compiled import Floats
from ..bounds.packing import PackingFunction

TOLERANCE = 0.5
"""A station's fair part of the slack, times this, is the unit in which all likings are measured."""

NOISE = 0.3
"""How much a pass's liking for each machine is left to chance."""


class Style(NamedTuple):
    """How much a pass likes to be rid of a machine, apart from its time."""

    long: float  # for the square of its time: short machines fill the last gaps
    related: float  # for having many relatives: it opens the way to them
    each: float  # for any machine: below zero, more machines are kept, and so more ways to combine them
    packed: float  # the part of its time that is replaced by its weight under the tightest packing function


STYLES = (Style(0.3, 2, 0, 0.5), Style(0.3, 0, -4, 0.8), Style(1.5, 0, -1, 0.9))
"""Passes take these in turn: none is best on all lines."""


class Steering:
    def __init__(self, graph: Precedence, cycle: int) -> None:
        self._times, self._cycle = graph.times, cycle
        self._long = (graph.times / max(1, graph.times.mean())) ** 2
        self._related = count_relatives(graph.beyond) / len(graph.times)
        self._noise = np.random.default_rng(0).normal(0, NOISE, (31, len(graph.times)))

    def unit(self, tightest: PackingFunction, stations: int) -> float:
        """The idle time at which a load is e times less welcome than a full one."""
        slack = (stations - tightest.fill) * self._cycle
        return TOLERANCE * max(slack, 1, self._cycle / 10_000) / stations

    def merit(self, tightest: PackingFunction, unit: float, turn: int) -> Floats:
        """For each machine, the time that it is worth to be rid of it."""
        style = STYLES[turn % len(STYLES)]
        weight = tightest.weights * (self._cycle / tightest.capacity)
        liking = style.long * self._long + style.related * self._related + style.each
        liking += self._noise[turn % len(self._noise)]
        return self._times + style.packed * (weight - self._times) + unit * liking
