"""Finding good designs, in rounds that grow longer. Nothing here proves anything."""

import itertools
import math
from collections import Counter
from collections.abc import Generator, Iterator

import numpy as np

from ..benders.oracle import FIRST_EFFORT, Judge
from ..runtime.compiled import Ints
from .annealing.annealer import Found, found_in
from .restricted_master import prospect

FIRST_STEPS = 2000
"""Annealing steps for each machine in the first round."""

GROWTH = 1.6
MOST_STEPS = 1_000_000

STAFFING, PROSPECTING, REPLANNING, REDESIGN, REFINING, DOUBTS = 3, 10, 60, 8, 8, 8
"""The effort for each, for one annealing step."""

LONGEST_REDESIGN, LONGEST_REFINEMENT, LONGEST_REPLAN = 500_000, 80_000, 2_000_000
"""For each machine, in steps and in effort. Beyond this, more runs do better than longer ones."""

PROSPECTED_MACHINES = 250
"""Beyond this, a pool's linear program is too slow to be a heuristic."""

MISSED_TURNS = 20
"""For an overload of one cycle time."""

THRIFT = (0.1, 0.25)
"""The range of the price of transport in `Annealer.redesign`."""


class Heuristic:
    """Each round regroups, staffs the cheapest cells, trades transport for stations, and retries the doubts."""

    def __init__(self, judge: Judge) -> None:
        self.judge = judge
        self.cells: Ints | None = None  # the least transport found, stations aside
        self._shop, self._search = judge.shop, judge.search
        self._annealer = judge.subproblem.annealer
        self._turns = itertools.count()
        self._thrift = 1.3 * THRIFT[0]
        self._turn, self._next_turn = 0, Counter[tuple[int, int]]()
        self._kept: dict[int, Found] = {}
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
            yield from self._improve(self.cells, steps)
        yield from self._spend(DOUBTS * steps, iter(self.judge.retry_doubt, False))

    def _improve(self, cheapest: Ints, steps: int) -> Iterator[None]:
        if self._shop.count <= PROSPECTED_MACHINES:
            self._prospects = self._prospects or prospect(self.judge, self._cheapest, self._consider)
            yield from self._spend(PROSPECTING * steps, self._prospects)
        else:
            self._regroup(PROSPECTING * steps // 3)
            self.judge.staff(cheapest := self._cheapest(), PROSPECTING * steps)
        if self._annealer.by_cells:
            yield from self._spend(REPLANNING * steps, self._replans(cheapest, REPLANNING * steps // 3))
        yield from self._spend(REDESIGN * steps, self._redesigns(cheapest, 5 * steps))
        yield from self._spend(REFINING * steps, self._refinements(cheapest, steps))

    def _cheapest(self) -> Ints:
        assert self.cells is not None
        return self.cells

    def _consider(self, cell_of: Ints) -> None:
        self.cells = min(self._cheapest(), cell_of, key=self._shop.transport)
        self.judge.staff(cell_of, FIRST_EFFORT)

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

    def _replans(self, cheapest: Ints, effort: int) -> Iterator[None]:
        """Take turns among the numbers of stations and cells that could win. A run that ends overloaded misses some."""
        judge, shop, deadline = self.judge, self._shop, self._search.deadline
        effort = min(effort, LONGEST_REPLAN * shop.count)
        while levels := judge.promising_stations(shop.transport(cheapest)):
            count = len(self._search.design.cells) if self._search.design else len(np.unique(cheapest))
            counts = [cells for cells in (count, count + 1, count - 1) if shop.min_cells <= cells <= shop.max_cells]
            stations, cells = choice = min(itertools.product(levels, counts), key=self._next_turn.__getitem__)
            self._turn = max(self._turn, self._next_turn[choice])
            start = self._annealer.group(cells, FIRST_STEPS * shop.count, deadline)
            run = self._annealer.replan(cheapest if start is None else start, stations, effort, deadline)
            self._next_turn[choice] = self._turn + 1 + int(MISSED_TURNS * run.overload)
            self._keep(run.found)
            judge.staff(run.last, effort // 20)
            if stations <= judge.most_stations(run.last):
                self._keep(self._annealer.mend(run.last, stations, effort // 4, deadline))
            yield

    def _redesigns(self, cheapest: Ints, steps: int) -> Iterator[None]:
        """Trade transport for stations, asking for cheaper cells after a success and for less after a failure."""
        judge, shop, steps = self.judge, self._shop, min(steps, LONGEST_REDESIGN * self._shop.count)
        while levels := judge.promising_stations(shop.transport(cheapest)):
            best = self._best()
            start = Found(cheapest, best.station_of if best else np.arange(shop.count))
            found, last = self._annealer.redesign(start, levels[0], self._thrift, steps, self._search.deadline)
            self._keep(found)
            if shop.allows(last):
                judge.staff(last, steps // 8)
            self._thrift = float(np.clip(self._thrift * (1.15 if found else 0.9), *THRIFT))
            yield

    def _refinements(self, cheapest: Ints, steps: int) -> Iterator[None]:
        """Win back some of the transport that a design has traded away, on the most stations that can still win."""
        shop, steps = self._shop, min(steps, LONGEST_REFINEMENT * self._shop.count)
        while levels := self.judge.promising_stations(shop.transport(cheapest)):
            self._keep(self._best())
            if levels[0] not in self._kept:
                return
            self._keep(self._annealer.refine(self._kept[levels[0]], steps, self._search.deadline))
            yield

    def _keep(self, found: Found | None) -> None:
        """Offer a design, and keep it if it has the least transport for its stations, even though it does not win."""
        if found:
            self.judge.offer(*found)
            stations = len(np.unique(found.station_of))
            rivals = found, self._kept.get(stations, found)
            self._kept[stations] = min(rivals, key=lambda design: self._shop.transport(design.cell_of))

    def _best(self) -> Found | None:
        return found_in(self._shop, self._search.design) if self._search.design else None
