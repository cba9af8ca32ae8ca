"""Branch and bound over all balances of the given cells, with all sequences tried at once on each.

A station is peeled from both ends of the precedence graph. Dynamic programming over the machines that remain gives
the least sum of pairing bounds with which they can be finished. Only the audit decides whether a balance is valid.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from ...decomposition.runtime.deadline import Deadline
from ...instances.model.design import Design, Station
from .bounds import pairing_bound
from .levelling import Order
from .parameters import SequencingParameters
from .workload import Exact, Workload

_CACHED_NUMBERS = 10_000_000


class AllowanceSpentError(Exception):
    """The exact search has used up its effort or its time."""


class Allowance:
    """Effort that may be spent."""

    def __init__(self, effort: int, deadline: Deadline) -> None:
        self._left, self._flag = effort, deadline.flag

    def spend(self, effort: int) -> None:
        self._left -= effort
        if self._left < 0 or self._flag[0]:
            raise AllowanceSpentError


class _Peeled(NamedTuple):
    least: int  # with the best stations after it
    own: int
    front: int
    back: int


class Balances:
    """The ways to put the machines on stations that keep the precedence, the cycle time and the cells for an operator.

    Sets of machines are bits, in a topological order.
    """

    def __init__(self, workload: Workload, design: Design, allowance: Allowance) -> None:
        problem = workload.problem
        self._names = workload.in_flow_order
        number = {machine: index for index, machine in enumerate(self._names)}
        self._before, self._after = [0] * len(number), [0] * len(number)
        for before, after in problem.precedence:
            self._before[number[after]] |= 1 << number[before]
            self._after[number[before]] |= 1 << number[after]
        scale = math.lcm(problem.cycle_time.denominator, *(time.denominator for time in problem.times.values()))
        self._times = [int(problem.times[machine] * scale) for machine in self._names]
        self._cycle = int(problem.cycle_time * scale)
        cell_of = {machine: 1 << index for index, cell in enumerate(design.cells) for machine in cell}
        self._cell_bits = [cell_of[machine] for machine in self._names]
        self._most_cells = problem.limits.max_cells_per_station
        self._workload, self._cells, self._allowance = workload, design.cells, allowance
        self._all = (1 << len(number)) - 1
        self._work = cache(lambda leg: workload.of(self._machines(leg)))
        self._pairing, self._peelings = cache(self._pair), cache(self._peel)

    def bound(self, stations: int) -> Fraction | None:
        """No balance with so many stations has less imbalance. None if there is no balance."""
        peelings = self._peelings(self._all, stations, stations)
        return self._workload.as_time(peelings[0].least, stations) if peelings else None

    def below(self, stations: int, cutoff: list[Fraction], allowance: Allowance) -> Iterator[tuple[Design, Fraction]]:
        """Each balance whose bound is below `cutoff[0]`, which the caller may lower meanwhile, with that bound."""

        def extend(rest: int, peeled: tuple[_Peeled, ...], spent: int) -> Iterator[tuple[Design, Fraction]]:
            if not rest:
                built = (Station(self._machines(each.front), self._machines(each.back)) for each in peeled)
                yield Design(self._cells, tuple(built)), self._workload.as_time(spent, stations)
                return
            for each in self._peelings(rest, stations - len(peeled), stations):
                if self._workload.as_time(spent + each.least, stations) >= cutoff[0]:
                    break
                allowance.spend(1)
                yield from extend(rest ^ each.front ^ each.back, (*peeled, each), spent + each.own)

        return extend(self._all, (), 0)

    def _peel(self, rest: int, left: int, stations: int) -> list[_Peeled]:
        """Each next station after which `rest` can be finished on `left` stations in all, the most promising first."""
        members = [machine for machine in range(len(self._names)) if rest >> machine & 1]
        least_load = sum(self._times[machine] for machine in members) - (left - 1) * self._cycle
        found = []
        for front, front_load, cells in self._legs(members, rest, self._before, 0, 0):
            behind = [machine for machine in reversed(members) if not front >> machine & 1]
            for back, load, _ in self._legs(behind, rest ^ front, self._after, front_load, cells):
                inner = rest ^ front ^ back
                if load < least_load or inner == rest or (inner.bit_count() < left - 1 if left > 1 else inner):
                    continue
                if not front and not any(self._before[machine] & inner for machine in behind if back >> machine & 1):
                    continue  # it is also listed as a front, where it is the same one leg
                later = self._peelings(inner, left - 1, stations) if inner else []
                if later or not inner:
                    own = self._pairing(front, back, stations)
                    found.append(_Peeled(own + (later[0].least if inner else 0), own, front, back))
        return sorted(found)

    def _legs(
        self, members: list[int], rest: int, needs: list[int], load: int, cells: int
    ) -> list[tuple[int, int, int]]:
        """Each set that fits a station which has this load and these cells so far, with the load and cells after it."""
        legs = [(0, load, cells)]
        for machine in members:
            need, time, cell = needs[machine] & rest, self._times[machine], self._cell_bits[machine]
            self._allowance.spend(1 + len(legs) // 2)
            legs += [
                (leg | 1 << machine, load + time, cells | cell)
                for leg, load, cells in legs
                if leg & need == need and load + time <= self._cycle and (cells | cell).bit_count() <= self._most_cells
            ]
        return legs

    def _pair(self, front: int, back: int, stations: int) -> int:
        self._allowance.spend(4 + self._workload.length // 20)
        return pairing_bound(self._workload, self._work(front), self._work(back), stations)

    def _machines(self, leg: int) -> tuple[str, ...]:
        return tuple(name for machine, name in enumerate(self._names) if leg >> machine & 1)


class AllSequences:
    """Every sequence that begins with the rarest product. Any other is a rotation of one, with the same imbalance."""

    def __init__(self, workload: Workload, allowance: Allowance) -> None:
        self._workload, self._allowance = workload, allowance
        left = np.array([workload.counts], np.int16)
        orders = np.array([[left.argmin()]], np.int8)
        left[0, orders[0, 0]] -= 1
        for _ in range(workload.length - 1):
            rows, products = np.nonzero(left)
            orders, left = np.column_stack((orders[rows], products.astype(np.int8))), left[rows]
            left[np.arange(len(rows)), products] -= 1
        self._orders = orders
        self._of_station = lru_cache(_CACHED_NUMBERS // len(orders))(self._deviations)

    @staticmethod
    def are_few(counts: Sequence[int], parameters: SequencingParameters) -> bool:
        positions = math.factorial(sum(counts)) * min(counts) // math.prod(map(math.factorial, counts))
        return positions <= parameters.most_positions

    def best_for(self, design: Design) -> tuple[Order, Fraction]:
        count, legs_inside, total = len(design.stations), 0, 0
        for station in reversed(design.stations):
            lag = legs_inside + 1 if station.front and station.back else 0
            total = total + self._of_station(station, lag, count)
            legs_inside += bool(station.front) + bool(station.back)
        self._allowance.spend(count * len(self._orders) // 4)
        best = int(np.argmin(total))
        return tuple(self._orders[best].tolist()), self._workload.as_time(np.min(total), count)

    def _deviations(self, station: Station, lag: int, stations: int) -> Exact:
        """For each sequence, the station's deviation when its back is `lag` units behind its front."""
        workload = self._workload
        self._allowance.spend(self._orders.size * (1 if workload.work.dtype == np.int64 else 8))
        of_pair = workload.deviation(np.add.outer(workload.of(station.front), workload.of(station.back)), stations)
        return of_pair[self._orders, np.roll(self._orders, lag, axis=1)].sum(axis=1)
