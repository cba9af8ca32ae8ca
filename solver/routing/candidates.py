"""From cells, and a wish for the lots, to lots that fit and to their design."""

from collections.abc import Sequence
from fractions import Fraction

from ...decomposition.engines.choice import Engines
from ...decomposition.methods import best_stations
from ...decomposition.runtime.compiled import Ints
from ...decomposition.runtime.deadline import Deadline
from ...instances.errors import InputError
from ...instances.model.audit import cell_faults, cost
from ...instances.model.design import Design
from ..stages.pipeline import with_routes
from .flows import cheapest_wishes
from .ledger import Lots, RouteLedger
from .naming import renamed
from .network import ProductFlow, RoutingNetwork
from .packing import Packer, Wish
from .pairing import Plan


class RoutedDesigns:
    """Makes designs, and offers them to the ledger. `seconds` is what the stations of each may take."""

    def __init__(
        self, ledger: RouteLedger, network: RoutingNetwork, engines: Engines, seconds: float, start: Design | None
    ) -> None:
        self._ledger, self._network, self._engines, self._seconds = ledger, network, engines, seconds
        placed = start and sorted(machine for cell in start.cells for machine in cell) == sorted(network.ids)
        self._former = network.cell_of(start.cells) if start and placed else None
        self._whole = not _has_broken_units(network, network.flows(ledger.base.lots))
        self._tried: dict[tuple[tuple[int, ...], tuple[ProductFlow, ...]], Fraction | None] = {}
        self.unstaffed: Lots | None = None  # the last for whose cells no stations were found

    def attempt(self, cell_of: Ints, plan: Plan, wishes: Sequence[Wish], deadline: Deadline) -> Fraction | None:
        """The cost of the design that these cells lead to, unless there is none or it cannot be the best."""
        network = self._network
        if not self._keep_the_rules(cell_of):
            return None
        if (flows := self._cheapest(cell_of, plan, wishes, deadline)) is None:
            return None
        transport = network.transport(flows, cell_of)
        if not self._ledger.would_keep(transport + self._ledger.least_wages, len(flows)):
            return None
        if (key := (tuple(cell_of.tolist()), tuple(flows))) not in self._tried:
            self._tried[key] = self._staff(cell_of, flows)
        return self._tried[key]

    def reroute(self, cell_of: Ints, plan: Plan, deadline: Deadline) -> None:
        """The same, beginning from the best lots so far."""
        best = self._ledger.best
        flows = self._network.flows((best.lots.preparation if best else self._ledger.base).lots)
        wishes = [Wish(product, units, tuple(cell_of[list(at)].tolist()), at) for product, units, at in flows]
        self.attempt(cell_of, plan, wishes, deadline)

    def _keep_the_rules(self, cell_of: Ints) -> bool:
        return not any(cell_faults(self._network.problem, Design(self._network.cells(cell_of))))

    def _cheapest(
        self, cell_of: Ints, plan: Plan, wishes: Sequence[Wish], deadline: Deadline
    ) -> list[ProductFlow] | None:
        """The wishes as they pack, or the linear program's lots. Units stay whole wherever they can."""
        network, packer = self._network, Packer(self._network, cell_of, plan)
        if (start := packer.pack(wishes, whole=False)) is None:
            return None
        options = [start]
        for wished in cheapest_wishes(network, cell_of, plan, start, self._engines, deadline):
            options += filter(None, [packer.pack(wished, whole=self._whole)])
        merits = [(_has_broken_units(network, own), network.transport(own, cell_of), len(own)) for own in options]
        best = merits.index(min(merits))
        return None if self._whole and merits[best][0] else options[best]

    def _staff(self, cell_of: Ints, flows: Sequence[ProductFlow]) -> Fraction | None:
        if self._former is not None:
            near = renamed(self._network, cell_of, flows, self._former)
            cell_of, flows = near if self._keep_the_rules(near[0]) else (cell_of, flows)
        try:
            lots = Lots(with_routes(self._ledger.base, map(self._network.route, flows)))
        except InputError:  # parts of units may make numbers too long for a problem
            return None
        with self._ledger.deadline.part(self._seconds) as deadline:
            design = best_stations(lots.problem, self._network.cells(cell_of), deadline, self._ledger.seed).design
        if design is None:
            self.unstaffed = lots
            return None
        self._ledger.challenge(lots, design)
        return cost(lots.problem, design)


def _has_broken_units(network: RoutingNetwork, flows: Sequence[ProductFlow]) -> bool:
    """Whether any are split beyond the one part of a unit that a demand may end with."""
    parts = [Fraction(0)] * len(network.demands)
    for flow in flows:
        parts[flow.product] += flow.units % 1
    return any(part >= 1 for part in parts) or len(flows) - sum(flow.units % 1 == 0 for flow in flows) > sum(
        map(bool, parts)
    )
