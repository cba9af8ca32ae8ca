"""All the cells that a design within some ceiling can use."""

from dataclasses import dataclass, replace
from typing import Self

from ...benders.oracle import Judge
from ...model.graph import from_members
from ...runtime.compiled import Floats, Ints
from ...stations.bounds.dual_feasible import dearest_tariff
from ...stations.bounds.plans import Plans, can_plan
from ..cells import Cells, Region
from ..cuts import Cut, station_cut
from ..master import USED
from ..pricing.pricer import Proof

VIOLATION = 0.005
"""In stations. A mix that uses less than this too much is not worth a cut."""


@dataclass
class Pool:
    """Holds the cells of each partition of the region that has no more transport than `reach`, and that could run on
    so many stations. Their plans are listed when the first cut needs them."""

    judge: Judge
    region: Region
    proof: Proof
    cells: Cells
    stations: int
    floor: int  # all with less transport have been settled
    reach: int
    strong_cuts: bool = True
    plans: Plans | None = None

    @property
    def ceiling(self) -> int:
        """The most transport that is still looked for."""
        return min(self.reach, self.judge.shop.ceiling(self.judge.search.cost, self.stations))

    def subset(self, chosen: Ints) -> Self:
        return replace(self, cells=self.cells[chosen], plans=self.plans.select(chosen) if self.plans else None)

    def partition(self, chosen: Ints) -> Ints:
        return from_members(self.judge.shop.count, self.cells.members[chosen])

    def settle(self, chosen: Ints) -> bool:
        """Put the partition of these cells to the judge, and return whether it was refuted."""
        return self.judge.settle(self.partition(chosen), self.stations)

    def violated_station_cut(self, chosen: Ints, amounts: Floats) -> Cut | None:
        """A cut against a mix of cells that uses more stations than there are, if a tariff shows that it does."""
        shop = self.judge.shop
        if not (self.strong_cuts and can_plan(shop.line, shop.largest)):
            return None
        chosen, amounts = chosen[amounts > USED], amounts[amounts > USED]
        plans = self.plans.select(chosen) if self.plans else self.plan(self.cells[chosen])
        if plans is None:
            return None
        tariff, used = dearest_tariff(shop.line, plans, amounts, self.stations)
        self.judge.meter.spent += 100 * len(plans.each)
        if used < self.stations + VIOLATION:
            return None
        self.plans = self.plans or self.plan(self.cells)
        if self.plans is None:
            return None
        self.judge.meter.spent += len(self.plans.each)
        self.judge.search.statistics["cuts"] += 1
        return station_cut(shop, self.cells, self.plans, tariff, self.stations)

    def plan(self, cells: Cells) -> Plans | None:
        self.judge.meter.spent += 250 * len(cells)
        return self.judge.subproblem.planner.plans(cells.members, self.judge.search.deadline)
