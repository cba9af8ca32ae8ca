"""Closing the gap on transport: every partition into compositions that lies within it is bounded in exact numbers."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from fractions import Fraction
from itertools import combinations

import numpy as np

from ....decomposition.engines.choice import Engines
from ....decomposition.engines.program import Column, Row
from ....decomposition.runtime.compiled import Ints
from ....decomposition.runtime.deadline import Deadline, OutOfTimeError
from ..network import RoutingNetwork
from ..parameters import PARAMETERS
from .master import Priced
from .pricer import Composition, RoutingPricer

Surcharge = Callable[[Sequence[Composition]], Fraction | None]

_DENOMINATORS = (10**3, 10**6, 10**12)  # the simplest duals are tried first
_STAFFING_STEPS = 1000
_MOST_CELLS = 200  # each is a level of recursion


class Partitions:
    """A partition costs at least the Lagrangian bound plus the losses of its compositions.

    `cutoff` falls to the least bound of any partition, and `best` is that partition. If `surcharge` is given, it is
    added to each bound: what the partition's stations must cost beyond those of any design, or None if it has none.
    """

    def __init__(
        self,
        pricer: RoutingPricer,
        proven: Priced,
        cutoff: Fraction,
        deadline: Deadline,
        surcharge: Surcharge | None = None,
    ) -> None:
        self._pricer, self._proven, self._deadline, self._surcharge = pricer, proven, deadline, surcharge
        self._by_first: dict[int | None, list[tuple[float, Composition]]] = defaultdict(list)
        self._steps, self.best = PARAMETERS.most_covers, list[Composition]()
        self._lower(cutoff)

    def search(self, engines: Engines) -> bool:
        """Whether all within the gap were tried, so that `cutoff` is a bound on all partitions."""
        pricer, network, (duals, excess, _) = self._pricer, self._pricer.network, self._proven
        if (scanned := pricer.scan(duals, excess, self._gap, PARAMETERS.most_listed, self._deadline)) is None:
            return False
        rules = _type_rules(network)
        for loss, composition in sorted(scanned[1]):
            if _keeps(composition, rules, pricer.sizes.stock):
                self._by_first[_first_type(composition)].append((loss, composition))
        try:
            for cells in self._covers(tuple(pricer.sizes.stock.tolist()), 0.0, [], 0):
                self._steps -= len(network.links) * len(cells)
                if (least := least_transport(network, cells, self.cutoff, engines, self._deadline)) >= self.cutoff:
                    continue
                self._steps -= _STAFFING_STEPS * bool(self._surcharge)
                more = self._surcharge(cells) if self._surcharge else 0
                if more is not None and least + more < self.cutoff:
                    self.best = cells
                    self._lower(least + more)
        except OutOfTimeError:
            return False
        return True

    @property
    def cell_of(self) -> Ints:
        kinds = range(len(self._pricer.sizes.stock))
        return np.array([cell for k in kinds for cell, own in enumerate(self.best) for _ in range(own[k])], np.int64)

    def _lower(self, cutoff: Fraction) -> None:
        self.cutoff, self._gap = cutoff, float(cutoff / self._pricer.network.total) - self._proven.bound + 1e-12

    def _covers(
        self, left: Composition, lost: float, chosen: list[Composition], at: int
    ) -> Iterator[list[Composition]]:
        """Each cell has the first type that is left. Those with the same first type come in the order of the list."""
        first, (fewest, most) = _first_type(left), self._pricer.cells
        if first is None and fewest <= len(chosen) <= most:
            yield chosen
        options = self._by_first[first]
        for place in range(at if chosen and _first_type(chosen[-1]) == first else 0, len(options)):
            loss, composition = options[place]
            if lost + loss >= self._gap:
                break
            self._steps -= 1
            if self._steps < 0 or self._deadline.flag[0] or len(chosen) > _MOST_CELLS:
                raise OutOfTimeError
            if min(rest := tuple(map(int.__sub__, left, composition))) >= 0:
                yield from self._covers(rest, lost + loss, [*chosen, composition], place)


def least_transport(
    network: RoutingNetwork, cells: Sequence[Composition], enough: Fraction, engines: Engines, deadline: Deadline
) -> Fraction:
    """A bound on the transport of these cells, from a linear program in the share of each visit that each cell does.

    A link is kept in a cell for no more than the share of either end. The engine only suggests the duals.
    """
    prices = network.prices
    unit = Fraction(math.gcd(*(p.numerator for p in prices)), math.lcm(*(p.denominator for p in prices)))
    unit = max(unit, max(prices) / 10**6)
    costs: list[Fraction] = []
    rows: list[tuple[Mapping[int, Fraction | int], int]] = []  # each sum is at most its side
    shares: list[dict[int, int]] = [{} for _ in network.kinds]
    for cell, composition in enumerate(cells):
        loads: dict[int, dict[int, Fraction | int]] = defaultdict(dict)
        for visit, kind in enumerate(network.kinds):
            if composition[kind]:
                shares[visit][cell] = len(costs)
                loads[kind][len(costs)] = network.shares[visit]
                costs.append(Fraction(0))
        rows += ((load, composition[kind]) for kind, load in loads.items())
    rows += ((dict.fromkeys(own.values(), 1), 1) for own in shares)
    for one, other in network.links:
        for cell in shares[one].keys() & shares[other].keys():
            rows += (({len(costs): 1, shares[end][cell]: -1}, 0) for end in (one, other))
            costs.append(-prices[network.products[one]] / unit)

    with closing(engines.linear_program()) as program:
        program.add_columns([Column(float(cost), (), ()) for cost in costs])
        program.add_rows([Row(list(row), list(map(float, row.values())), upper=side) for row, side in rows])
        if (solution := program.solve(deadline)) is None:
            raise OutOfTimeError
    best = Fraction(0)
    for denominator in _DENOMINATORS:
        reduced, bound = list(costs), Fraction(0)
        for (row, side), suggested in zip(rows, solution.duals.tolist(), strict=True):
            if suggested < 0:
                dual = Fraction(suggested).limit_denominator(denominator)
                bound += dual * side
                for variable, coefficient in row.items():
                    reduced[variable] -= dual * coefficient
        best = max(
            best, network.total + unit * (bound + sum(cost for cost in reduced if cost < 0))
        )  # no share is over 1
        if best >= enough:
            break
    return best


def _first_type(composition: Composition) -> int | None:
    return next((kind for kind, count in enumerate(composition) if count), None)


def _type_rules(network: RoutingNetwork) -> list[tuple[int, int, bool]]:
    """Pairs of types, perhaps one type twice, all of whose machines must be together, or apart."""
    rules = []
    for together, groups in ((True, network.problem.together), (False, network.problem.apart)):
        pairs = {pair for group in groups for pair in combinations(sorted({network.number[m] for m in group}), 2)}
        for (one, other), count in Counter((network.kind_of[a], network.kind_of[b]) for a, b in pairs).items():
            ones, others = len(network.machines(one)), len(network.machines(other))
            if count == (math.comb(ones, 2) if one == other else ones * others):
                rules.append((one, other, together))
    return rules


def _keeps(composition: Composition, rules: Sequence[tuple[int, int, bool]], stock: Ints) -> bool:
    def kept(one: int, other: int, together: bool) -> bool:
        counts = composition[one], composition[other]
        return counts in ((0, 0), (stock[one], stock[other])) if together else min(counts) <= (one == other)

    return all(kept(*rule) for rule in rules)
