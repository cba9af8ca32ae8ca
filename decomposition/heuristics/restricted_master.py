"""The master as a heuristic: cheaper cells than annealing has found, stations aside.

Nothing here proves anything, so a pool may be searched far beyond its reach.
"""

from collections.abc import Callable, Generator
from dataclasses import dataclass, field

from ..benders.oracle import Judge
from ..columns.cells import Region, costed
from ..columns.enumeration.pool import Pool
from ..columns.enumeration.search import PoolSearch
from ..columns.relaxation import Relaxation
from ..engines.choice import Engines
from ..model.graph import as_members
from ..runtime.compiled import Ints
from ..runtime.effort import MILLISECOND

CELLS = 30_000
LISTING_EFFORT = 1000 * MILLISECOND


@dataclass
class _Leads(Pool):
    cheapest: Callable[[], Ints] = field(kw_only=True)
    keep: Callable[[Ints], None] = field(kw_only=True)

    @property
    def ceiling(self) -> int:
        shop = self.judge.shop
        return min(self.reach, shop.transport(self.cheapest()) - shop.grain)

    def settle(self, chosen: Ints) -> bool:
        self.keep(self.partition(chosen))
        return False


def prospect(judge: Judge, cheapest: Callable[[], Ints], keep: Callable[[Ints], None]) -> Generator[None]:
    """Pass on partitions with less transport than the cheapest so far, until one pool has no more."""
    shop, search = judge.shop, judge.search
    relaxation = Relaxation(judge, Region.whole(shop), costed(shop, as_members(cheapest(), shop.largest)))
    yield from relaxation.centre(shop.transport(cheapest()))
    proof = relaxation.proof
    gap = shop.transport(cheapest()) - shop.grain - proof.bound
    listing = relaxation.pricer().within(proof, gap, CELLS, LISTING_EFFORT, search.deadline) if gap >= 0 else None
    if listing is None or not len(listing[0]):
        return
    stations, reach = shop.max_stations, shop.all_transport
    pool = _Leads(judge, relaxation.region, proof, listing[0], stations, 0, reach, False, cheapest=cheapest, keep=keep)
    with Engines(search) as engines:
        for _ in PoolSearch(engines, pool).bounds():
            yield
