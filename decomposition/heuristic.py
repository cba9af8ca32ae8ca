"""Finding good designs, in rounds that grow longer. Nothing here proves anything."""

import itertools
import math
from collections.abc import Generator, Iterator

import numpy as np

from .annealing.annealer import Found
from .compiled import Ints
from .judge import Judge
from .masters.columns.prospecting import prospect

FIRST_STEPS = 2000
"""Annealing steps for each machine in the first round."""

GROWTH = 1.6
MOST_STEPS = 1_000_000

STAFFING, PROSPECTING, DOUBTS = 4, 20, 3
"""The effort for each, for one annealing step."""

PROSPECTED_MACHINES = 250
"""Beyond this, a pool's linear program is too slow to be a heuristic."""

THRIFT = (0.06, 0.3)
"""The range of the price of transport in `Annealer.redesign`."""


class Heuristic:
    """Each round regroups, staffs the cheapest cells, trades transport for stations, and retries the doubts."""

    def __init__(self, judge: Judge) -> None:
        self.judge = judge
        self.cells: Ints | None = None  # the least transport found, stations aside
        self._shop, self._search = judge.shop, judge.search
        self._annealer = judge.subproblem.annealer
        self._turns = itertools.count()
        self._thrift = 2 * THRIFT[0]
        self._prospects: Generator[None] | None = None

    def rounds(self, patience: float = math.inf) -> Generator[None]:
        """Search until so many rounds running have found nothing better, pausing after each piece of work."""
        steps, idle_rounds = FIRST_STEPS, 0
        try:
            while idle_rounds < patience * (1 if self._search.design else 2):
                before = self._search.cost
                yield from self._round(int(steps * self._shop.count))
                steps = min(GROWTH * steps, MOST_STEPS)
                idle_rounds = idle_rounds + 1 if self._search.cost == before else 0
        finally:
            if self._prospects:
                self._prospects.close()

    def _round(self, steps: int) -> Iterator[None]:
        self._regroup(steps)
        if self.cells is not None:
            self.judge.staff(self.cells, STAFFING * steps)
        yield
        if self.cells is None:
            return
        if steps > FIRST_STEPS * self._shop.count and self.judge.most_stations(self.cells) >= self._shop.min_stations:
            self._redesign(self.cells, steps)
            yield
            if self._shop.count <= PROSPECTED_MACHINES:
                self._prospects = self._prospects or prospect(self.judge, self.cells)
                yield from self._spend(PROSPECTING * steps, self._prospects)
            else:
                self.judge.staff(self.cells, PROSPECTING * steps)
        yield from self._spend(DOUBTS * steps, iter(self.judge.retry_doubt, False))

    def _spend(self, effort: int, work: Iterator[object]) -> Iterator[None]:
        end = self.judge.meter.spent + effort
        for _ in work:
            yield
            if self.judge.meter.spent >= end:
                return

    def _regroup(self, steps: int) -> None:
        shop, design = self._shop, self._search.design
        found = self._annealer.group(self._cell_count(), steps, self._search.deadline)
        options = (self.cells, found, shop.numbered(design.cells) if design else None)
        self.cells = min((cells for cells in options if cells is not None), key=shop.transport, default=None)

    def _cell_count(self) -> int:
        """The fewest cells, then ever more until some keep the limits, and from then on about as many as the best."""
        shop, turn = self._shop, next(self._turns)
        if self.cells is None:
            return shop.min_cells + turn * (turn + 1) // 2 % (shop.max_cells - shop.min_cells + 1)
        count = len(np.unique(self.cells))
        change = (0, 1, 0, -1)[turn % 4] * (1 + count // 30 * (turn // 4 % 3))
        return max(shop.min_cells, min(shop.max_cells, count + change))

    def _redesign(self, cell_of: Ints, steps: int) -> None:
        """Trade transport for stations, asking for cheaper cells after a success and for less after a failure."""
        judge, shop, design = self.judge, self._shop, self._search.design
        station_of = shop.numbered(s.machines for s in design.stations) if design else np.arange(shop.count)
        for stations in judge.promising_stations(shop.transport(cell_of))[:1]:
            start, deadline = Found(cell_of, station_of), self._search.deadline
            found, last = self._annealer.redesign(start, stations, self._thrift, 2 * steps, deadline)
            if found:
                judge.offer(*found)
            if shop.allows(last):
                judge.staff(last, steps // 2)
            self._thrift = float(np.clip(self._thrift * (1.2 if found else 0.9), *THRIFT))
