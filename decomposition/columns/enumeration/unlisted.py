"""A bound on the partitions that a pool misses: those with an *outsider*, a cell too dear to be listed.

The proof's prices say only that they cost the pool's gap more than its bound. But where the pool's cells waste
stations, it takes several outsiders to make up for them, and each costs the gap. So the pool's linear program is solved
with station cuts, and with outsiders that are better than any can be: they hold any machines, cost just the gap above
their prices, and waste as little as the tariff allows.

The linear program only suggests prices. The proof is in `_Program.bound`, `_Program._outside` and `least_waste`.
"""

import math
from contextlib import closing

import numpy as np

from ...engines.choice import Engines
from ...runtime.compiled import Floats, Ints
from ...stations.bounds.dual_feasible import RAMPS, dearest_tariff
from ...stations.bounds.plans import Plans, can_plan
from ..cells import Cells
from ..cuts import station_cut
from ..master import USED, Mix, RestrictedMaster
from .pool import VIOLATION, Pool
from .relaxation import CUT_ENTRIES

MOST_CUTS = 30


def least_with_outsiders(engines: Engines, pool: Pool, gap: int, ceiling: int) -> int:
    """A bound on the transport of the region's partitions that run on the pool's stations and use a cell not in it.

    The pool must hold every cell whose reduced cost is within the gap. The work ends once the bound passes the ceiling.
    """
    judge, bound = pool.judge, pool.proof.bound + gap + 1
    if not (len(pool.cells) and can_plan(judge.shop.line, judge.shop.largest)):
        return bound
    pool.plans = pool.plans or pool.plan(pool.cells)
    if pool.plans is None:
        return bound
    with closing(RestrictedMaster(engines, judge.shop.count, pool.region, ceiling, judge.meter)) as master:
        program = _Program(master, pool, pool.plans, gap + 1)
        while bound <= ceiling and (mix := program.solve()):
            reduced = program.reduced_costs(mix)
            bound = max(bound, program.bound(mix, reduced, ceiling))
            if not (program.bring_in(reduced, -1e-7 * max(1, ceiling)) or program.separate(mix)):
                break
    return bound


def least_waste(tariff: Floats, parts: int) -> float:
    """In no balance is a cell with at most so many parts charged less than its work plus this, which is not positive.

    An own station is charged 1, which is at least its work. A part x is charged its work plus f(x) - x, and that is
    least at a point of the grid.
    """
    return parts * float((tariff - np.linspace(0, 1, len(tariff))).min())


class _Program:
    """The first columns are *places*: one machine in an outsider of the smallest size, or of the largest.

    The first cut asks for an outsider. The others are station cuts.
    """

    def __init__(self, master: RestrictedMaster, pool: Pool, plans: Plans, excess: int) -> None:
        self._master, self._pool, self._plans, self._shop = master, pool, plans, pool.judge.shop
        self._excess = excess  # no outsider has a lower reduced cost at the proof's prices
        self._coefficients: list[Floats] = []
        self._limits: list[float] = []
        self._wastes: list[float] = []  # for each station cut, no outsider's coefficient is less
        self._listed: Ints = np.zeros(0, np.int64)
        count, prices = self._shop.count, pool.proof.prices
        self._machines, self._shares = np.tile(np.arange(count), 2), 1 / np.repeat(pool.region.sizes(self._shop), count)
        costs = prices.machines[self._machines] + (prices.cell + excess) * self._shares
        master.add_cells(Cells(self._machines[:, None].astype(np.int16), costs.astype(np.int64)), shares=self._shares)
        master.add_cut(-self._shares, -1)
        self.bring_in(pool.cells.reduced_costs(prices), math.inf)

    def solve(self) -> Mix | None:
        """The mix, without the first cut's price: `_outside` itself counts one outsider or more."""
        mix = self._master.solve(self._pool.judge.search.deadline)
        return mix and mix._replace(cut_prices=mix.cut_prices[1:])

    def reduced_costs(self, mix: Mix) -> Floats:
        return mix.reduced_costs(self._pool.cells, self._coefficients.__getitem__, self._pool.judge.meter)

    def bound(self, mix: Mix, reduced: Floats, ceiling: int) -> int:
        """At any prices, a partition that keeps the station cuts costs at least what they earn, plus its cells' reduced
        costs: those inside the pool, and those outside. The cuts hold for outsiders as for any cell.
        """
        region, proven = self._pool.region, self._pool.proof.prices
        magnitude = ceiling + np.abs(proven.machines).sum() + (abs(proven.cell) + self._excess) * region.max_cells
        inside = region.max_cells * min(0, reduced.min())
        return math.ceil(mix.earned(region, np.array(self._limits), magnitude) + inside + self._outside(mix))

    def _outside(self, mix: Mix) -> float:
        """The least that the reduced costs of one outsider or more add up to.

        Each has the excess at the proof's prices. At the mix's it has that, less the rise in its machines' prices and
        in the price of a cell, less a discount for its waste: cut prices are not positive, so the least waste gives the
        most. No machine is in two outsiders, so at best they hold the machines whose prices rose most.
        """
        region, proven = self._pool.region, self._pool.proof.prices
        each = self._excess + proven.cell - mix.prices.cell - float(mix.cut_prices @ self._wastes)
        falls = np.append(0, np.cumsum(np.sort(proven.machines - mix.prices.machines)))  # for each number of machines
        smallest, largest = region.sizes(self._shop)
        counts = range(1, min(region.max_cells, self._shop.count // smallest) + 1)
        return min(count * each + falls[count * smallest : count * largest + 1].min() for count in counts)

    def bring_in(self, reduced: Floats, below: float) -> bool:
        """Add the pool's cheapest cells with a reduced cost below this. Return whether there were any."""
        wanted = np.setdiff1d(np.flatnonzero(reduced < below), self._listed, assume_unique=True)
        cells = wanted[np.argsort(reduced[wanted], kind="stable")[: 20 + self._shop.count]]
        in_cuts = np.array([np.zeros(len(cells)), *(coefficients[cells] for coefficients in self._coefficients)])
        self._master.add_cells(self._pool.cells[cells], in_cuts)
        self._listed = np.append(self._listed, cells)
        return len(cells) > 0

    def separate(self, mix: Mix) -> bool:
        """Add the station cut that the mix violates most. Return whether there was one."""
        pool, line = self._pool, self._shop.line
        places, amounts = np.split(mix.amounts, [len(self._shares)])
        plans = self._plans.select(self._listed[amounts > USED]).joined(_ideal_plans(line.max_shared_stations))
        stations = pool.stations - float(places @ line.times[self._machines]) / line.cycle
        tariff, used = dearest_tariff(line, plans, np.append(amounts[amounts > USED], places @ self._shares), stations)
        if used < stations + VIOLATION or len(self._limits) >= min(MOST_CUTS, CUT_ENTRIES // len(pool.cells)):
            return False
        pool.judge.meter.spent += 100 * len(plans.each) + len(self._plans.each)
        cut = station_cut(self._shop, pool.cells, self._plans, tariff, pool.stations)
        waste = least_waste(tariff, line.max_shared_stations)
        self._master.add_cut(np.append(waste * self._shares, cut.coefficients[self._listed]), cut.limit)
        self._coefficients.append(cut.coefficients)
        self._limits.append(cut.limit)
        self._wastes.append(waste)
        return True


def _ideal_plans(parts: int) -> Plans:
    """An outsider's plans, less its work: parts of any length, and own stations that are full."""
    length = np.linspace(0, 1, 2 * RAMPS + 1)
    each = np.column_stack([-parts * length, length * (parts > 0), length * (parts > 1)])
    return Plans(np.array([0, len(each)]), each)
