"""A problem in the whole numbers and arrays that the search works on, and the way back to exact costs and designs."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from itertools import combinations, pairwise

import numpy as np
from numpy.typing import NDArray

from ...instances.model.design import Design, Station
from ...instances.model.problem import Problem
from ..runtime.compiled import Ints
from .graph import Graph, as_pairs, groups, labelled, undirected
from .heaviest import heaviest, shifted_flows
from .line import Line
from .order import Order, build_order, places
from .precedence import build_precedence, count_relatives
from .rounding import whole_times

ALL_FLOW = 2**40
"""About what all transport together is scaled to: fine enough to round duals to, and far from overflow."""


class Shop:
    """Machines are numbered so that every arc runs upwards. A partition is `cell_of`, each machine's cell.

    Numbers that do not fit in 64 bits are rounded *down*. That only relaxes the problem, so bounds and refutations
    still hold, and whatever is found is checked against the exact numbers.

    Transport is kept in `flows`, as half of each pair's scaled cost. A cell costs the flows that leave it, so the
    cells of a partition together pay each cut pair in full.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.ids = _in_flow_order(problem)
        self.count = len(self.ids)
        self.number = {machine: number for number, machine in enumerate(self.ids)}
        self.linked = problem.sharing == "linked"
        self._limit_cells()
        self._scale_times()
        self._scale_transport()

    def _limit_cells(self) -> None:
        limits, count = self.problem.limits, self.count
        self.smallest, self.largest = max(1, limits.min_cell_size), min(count, limits.max_cell_size)
        self.min_cells = max(limits.min_cells, -(-count // max(1, self.largest)))
        self.max_cells = min(limits.max_cells, count // self.smallest)
        self.smallest = max(self.smallest, count - (self.max_cells - 1) * self.largest)
        self.largest = min(self.largest, count - (self.min_cells - 1) * self.smallest)
        self.together = self._pairs(pair for group in self.problem.together for pair in pairwise(group))
        self.apart = self._pairs(pair for group in self.problem.apart for pair in combinations(group, 2))

    def _scale_times(self) -> None:
        problem, limits = self.problem, self.problem.limits
        shares = [problem.times[machine] / problem.cycle_time for machine in self.ids]
        self.exact_cycle = math.lcm(*(share.denominator for share in shares))
        self.exact_times = [share.numerator * (self.exact_cycle // share.denominator) for share in shares]
        times, cycle = whole_times(shares, self.exact_cycle)
        theta = min(max(1, limits.max_cells_per_station), self.count)
        shared = min(limits.max_shared_stations_per_cell, self.count) if theta > 1 else 0
        self.line = Line(
            np.array(times, np.int64), cycle, self._pairs(problem.precedence), theta if shared else 1, shared
        )
        self.min_stations = max(1, problem.fewest_stations)
        self.max_stations = min(self.count, limits.max_stations)

    def _scale_transport(self) -> None:
        costs: defaultdict[tuple[int, int], Fraction] = defaultdict(Fraction)
        for first, second, cost in self.problem.transport:
            a, b = self.number[first], self.number[second]
            if cost and a != b:
                costs[min(a, b), max(a, b)] += cost
        denominator = math.lcm(*(cost.denominator for cost in costs.values()))
        self._exact_costs = [cost.numerator * (denominator // cost.denominator) for cost in costs.values()]
        unit = math.gcd(*self._exact_costs) or 1
        units = max(1, sum(self._exact_costs) // unit)
        self.exact_flows = units <= ALL_FLOW
        factor = (Fraction(ALL_FLOW // units) if self.exact_flows else Fraction(ALL_FLOW, units)) / unit
        self._denominator = denominator
        self.scale = 2 * factor * denominator
        self.pairs = as_pairs(costs)
        self.flows = np.array([cost * factor.numerator // factor.denominator for cost in self._exact_costs], np.int64)
        self.grain = 2 * max(1, int(np.gcd.reduce(self.flows, initial=0)))
        self.all_transport = 2 * int(self.flows.sum())

    def _pairs(self, pairs: Iterable[tuple[str, str]]) -> Ints:
        return as_pairs(dict.fromkeys((self.number[a], self.number[b]) for a, b in pairs))

    @cached_property
    def neighbours(self) -> Graph:
        return undirected(self.count, self.pairs, self.flows)

    @cached_property
    def flow_matrix(self) -> Ints:
        matrix = np.zeros((self.count, self.count), np.int64)
        matrix[self.pairs[:, 0], self.pairs[:, 1]] = self.flows
        return matrix + matrix.T

    @cached_property
    def degrees(self) -> Ints:
        return self.flow_matrix.sum(axis=1)

    @cached_property
    def shares(self) -> Ints:
        return shifted_flows(self.flow_matrix, self.largest - 1)

    @cached_property
    def least_leaving(self) -> Ints:
        """For each machine, a part of the flows that leave its cell, whatever the cell: see `heaviest.py`."""
        return self.degrees - heaviest(self.shares, self.largest - 1)[-1]

    @cached_property
    def order(self) -> Order:
        return build_order(self.count, self.line.arcs)

    @cached_property
    def order_strength(self) -> float:
        """The share of all pairs of machines that the precedence orders."""
        relatives = count_relatives(build_precedence(self.line.times, self.line.arcs).beyond)
        return int(relatives.sum()) / max(1, self.count * (self.count - 1))

    def transport(self, cell_of: Ints) -> int:
        """A partition's scaled transport cost: a multiple of `grain`."""
        return 2 * int(self.flows[self._cut(cell_of)].sum())

    def exact_costs(self) -> list[Fraction]:
        """The transport cost of each of `pairs`."""
        return [Fraction(cost, self._denominator) for cost in self._exact_costs]

    def exact_transport(self, cell_of: Ints) -> Fraction:
        if self.exact_flows:
            return self.transport(cell_of) / self.scale
        return Fraction(sum(self._exact_costs[pair] for pair in np.flatnonzero(self._cut(cell_of))), self._denominator)

    def _cut(self, cell_of: Ints) -> np.ndarray:
        return cell_of[self.pairs[:, 0]] != cell_of[self.pairs[:, 1]]

    def wages(self, stations: int) -> Fraction:
        """What so many stations add to the cost."""
        return self.problem.station_cost * (stations - self.problem.fewest_stations)

    def cost(self, cell_of: Ints, stations: int) -> Fraction:
        return self.exact_transport(cell_of) + self.wages(stations)

    def least_cost(self, transport: int, stations: int) -> Fraction:
        """The least that a design can cost with so many stations, and at least this scaled transport."""
        return -(-max(0, transport) // self.grain) * self.grain / self.scale + self.wages(stations)

    def first_bound(self, stations: int) -> Fraction:
        """The least that a design with so many stations can cost, by the heaviest flows alone."""
        return self.least_cost(int(self.least_leaving.sum()), stations)

    def ceiling(self, cost: Fraction | None, stations: int) -> int:
        """The most scaled transport that a design with so many stations can have, if it is to beat `cost`."""
        if cost is None:
            return self.all_transport
        below = math.ceil((cost - self.wages(stations)) * self.scale) - 1
        # Wages can dwarf all transport, and kernels take 64 bits. Any negative ceiling says the same.
        return max(-self.all_transport - self.grain, min(self.all_transport, below // self.grain * self.grain))

    def allows(self, cell_of: Ints) -> bool:
        """Whether these are cells that keep the limits and the user's groups."""
        if cell_of.min() < 0:
            return False
        sizes = np.unique(cell_of, return_counts=True)[1]
        return bool(
            self.min_cells <= len(sizes) <= self.max_cells
            and self.smallest <= sizes.min()
            and sizes.max() <= self.largest
            and (cell_of[self.together[:, 0]] == cell_of[self.together[:, 1]]).all()
            and (cell_of[self.apart[:, 0]] != cell_of[self.apart[:, 1]]).all()
        )

    def in_time(self, station_of: Ints) -> bool:
        """Whether every station keeps the cycle time, in exact numbers."""
        return all(sum(self.exact_times[m] for m in crew) <= self.exact_cycle for crew in groups(station_of))

    def links(self, cell_of: Ints) -> NDArray[np.bool_]:
        """For each two cells, whether they have transport between them. A cell is linked to itself."""
        links, (first, second) = np.eye(int(cell_of.max()) + 1, dtype=np.bool_), cell_of[self.pairs].T
        links[first, second] = links[second, first] = True
        return links

    def keeps(self, cell_of: Ints, station_of: Ints) -> bool:
        """Whether a balance keeps the cycle time and, where it must, shares stations only between linked cells."""
        if self.linked and cell_of.min() >= 0:
            links, served = self.links(cell_of), (cell_of[crew] for crew in groups(station_of))
            if not all(links[np.ix_(cells, cells)].all() for cells in served):
                return False
        return self.in_time(station_of)

    def numbered(self, named: Iterable[Iterable[str]]) -> Ints:
        return labelled(self.count, ([self.number[machine] for machine in group] for group in named))

    def named(self, cell_of: Ints) -> tuple[tuple[str, ...], ...]:
        """The cells by their machines' ids, in the order of the problem."""
        cells: dict[int, list[str]] = {}
        for machine in self.problem.machines:
            cells.setdefault(int(cell_of[self.number[machine.id]]), []).append(machine.id)
        return tuple(tuple(cell) for cell in cells.values())

    def design(self, cell_of: Ints, station_of: Ints) -> Design:
        """Lay the stations along the U."""
        at: defaultdict[int, list[str]] = defaultdict(list)
        for machine, place in zip(self.ids, places(self.order, station_of).tolist(), strict=True):
            at[place].append(machine)
        last = 2 * self.count - 1
        stations = (Station(tuple(at[place]), tuple(at[last - place])) for place in range(self.count))
        return Design(self.named(cell_of), tuple(station for station in stations if station.machines))


def _in_flow_order(problem: Problem) -> list[str]:
    """The machines in a topological order, as near to the problem's own as the arcs allow."""
    ids = [machine.id for machine in problem.machines]
    number = {machine: position for position, machine in enumerate(ids)}
    waiting = [0] * len(ids)
    successors: list[list[int]] = [[] for _ in ids]
    for before, after in problem.precedence:
        successors[number[before]].append(number[after])
        waiting[number[after]] += 1
    ready = [machine for machine, count in enumerate(waiting) if not count]
    order = []
    while ready:
        machine = heapq.heappop(ready)
        order.append(ids[machine])
        for successor in successors[machine]:
            waiting[successor] -= 1
            if not waiting[successor]:
                heapq.heappush(ready, successor)
    return order
