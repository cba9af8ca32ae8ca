"""Finding good designs, in rounds that grow longer. Nothing here proves anything."""

import itertools
from collections.abc import Iterator

import numpy as np

from .compiled import Ints
from .effort import MILLISECOND
from .judge import Judge

FIRST_STEPS = 2000
"""Annealing steps for each machine in the first round."""

GROWTH = 1.6
MOST_STEPS = 1_000_000


class Heuristic:
    def __init__(self, judge: Judge) -> None:
        self.judge = judge
        self.cells: Ints | None = None  # the least transport found, stations aside
        self._shop, self._search = judge.shop, judge.search
        self._annealer = judge.subproblem.annealer
        self._turns = itertools.count()

    def rounds(self) -> Iterator[None]:
        """Search for ever, pausing after each piece of work."""
        steps = FIRST_STEPS
        while True:
            yield from self._round(int(steps * self._shop.count))
            steps = min(GROWTH * steps, MOST_STEPS)

    def _round(self, steps: int) -> Iterator[None]:
        self._regroup(steps)
        if self.cells is not None:
            self.judge.staff(self.cells, max(steps, MILLISECOND))
        yield
        for stations in self._promising_stations():
            self._redesign(stations, 2 * steps)
            yield
        spent = self.judge.meter.spent
        while self.judge.meter.spent < spent + 4 * steps and self.judge.retry_doubt():
            yield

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

    def _promising_stations(self) -> list[int]:
        """The two highest numbers of stations at which the cheapest cells would win, if only they could be run."""
        if self.cells is None:
            return []
        most = self.judge.most_stations(self.cells)
        least = self._shop.min_stations if self._shop.problem.station_cost else most
        return [stations for stations in (most, most - 1) if stations >= max(least, self._shop.min_stations)]

    def _redesign(self, stations: int, steps: int) -> None:
        shop, design = self._shop, self._search.design
        if self.cells is None or stations > self.judge.most_stations(self.cells):
            return
        start = shop.numbered(station.machines for station in design.stations) if design else None
        found = self._annealer.redesign(self.cells, start, stations, steps, self._search.deadline)
        if found:
            self.judge.offer(*found)
