"""One thread's view of a search, and what it takes to beat the best design."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..runtime.compiled import Ints
from .search import Search
from .shop import Shop


class Found(NamedTuple):
    """A design, in the shop's numbers."""

    cell_of: Ints
    station_of: Ints


class Incumbent:
    """The best design so far. Safe to share between threads."""

    def __init__(self, search: Search, shop: Shop) -> None:
        self._search, self._shop = search, shop

    def found(self) -> Found | None:
        shop, design = self._shop, self._search.design
        return design and Found(shop.numbered(design.cells), shop.numbered(each.machines for each in design.stations))

    def ceiling(self, stations: int) -> int:
        """The most scaled transport with which a design on so many stations would beat it."""
        return self._shop.ceiling(self._search.cost, stations)

    def most_stations(self, cell_of: Ints) -> int:
        """The most stations with which these cells would beat it."""
        return self.most_stations_at(self._shop.exact_transport(cell_of))

    def most_stations_at(self, transport: Fraction) -> int:
        shop, best, wage = self._shop, self._search.cost, self._shop.problem.station_cost
        if best is None:
            return shop.max_stations
        room = best - transport
        if not wage:
            return shop.max_stations if room > 0 else 0
        return min(shop.max_stations, shop.problem.fewest_stations - (-room // wage) - 1)

    def challenge(self, cell_of: Ints, station_of: Ints) -> None:
        """Offer a design if it is better, and keeps the rules that kernels see only roughly."""
        if len(np.unique(station_of)) <= self.most_stations(cell_of) and self._shop.keeps(cell_of, station_of):
            self._search.offer(self._shop.design(cell_of, station_of))


class Worker:
    """For one thread at a time."""

    def __init__(self, search: Search, shop: Shop, seed: int = 0) -> None:
        self.search, self.shop, self.seed = search, shop, seed
        self.deadline, self.parameters = search.deadline, search.parameters
        self.meter = search.measures.new_meter()
        self.incumbent = Incumbent(search, shop)
        self.dense = 2 * len(shop.pairs) > self.parameters.generation.dense * shop.largest * shop.count

    def uses(self, part: str) -> bool:
        return part not in self.search.without

    def note_model(self, variables: int, rows: int) -> None:
        """The statistics give the most that any of a method's models had."""
        statistics = self.search.statistics
        statistics["variables"] = max(statistics["variables"], variables)
        statistics["rows"] = max(statistics["rows"], rows)
