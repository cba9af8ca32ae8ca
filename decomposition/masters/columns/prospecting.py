"""The master as a heuristic: the cheapest partitions that leave some stations to spare.

The proof meets partitions in order of cost, and where idle time is scarce nearly all of them fail. Those that pass the
station cuts with room to spare are dearer, but far more often work. Nothing here proves anything, so a pool may be
searched far beyond its reach.
"""

from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...compiled import Ints
from ...effort import MILLISECOND
from ...engines.choice import Engines
from ...graph import as_members
from ...judge import Judge
from ...stations.plans import can_plan
from .pool import Pool
from .pool_search import PoolSearch
from .region import Region, costed
from .relaxation import Relaxation

SPARES = (1.0, 0.5, 0.33, 0.24, 0.17, 0.1, 0.0)
"""In stations."""

CELLS = 30_000
LISTING_EFFORT = 1000 * MILLISECOND
EFFORT = 300
"""For each partition, times the square of the machines."""

HEAD_START = 200 * MILLISECOND
"""With this, and a quarter of the effort, the lower number of stations waits for the higher."""


@dataclass
class _Leads(Pool):
    spare: float = 0.0

    @property
    def usable_stations(self) -> float:
        return self.stations - self.spare

    def settle(self, chosen: Ints) -> bool:
        judge, cell_of = self.judge, self.partition(chosen)
        effort = 5 * MILLISECOND + EFFORT * judge.shop.count**2
        judge.asked += 1
        answer = judge.subproblem.decide(cell_of, self.stations, effort, judge.search.deadline)
        if answer.station_of is not None:
            judge.offer(cell_of, answer.station_of)
            judge.staff(cell_of, effort)
        return False


def prospect(judge: Judge, cell_of: Ints) -> Generator[None]:
    """Share the effort among the numbers of stations and the spares that could still beat the best design."""
    shop, search = judge.shop, judge.search
    relaxation = Relaxation(judge, Region.whole(shop), costed(shop, as_members(cell_of, shop.largest)))
    yield from relaxation.centre(shop.all_transport)
    proof = relaxation.proof
    gap = max(0, shop.ceiling(search.cost, shop.min_stations) - proof.bound)
    listing = relaxation.pricer().within(proof, gap, CELLS, LISTING_EFFORT, search.deadline)
    if listing is None or not len(listing[0]):
        return
    pool = _Leads(judge, relaxation.region, proof, listing[0], 0, 0, shop.all_transport)
    pool.plans = pool.plan(pool.cells) if can_plan(shop.line, shop.largest) else None
    searches: dict[tuple[int, float], Iterator[int]] = {}
    spent: dict[tuple[int, float], float] = {}
    with Engines(search) as engines:
        while True:
            levels = judge.promising_stations(proof.bound)
            options = [(stations, spare) for stations in levels for spare in (SPARES if pool.plans else SPARES[-1:])]
            option = min(
                options,
                key=lambda option: (spent.get(option, 0) + HEAD_START) * (1 + 3 * levels.index(option[0])),
                default=None,
            )
            if option is None or spent.get(option) == np.inf:
                return
            if option not in searches:
                searches[option] = PoolSearch(engines, replace(pool, stations=option[0], spare=option[1])).bounds()
            before = judge.meter.spent
            ended = next(searches[option], None) is None
            spent[option] = np.inf if ended else spent.get(option, 0) + judge.meter.spent - before + 1
            yield
