"""A problem's times and costs as whole numbers that a solver can hold."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from graphlib import TopologicalSorter
from itertools import combinations

from ...instances.model.problem import Problem


class Units:
    """The problem by machine numbers, in whole units of time and of cost.

    Where exact units would be too fine for the solver, times and costs are rounded *down* to coarser ones. Every
    design then stays valid and gets no dearer, so a model in these units is a relaxation and its bounds are true.
    """

    def __init__(self, problem: Problem, *, longest_cycle: int, largest_cost: int) -> None:
        self.ids = [machine.id for machine in problem.machines]
        self.number = number = {machine: i for i, machine in enumerate(self.ids)}
        self.arcs = [(number[a], number[b]) for a, b in problem.precedence]
        self.together = [[number[machine] for machine in group] for group in problem.together]
        self.apart = [[number[machine] for machine in group] for group in problem.apart]
        self.cells = min(problem.limits.max_cells, len(self.ids))
        self.stations = min(problem.limits.max_stations, len(self.ids))
        self._cells_to_link = self.cells if problem.sharing == "linked" else 0

        times = [problem.cycle_time, *problem.times.values()]
        tick = _unit(times, problem.cycle_time / longest_cycle)
        # A machine that is slower than the cycle fits nowhere, by however much.
        self.cycle, *self.times = (int(min(time, 2 * problem.cycle_time) // tick) for time in times)
        self.exact_times = not any(time % tick for time in times)

        self.exact_transport = transport = _by_pair(problem, number)
        # Once a station costs more than all transport together, its price no longer changes the order of designs.
        all_transport = sum(transport.values(), Fraction(0))
        self._true_station_cost = problem.station_cost
        self._station_cost = min(problem.station_cost, 2 * all_transport or problem.station_cost)
        dearest = all_transport + self._station_cost * max(1, self.stations - problem.fewest_stations)
        self._coin = _unit([self._station_cost, *transport.values()], dearest / largest_cost)
        self.station_cost = int(self._station_cost // self._coin)
        self.transport = {pair: int(cost // self._coin) for pair, cost in transport.items()}

    @cached_property
    def flow_order(self) -> list[int]:
        """The machines, each after all that precede it."""
        sorter = TopologicalSorter[int](dict.fromkeys(range(len(self.ids)), ()))
        for before, after in self.arcs:
            sorter.add(after, before)
        return list(sorter.static_order())

    @cached_property
    def neighbours(self) -> dict[int, list[int]]:
        """For each machine with transport, those at its other ends. A cost that is rounded to nothing still counts."""
        neighbours: dict[int, list[int]] = {}
        for a, b in self.transport:
            neighbours.setdefault(a, []).append(b)
            neighbours.setdefault(b, []).append(a)
        return neighbours

    def cell_pairs(self) -> Iterator[tuple[int, int]]:
        """The pairs of cells that need transport between them to share a station: all under `linked`, or none."""
        return combinations(range(self._cells_to_link), 2)

    def linking_terms(self) -> int:
        """About how many terms it takes to say so."""
        return math.comb(self._cells_to_link, 2) * (2 * len(self.transport) + 3 * len(self.ids) + 3 * self.stations)

    def below(self, cost: Fraction) -> int:
        """The most that a design cheaper than `cost` can cost in these units."""
        if self._station_cost < self._true_station_cost:
            stations, transport = divmod(cost, self._true_station_cost)
            cost = stations * self._station_cost + transport
        return math.ceil(cost / self._coin) - 1

    def at_least(self, units: int) -> Fraction:
        """The least true cost of a design that costs `units` or more."""
        cost = units * self._coin
        if self._station_cost < self._true_station_cost:
            stations, transport = divmod(cost, self._station_cost)
            return stations * self._true_station_cost + transport
        return cost


def _unit(numbers: Sequence[Fraction], finest: Fraction) -> Fraction:
    """The largest unit that measures all the numbers, but none finer than `finest`."""
    unit = Fraction(0)
    for number in numbers:
        top = math.gcd(unit.numerator, number.numerator)
        unit = Fraction(top, math.lcm(unit.denominator, number.denominator))
        if 0 < unit < finest:
            return finest
    return unit or Fraction(1)


def _by_pair(problem: Problem, number: dict[str, int]) -> dict[tuple[int, int], Fraction]:
    transport: defaultdict[tuple[int, int], Fraction] = defaultdict(Fraction)
    for a, b, cost in problem.transport:
        if cost and a != b:
            transport[min(number[a], number[b]), max(number[a], number[b])] += cost
    return dict(transport)
