"""Column generation: a lower bound on the transport of a region's partitions."""

from collections.abc import Iterator
from contextlib import closing

import numpy as np

from ..benders.oracle import Judge
from ..engines.choice import Engines
from ..runtime.compiled import Floats
from ..runtime.effort import MILLISECOND
from .cells import Cells, Prices, Region
from .master import USED, Mix, RestrictedMaster
from .pricing.pricer import Pricer, Proof
from .stabilisation import RISE, centred

HOT, COLD, COOLING = 0.04, 0.0004, 0.85
"""The smoothed master's temperatures, as shares of a typical cell's cost."""

MOST_ROUNDS = 150
SOUGHT, KEPT = 6, 35
"""In temperatures: the reduced cost up to which cells are looked for, and kept."""

PRICING_EFFORT = 1000 * MILLISECOND
SMOOTHING = 0.3


class Relaxation:
    """`bound` and `proof` are always true. `cells` and `amounts`, the latest mix, only guide.

    The proof keeps the smoothed master's prices even where the simplex bounds better, since its corner prices leave
    countless cells at zero reduced cost.
    """

    def __init__(self, judge: Judge, region: Region, cells: Cells, proof: Proof | None = None) -> None:
        self.region = region
        self.cells = cells[region.admits(judge.shop, cells)]
        self.amounts: Floats | None = None
        prices = proof.prices if proof else Prices(np.zeros(judge.shop.count), 0)
        # A region's cells are among its parent's, so the parent's prices hold for it.
        self.proof = Proof(prices, sum(map(int, prices.machines)) + int(prices.cell) * region.count_at(prices.cell))
        self.bound = self.proof.bound
        self._judge, self._deadline = judge, judge.search.deadline
        self._effort = PRICING_EFFORT  # grows for as long as exact pricing has to hurry

    def pricer(self) -> Pricer:
        return Pricer(self._judge.shop, self.region, self._judge.meter, self._judge.search.seed)

    def centre(self, ceiling: int) -> Iterator[None]:
        """Generate cells for the smoothed master as it cools, until it is cold or the bound passes the ceiling."""
        shop, pricer = self._judge.shop, self.pricer()
        prices, typical = self._first_prices()
        heat = HOT
        for turn in range(1, MOST_ROUNDS + 1):
            temperature, before = heat * typical, prices
            starts = self._cheapest(self.cells, prices, shop.count // 2).members
            self._add(self._new(pricer, pricer.quick(prices, starts, SOUGHT * temperature, self._deadline)))
            prices = centred(shop, self.region, self.cells, prices, temperature)
            self._judge.meter.spent += 5 * self.cells.members.size + MILLISECOND // 4
            self.cells = self._cheapest(self.cells, prices, 40 * shop.count)
            self.cells = self.cells[self.cells.reduced_costs(prices) < KEPT * temperature]
            if heat <= COLD or turn % 8 == 0 or turn == MOST_ROUNDS:
                effort = self._effort if heat <= COLD else PRICING_EFFORT // 8
                found, proof = self._price_exactly(pricer, prices, effort)
                self.proof, missed = max(self.proof, proof, key=lambda proof: proof.bound), self._new(pricer, found)
                if self.bound > ceiling or (heat <= COLD and not missed and not pricer.hurried):
                    return
                self._add(missed)
                self._effort *= 3 if heat <= COLD and pricer.hurried else 1
                heat = max(heat, 2 * COLD) if missed else heat
            if np.mean(prices.machines - before.machines) < RISE / 2 * temperature:  # else they are still far too low
                heat *= COOLING
            yield

    def _first_prices(self) -> tuple[Prices, float]:
        """The parent's, or the costs of a partition's cells shared among their machines. Also a cell's typical cost."""
        shop, prices, bound = self._judge.shop, self.proof.prices, self.proof.bound
        if bound <= 0:
            shares = self.cells.costs / (self.cells.members < shop.count).sum(axis=1)
            holds = self.cells.incidence(shop.count)
            prices = Prices(holds @ shares / np.maximum(1, holds.sum(axis=1)), 0.0)
            bound = prices.machines.sum() or shop.all_transport / 2
        return prices, max(1.0, bound / self.region.min_cells)

    def _add(self, cells: Cells) -> None:
        self.cells += cells
        self._judge.search.statistics["columns"] += len(cells)

    def solve(self, engines: Engines, ceiling: int) -> Iterator[None]:
        """Add cells with negative reduced cost until none is left, or the bound passes the ceiling."""
        shop, pricer = self._judge.shop, self.pricer()
        with closing(RestrictedMaster(engines, shop.count, self.region, ceiling, self._judge.meter)) as master:
            self.cells, self.amounts = self._cheapest(self.cells, self.proof.prices, 4 * shop.count), None
            master.add_cells(self.cells)
            while self.bound <= ceiling and (mix := master.solve(self._deadline)):
                self.amounts = None if mix.artificial else mix.amounts
                cells = self._quick(pricer, mix) or self._exact(pricer, mix)
                if not cells:
                    return
                self._replace(master, mix, cells)
                yield

    def _quick(self, pricer: Pricer, mix: Mix) -> Cells | None:
        """Price part of the way from the proof's prices to the linear program's, which swing wildly (Wentges)."""
        starts = self.cells.members[mix.amounts > USED]
        for share in (SMOOTHING, 1):
            prices = self.proof.prices.towards(mix.prices, share)
            if cells := self._improving(pricer, pricer.quick(prices, starts, 0, self._deadline), mix):
                return cells
        return None

    def _exact(self, pricer: Pricer, mix: Mix) -> Cells | None:
        grain = self._judge.shop.grain
        if -(-self.bound // grain) * grain >= mix.cost * (1 - 1e-9):
            return None
        return self._improving(pricer, self._price_exactly(pricer, mix.prices, 4 * self._effort)[0], mix)

    def _price_exactly(self, pricer: Pricer, prices: Prices, effort: int) -> tuple[Cells, Proof]:
        self._judge.search.statistics["exact_pricings"] += 1
        cells, proof = pricer.exact(prices, effort, self._deadline) or (self.cells[np.arange(0)], self.proof)
        self.bound = max(self.bound, proof.bound)
        return cells, proof

    def _improving(self, pricer: Pricer, cells: Cells, mix: Mix) -> Cells:
        cells = self._new(pricer, cells[cells.reduced_costs(mix.prices) < -1e-8 * mix.cost])
        return self._cheapest(cells, mix.prices, 10 + self._judge.shop.count)

    def _new(self, pricer: Pricer, cells: Cells) -> Cells:
        return cells[~np.isin(pricer.keys(cells), pricer.keys(self.cells))]

    def _cheapest(self, cells: Cells, prices: Prices, most: int) -> Cells:
        return cells[np.argsort(cells.reduced_costs(prices), kind="stable")[:most]]

    def _replace(self, master: RestrictedMaster, mix: Mix, cells: Cells) -> None:
        """Bring cells in. Once there are many, the dearer half goes."""
        if len(self.cells) > 1000 + 12 * self._judge.shop.count:
            reduced = self.cells.reduced_costs(mix.prices)
            dropped = (reduced > max(float(np.median(reduced)), 1e-6 * mix.cost)) & (mix.amounts <= USED)
            master.drop_cells(dropped)
            self.cells = self.cells[~dropped]
        master.add_cells(cells)
        self._add(cells)
        self.amounts = None
