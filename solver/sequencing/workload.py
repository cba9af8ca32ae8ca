"""The work that a sequence brings to each station of a U, cycle by cycle, in exact numbers."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from graphlib import TopologicalSorter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...decomposition.runtime.compiled import Floats
from ...instances.model.design import Design
from ...instances.model.problem import Problem
from ..stages.lots import Lot
from .levelling import Order
from .period import Period

Exact = NDArray[Any]
"""Whole numbers: 64-bit ones where no sum can overflow, and else Python's own."""


@dataclass(frozen=True)
class Overload:
    """The most work above the cycle time that meets any one station, and that station's number.

    `peak` is in a single cycle. `backlog` is over cycles in a row, up to a period: how far an operator lags.
    """

    peak: float
    peak_station: int
    backlog: float
    backlog_station: int


class Workload:
    """What one unit of each product of a period takes on each machine, in ticks of 1 / `scale`."""

    def __init__(self, problem: Problem, lots: Sequence[Lot], period: Period) -> None:
        self.problem, self.counts, self.length = problem, period.counts, period.length
        self.row = {machine: row for row, machine in enumerate(problem.times)}
        column = {product: column for column, product in enumerate(period.products)}
        work: dict[tuple[int, int], Fraction] = {}
        for lot in (lot for lot in lots if lot.product in column):
            for machine in lot.work.keys() & self.row.keys():
                at = self.row[machine], column[lot.product]
                work[at] = work.get(at, 0) + lot.work[machine] / period.demand[lot.product]
        self.scale = math.lcm(*(time.denominator for time in work.values()))
        self.total = sum(int(time * self.scale) * self.counts[at[1]] for at, time in work.items())
        fits = self.total * self.length * len(self.row) < 2**60
        self.work: Exact = np.zeros((len(self.row), len(column)), np.int64 if fits else object)
        for at, time in work.items():
            self.work[at] = int(time * self.scale)

    @cached_property
    def in_flow_order(self) -> list[str]:
        """The machines, each after its predecessors."""
        sorter = TopologicalSorter(dict.fromkeys(self.row, ()))
        for before, after in self.problem.precedence:
            sorter.add(after, before)
        return list(sorter.static_order())

    def of(self, machines: Iterable[str]) -> Exact:
        """For each product, its work on these machines together."""
        return self.work[[self.row[machine] for machine in machines]].sum(axis=0)

    def ticks(self, design: Design, order: Order) -> Exact:
        """The work of each station in each cycle. In the first cycle, the first leg has the first unit."""
        numbered = list(enumerate(design.stations))
        legs = [(h, station.front) for h, station in numbered] + [(h, station.back) for h, station in numbered[::-1]]
        ticks = np.zeros((len(numbered), self.length), self.work.dtype)
        for behind, (station, machines) in enumerate(leg for leg in legs if leg[1]):
            ticks[station] += self.of(machines)[np.roll(order, behind)]
        return ticks

    def imbalance(self, design: Design, order: Order) -> Fraction:
        stations = len(design.stations)
        return self.as_time(self.deviation(self.ticks(design, order), stations).sum(), stations)

    def deviation(self, ticks: Exact, stations: int) -> Exact:
        """How far each load is from the mean of so many stations, multiplied so as to be whole."""
        return np.abs(ticks * (self.length * stations) - self.total)

    def as_time(self, deviation: int, stations: int) -> Fraction:
        return Fraction(int(deviation), self.length * stations * self.scale)

    def loads(self, design: Design, order: Order) -> Floats:
        return (self.ticks(design, order).astype(object) / self.scale).astype(float)

    def overload(self, design: Design, order: Order) -> Overload:
        peak, backlog = self.overloads(design, order)
        return Overload(float(peak.max()), int(peak.argmax()) + 1, float(backlog.max()), int(backlog.argmax()) + 1)

    def overloads(self, design: Design, order: Order) -> tuple[Floats, Floats]:
        """Each station's peak and backlog."""
        cycle = self.problem.cycle_time * self.scale
        excess = self.ticks(design, order).astype(object) * cycle.denominator - cycle.numerator
        so_far = np.cumsum(excess, axis=1)
        within = (so_far - np.minimum.accumulate(np.minimum(so_far, 0), axis=1)).max(axis=1)
        skipped = (so_far - np.maximum.accumulate(np.maximum(so_far, 0), axis=1)).min(axis=1)
        backlog = np.maximum(within, so_far[:, -1] - skipped)  # a run may go on into the next period
        peak, tick = np.maximum(excess.max(axis=1), 0), self.scale * cycle.denominator
        return (peak / tick).astype(float), (backlog / tick).astype(float)
