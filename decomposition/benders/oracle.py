"""Between a master and the subproblem: offers the designs that it finds, and turns the rest into cuts."""

from fractions import Fraction
from functools import cached_property

import numpy as np

from ..model.graph import renumbered
from ..model.line import FREE, Verdict
from ..model.search import Search
from ..model.shop import Shop
from ..runtime.compiled import Ints
from ..runtime.effort import MILLISECOND, Meter
from ..stations.subproblem import Subproblem
from .undecided import Doubts

FIRST_EFFORT = 10 * MILLISECOND
"""For a partition that the master proposes. What this leaves undecided becomes a doubt."""

CORE_EFFORT = MILLISECOND
CORE_PATIENCE = 4
"""Cores are sought for as long as one attempt in so many succeeds."""

CORE_RETRY = 0.02
"""After that, for this share of the refuted partitions."""


class Judge:
    """For one thread at a time. The threads of a search share their `doubts`."""

    def __init__(self, search: Search, shop: Shop, doubts: Doubts, seed: int) -> None:
        self.search, self.shop, self.doubts = search, shop, doubts
        self.meter = Meter()
        self.subproblem = Subproblem(shop, seed, self.meter)
        self.asked = 0  # partitions that a master has had settled
        self._core_credit: float = CORE_PATIENCE

    @cached_property
    def least_stations(self) -> int:
        """No partition runs on fewer stations than the plain U-line, whose machines are in no cell."""
        free = np.full(self.shop.count, FREE)
        return self.subproblem.ascend(free, self.shop.max_stations, FIRST_EFFORT, self.search.deadline).least

    def most_stations(self, cell_of: Ints) -> int:
        """The most stations with which these cells would beat the best design."""
        return self._most_stations(self.shop.exact_transport(cell_of))

    def promising_stations(self, transport: int) -> range:
        """The two highest numbers of stations with which so much scaled transport would beat the best design."""
        most = self._most_stations(transport / self.shop.scale)
        return range(most, max(self.least_stations, most - bool(self.shop.problem.station_cost)) - 1, -1)

    def _most_stations(self, transport: Fraction) -> int:
        shop, best, price = self.shop, self.search.cost, self.shop.problem.station_cost
        if best is None:
            return shop.max_stations
        room = best - transport
        if not price:
            return shop.max_stations if room > 0 else 0
        return min(shop.max_stations, shop.problem.fewest_stations - (-room // price) - 1)

    def staff(self, cell_of: Ints, effort: int) -> None:
        """Look for the balance that makes these cells the best design."""
        known = self.subproblem.descend(cell_of, self.most_stations(cell_of), effort, self.search.deadline)
        if known.station_of is not None:
            self.offer(cell_of, known.station_of)

    def offer(self, cell_of: Ints, station_of: Ints) -> None:
        shop, stations = self.shop, len(np.unique(station_of))
        if stations <= self.most_stations(cell_of) and shop.in_time(station_of):
            self.search.offer(shop.design(cell_of, station_of))

    def settle(self, cell_of: Ints, stations: int) -> bool:
        """Take these cells on so many stations off the master's hands, and return whether they were refuted.

        Otherwise they have been offered, cannot beat the best design, or stay in the bound as a doubt.
        """
        if stations > self.most_stations(cell_of):
            return False
        self.search.statistics["subproblems"] += 1
        self.asked += 1
        answer = self.subproblem.decide(cell_of, stations, FIRST_EFFORT, self.search.deadline)
        if answer.station_of is not None:
            self.offer(cell_of, answer.station_of)
            return False
        if answer.verdict is Verdict.UNDECIDED:
            self.search.statistics["undecided"] += 1
            self.doubts.add(self.shop.cost(cell_of, stations), stations, renumbered(cell_of), FIRST_EFFORT)
        if self.most_stations(cell_of) > stations:
            self.staff(cell_of, FIRST_EFFORT)
        return answer.verdict is Verdict.NO

    def core(self, cell_of: Ints, stations: int) -> Ints:
        """Of a refuted partition, as few machines as it takes; the others are FREE.

        Freeing a machine only lifts limits. So if the core is refuted, so is every partition that groups the core's
        machines as this one does, wherever it puts the rest.
        """
        if self._core_credit <= 0:
            self._core_credit += CORE_RETRY
            return cell_of
        core = cell_of
        for cell in np.unique(cell_of):
            core = self._without(core, cell_of == cell, stations)
        shrunk = core.min() == FREE
        if shrunk:
            for machine in np.flatnonzero(core != FREE):
                core = self._without(core, np.arange(len(core)) == machine, stations)
        self._core_credit += CORE_PATIENCE - 1 if shrunk else -1
        return core

    def _without(self, core: Ints, freed: np.ndarray, stations: int) -> Ints:
        deadline, smaller = self.search.deadline, np.where(freed, FREE, core)
        if (
            deadline.passed
            or self.subproblem.decide(smaller, stations, CORE_EFFORT, deadline).verdict is not Verdict.NO
        ):
            return core
        return smaller

    def retry_doubt(self) -> bool:
        """Spend more on one doubt. Return whether there was any."""
        doubt = self.doubts.take(self.search.cost)
        if doubt:
            answer = self.subproblem.decide(doubt.cell_of, doubt.stations, doubt.effort, self.search.deadline)
            if answer.station_of is not None:
                self.offer(doubt.cell_of, answer.station_of)
            if answer.verdict is not Verdict.UNDECIDED:
                self.doubts.settle(doubt)
        return doubt is not None

    def prove(self, bound: Fraction | None) -> None:
        """Record the master's bound on all that it has not had settled. None says that nothing is left."""
        bounds = [cost for cost in (bound, self.doubts.least_cost()) if cost is not None]
        if bounds:
            self.search.prove(min(bounds))
        else:
            self.search.prove_exhausted()
