"""The exact check of chosen lots against the plant's own tables. It shares no logic with the search or the stages."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations, pairwise

from ...instances.errors import quote
from ...instances.model.audit import audit
from ...instances.model.design import Design
from ...instances.model.products import MachineType, Operation, Product
from ..stages.clock import timely
from ..stages.preparation import Preparation

_ROUNDING = 1 + Fraction(1, 10**10)  # Stage 1 may round set-ups up, at their twelfth digit


class RouteAudit:
    """Of a preparation it trusts only how many machines each type has, and their names.

    `faults` has what is wrong with its lots, and where its problem is not the one that they make.
    """

    def __init__(self, preparation: Preparation) -> None:
        self._preparation, plant = preparation, preparation.plant
        self._settings, self._types = plant.settings, {kind.id: kind for kind in plant.machines}
        self._counts = {count.type: count for count in preparation.machines}
        self._running, self._tending, self._made = (defaultdict[str, Fraction](Fraction) for _ in range(3))
        self._transport, self._order = defaultdict[frozenset[str], Fraction | int](int), set[tuple[str, str]]()
        self.faults = list(self._lot_faults())
        self.faults = self.faults or [*self._load_faults(), *self._transport_faults()]

    def __call__(self, design: Design) -> list[str]:
        """Every rule that the lots break, or the design with them."""
        if faults := self.faults or audit(self._preparation.problem, design):
            return faults
        legs = [station.front for station in design.stations] + [station.back for station in design.stations[::-1]]
        place = {machine: number for number, leg in enumerate(legs) for machine in leg}
        against = self._order - {(arc.source, arc.target) for arc in self._preparation.backflow}
        return [f"units flow back from {quote(a)} to {quote(b)} unlisted" for a, b in against if place[a] > place[b]]

    def _lot_faults(self) -> Iterator[str]:
        products = {product.id: product for product in self._preparation.plant.products}
        times = {
            name: [self._times(product, step) for step in product.operations] for name, product in products.items()
        }
        for lot in timely(self._preparation.lots):
            product, route = products.get(lot.product), lot.route
            if not product or lot.units <= 0 or not self._can_take(product, route):
                yield f"lot {quote(lot.id)} is not some units of a product on machines of its types"
                continue
            self._made[product.id] += lot.units
            for machine, (running, tending) in zip(route, times[product.id], strict=True):
                if machine:
                    self._running[machine] += lot.units * running
                    self._tending[machine] += lot.units * tending
            self._follow(product, route, lot.units * product.transport_cost)
        for product in products.values():
            if self._made[product.id] != product.demand:
                yield f"the lots of {quote(product.id)} do not add up to its demand"

    def _can_take(self, product: Product, route: tuple[str | None, ...]) -> bool:
        machines = (self._counts[step.machine].ids or (None,) for step in product.operations)
        return len(route) == len(product.operations) and all(at in ids for at, ids in zip(route, machines, strict=True))

    def _times(self, product: Product, step: Operation) -> tuple[Fraction, Fraction]:
        """What a piece takes of one machine, and of its operator."""
        pieces, kind = step.lot_size or product.lot_size, self._types[step.machine]
        setup = step.setup_time / pieces if step.setup_time and pieces and self._settings.setups != "ignore" else 0
        running = (step.time + setup) / (max(1, self._counts[kind.id].count) if kind.simultaneous else 1)
        return running, running if step.operator_time is None else step.operator_time + setup

    def _follow(self, product: Product, route: tuple[str | None, ...], price: Fraction) -> None:
        """Note the order that one lot asks for, and its transport."""
        steps = product.operations
        places = [machine or step.machine for machine, step in zip(route, steps, strict=True)]
        inside = {at for at, step in zip(places, steps, strict=True) if self._types[step.machine].role == "cell"}
        moves = [(places[before], at) for at, step in zip(places, steps, strict=True) for before in step.after]
        latest: list[set[str]] = []
        for at, step in zip(places, steps, strict=True):
            earlier = set[str]().union(*(latest[before] for before in step.after))
            self._order.update((other, at) for other in earlier if at in inside)
            latest.append({at} if at in inside else earlier)
        if self._settings.transport != "moves":
            sets = {at: {at} for at in places}
            for one, other in moves or pairwise(places):
                if sets[one] is not sets[other]:
                    sets[one] |= sets[other]
                    sets |= dict.fromkeys(sets[other], sets[one])
            moves = [(one, other) for one, other in combinations(inside, 2) if sets[one] is sets[other]]
        amount = price.numerator if price.denominator == 1 else price
        for move in moves:
            if move[0] != move[1] and inside.issuperset(move):
                self._transport[frozenset(move)] += amount

    def _load_faults(self) -> Iterator[str]:
        demand, problem = sum(self._made.values()), self._preparation.problem
        for name, count in self._counts.items():
            for machine in count.ids if self._types[name].role == "cell" else ():
                if self._running[machine] > self._capacity(self._types[name]):
                    yield f"machine {quote(machine)} is over its capacity"
                if not self._tending[machine] <= problem.times[machine] * demand <= self._tending[machine] * _ROUNDING:
                    yield f"the time of machine {quote(machine)} is not that of its lots"

    def _capacity(self, kind: MachineType) -> Fraction:
        return (kind.capacity or self._settings.horizon or Fraction(0)) * (kind.availability or 1)

    def _transport_faults(self) -> Iterator[str]:
        stated = {frozenset((one, other)): cost for one, other, cost in self._preparation.problem.transport if cost}
        if stated != {pair: cost for pair, cost in self._transport.items() if cost}:
            yield "the problem's transport is not that of its lots"
