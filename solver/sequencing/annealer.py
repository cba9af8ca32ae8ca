"""Handing a design and a sequence to the kernels, and taking them back."""

from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, chain
from typing import Any

import numpy as np

from ...decomposition.runtime.compiled import Ints, record
from ...decomposition.runtime.deadline import Deadline
from ...instances.model.design import Design, Station
from .annealing import FULL, RUN, Rules, RunningLine, anneal
from .levelling import Order, batches
from .smoothing import smooth
from .workload import Workload


class SequenceAnnealer:
    """Its loads are rounded, and it knows only the rules in `Rules`. So what it returns has still to be audited."""

    def __init__(self, workload: Workload, design: Design, fewest_stations: int, seed: int) -> None:
        problem, row = workload.problem, workload.row
        self._workload, self._given, self._random = workload, design, np.random.default_rng(seed)
        cell_of = {machine: number for number, cell in enumerate(design.cells) for machine in cell}
        neighbours: list[list[int]] = [[] for _ in range(2 * len(row))]
        for before, after in problem.precedence:
            neighbours[2 * row[after]].append(row[before])
            neighbours[2 * row[before] + 1].append(row[after])
        may_share = np.eye(len(design.cells), dtype=np.uint8) | np.uint8(problem.sharing == "any")
        for one, other, cost in problem.transport:
            if cost:
                may_share[cell_of[one], cell_of[other]] = may_share[cell_of[other], cell_of[one]] = 1
        cycle = problem.cycle_time * workload.scale
        self._rules = Rules(
            work=(workload.work.astype(object) * cycle.denominator / cycle.numerator).astype(float),
            times=_ints([time * FULL // problem.cycle_time for time in problem.times.values()]),
            cell=_ints([cell_of[machine] for machine in row]),
            first_arc=_ints([0, *accumulate(map(len, neighbours))]),
            arcs=_ints(list(chain.from_iterable(neighbours))),
            may_share=may_share,
            cycle_work=float(workload.total / cycle / workload.length),
            capacity=FULL,
            most_cells=problem.limits.max_cells_per_station,
            most_shared=problem.limits.max_shared_stations_per_cell,
            fewest_stations=fewest_stations,
        )

    def improve(
        self,
        design: Design,
        order: Order,
        deadline: Deadline,
        *,
        effort: int,
        temperatures: tuple[Fraction, Fraction],
        penalty: float,
        rebalance: bool,
    ) -> tuple[Design, Order]:
        line, run = self._line(design, order), self._run()
        hot, cold = (max(float(each / self._workload.problem.cycle_time), 1e-300) for each in temperatures)
        anneal(self._rules, line, run, effort, hot, cold, float(penalty), rebalance, deadline.flag)
        return self._design(line.best_place, len(line.load)), tuple(line.best_order.tolist())

    def smoothed(self, design: Design, order: Order, deadline: Deadline, effort: int) -> Order:
        line = self._line(design, order)
        smooth(self._rules, line, self._run(), effort, deadline.flag)
        return tuple(line.best_order.tolist())

    def _run(self) -> Any:
        run = record(RUN)
        run.random = self._random.integers(2**62)
        return run

    def _line(self, design: Design, order: Order) -> RunningLine:
        stations, cells = len(self._given.stations), len(design.cells)
        machines, products = self._rules.work.shape
        place = np.zeros(machines, np.int64)
        for number, station in enumerate(design.stations):
            for at, leg in ((number, station.front), (2 * stations - 1 - number, station.back)):
                place[[self._workload.row[machine] for machine in leg]] = at
        return RunningLine(
            order=_ints(order),
            place=place.copy(),
            leg_work=np.zeros((2 * stations, products)),
            leg_size=np.zeros(2 * stations, np.int64),
            load=np.zeros(stations, np.int64),
            serves=np.zeros((stations, cells), np.int64),
            served=np.zeros(stations, np.int64),
            shared=np.zeros(cells, np.int64),
            lag=np.zeros(stations, np.int64),
            deviation=np.zeros(stations),
            best_order=_ints(order),
            best_place=place,
        )

    def _design(self, place: Ints, count: int) -> Design:
        legs: list[list[str]] = [[] for _ in range(2 * count)]
        for machine in self._workload.in_flow_order:
            legs[place[self._workload.row[machine]]].append(machine)
        stations = (Station(tuple(legs[number]), tuple(legs[-1 - number])) for number in range(count))
        return replace(self._given, stations=tuple(station for station in stations if station.machines))


def compile_kernels(workload: Workload, design: Design) -> None:
    """Or load them from the cache, before any clock starts."""
    one = Fraction(1)
    annealer, order = SequenceAnnealer(workload, design, 1, 0), batches(workload.counts)
    annealer.improve(design, order, Deadline(0), effort=0, temperatures=(one, one), penalty=1, rebalance=False)
    annealer.smoothed(design, order, Deadline(0), 0)


def _ints(values: list[int] | Order) -> Ints:
    return np.array(values, np.int64)
