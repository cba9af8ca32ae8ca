"""The best-first search over numbers of stations and regions, which ends when nothing cheaper is left."""

import heapq
import itertools
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from ..benders.oracle import Judge
from ..engines.choice import Engines
from ..model.graph import as_members, components
from ..runtime.compiled import Ints
from ..runtime.effort import MILLISECOND
from .branching import pairs_to_branch_on
from .cells import Region, costed
from .enumeration.pool import Pool
from .enumeration.search import PoolSearch
from .enumeration.unlisted import least_with_outsiders
from .master import USED
from .relaxation import Relaxation

FIRST_POOL = 20
"""Cells for each machine in a region's first pool."""

POOL_GROWTH = 3
POOL_ENTRIES = 4_000_000
"""The most cells in a pool, times the largest size of a cell."""

LISTING_EFFORT = 10_000 * MILLISECOND


@dataclass(eq=False)
class Branch:
    """A region, and what has been worked out for it. That does not depend on the number of stations."""

    relaxation: Relaxation
    centred: bool = False
    children: list["Branch"] = field(default_factory=list)


@dataclass(order=True)
class Task:
    """To search the designs of a branch that have just so many stations."""

    cost: Fraction  # none of them costs less
    turn: int
    stations: int = field(compare=False)
    branch: Branch = field(compare=False)
    transport: int = field(compare=False)  # all with less have been settled
    pool_size: int = field(compare=False)


class ColumnMaster:
    def __init__(self, judge: Judge, engines: Engines, start: Ints | None, *, strong_cuts: bool = True) -> None:
        self._judge, self._shop, self._search = judge, judge.shop, judge.search
        self._engines, self._start, self._strong_cuts = engines, start, strong_cuts
        self._tasks: list[Task] = []
        self._turns = itertools.count()
        self._scarce: set[int] = set()  # the numbers of stations at which a pool's root has needed station cuts

    def bounds(self) -> Generator[Fraction]:
        """Yield a bound on the cost of all that the judge has not settled, for as long as anything is left."""
        shop = self._shop
        if self._judge.least_stations > shop.max_stations:
            return
        partition = np.full(shop.count, -1) if self._start is None else self._start
        relaxation = Relaxation(self._judge, Region.whole(shop), costed(shop, as_members(partition, shop.largest)))
        root = Branch(relaxation)
        # Where stations cost nothing, a design loses nothing by being counted with the most.
        self._add(self._judge.least_stations if shop.problem.station_cost else shop.max_stations, root, 0)
        highest = self._tasks[0].stations if self._tasks else shop.max_stations
        while self._tasks:
            task = heapq.heappop(self._tasks)
            if task.stations == highest < shop.max_stations and root.centred:
                highest += 1
                self._add(highest, root, 0)
            for transport in self._work_on(task):
                bound = shop.least_cost(max(transport, task.transport), task.stations)
                yield min(bound, self._tasks[0].cost) if self._tasks else bound

    def _add(self, stations: int, branch: Branch, transport: int, pool_size: int = 0) -> None:
        transport = max(transport, branch.relaxation.bound)
        if transport <= self._ceiling(stations):
            cost, pool_size = self._shop.least_cost(transport, stations), pool_size or FIRST_POOL * self._shop.count
            heapq.heappush(self._tasks, Task(cost, next(self._turns), stations, branch, transport, pool_size))

    def _ceiling(self, stations: int) -> int:
        return self._shop.ceiling(self._search.cost, stations)

    def _work_on(self, task: Task) -> Iterator[int]:
        """Do one step of the task, yielding bounds on its transport, and queue what is left of it."""
        branch, relaxation = task.branch, task.branch.relaxation
        yield task.transport
        if task.transport > self._ceiling(task.stations):
            return
        if not branch.centred:
            for _ in relaxation.centre(self._ceiling(self._judge.least_stations)):
                yield relaxation.bound
            branch.centred = True
            self._search.statistics["nodes"] += 1
            self._add(task.stations, branch, task.transport)
        elif branch.children:
            for child in branch.children:
                self._add(task.stations, child, task.transport)
        else:
            yield from self._search_pool(task)

    def _search_pool(self, task: Task) -> Iterator[int]:
        """List the cells within as wide a gap as the pool has room for, and search them."""
        shop, relaxation = self._shop, task.branch.relaxation
        proof, deadline = relaxation.proof, self._search.deadline
        gap = self._ceiling(task.stations) - proof.bound
        listing = relaxation.pricer().within(proof, gap, task.pool_size, LISTING_EFFORT, deadline)
        if listing is None:
            self._add(task.stations, task.branch, task.transport, task.pool_size)
            return
        cells, gap = listing
        pool = Pool(self._judge, relaxation.region, proof, cells, task.stations, task.transport, 0, self._strong_cuts)
        pool.reach = reach = self._reach(pool, gap)
        if reach >= task.transport and len(cells):
            statistics = self._search.statistics
            statistics["variables"], statistics["rows"] = max(statistics["variables"], len(cells)), shop.count + 1
            for bound in PoolSearch(self._engines, pool).bounds():
                yield min(bound, reach + 1)
            if pool.plans:
                self._scarce.add(task.stations)
        larger, transport = task.pool_size * POOL_GROWTH, max(task.transport, reach + shop.grain)
        stuck = larger * shop.largest > POOL_ENTRIES or len(cells) < task.pool_size // 16
        if stuck and transport <= self._ceiling(task.stations):
            for _ in relaxation.solve(self._engines, self._ceiling(self._judge.least_stations)):
                yield max(transport, relaxation.bound)
            task.branch.children = self._split_count(relaxation) or self._split_pair(relaxation)
        self._add(task.stations, task.branch, transport, larger)

    def _reach(self, pool: Pool, gap: int) -> int:
        """The transport up to which no design of its region and its stations needs a cell outside the pool."""
        missed, ceiling = pool.proof.bound + gap + 1, self._ceiling(pool.stations)
        if missed <= ceiling and pool.stations in self._scarce:
            missed = least_with_outsiders(self._engines, pool, gap, ceiling)
        return (missed - 1) // self._shop.grain * self._shop.grain

    def _split_count(self, relaxation: Relaxation) -> list[Branch]:
        count = 0.0 if relaxation.amounts is None else float(relaxation.amounts.sum())
        return self._branches(relaxation, relaxation.region.split_count(count))

    def _split_pair(self, relaxation: Relaxation) -> list[Branch]:
        """Branch on a pair that the region leaves open. With none, it has one partition at most, and a small pool."""
        shop, region, amounts = self._shop, relaxation.region, relaxation.amounts
        group = components(shop.count, region.together).tolist()
        decided = {frozenset((group[a], group[b])) for a, b in region.apart.tolist()}
        likely = (
            []
            if amounts is None
            else pairs_to_branch_on(shop, relaxation.cells[amounts > USED], amounts[amounts > USED])
        )
        for a, b in itertools.chain(likely, itertools.combinations(range(shop.count), 2)):
            if group[a] != group[b] and frozenset((group[a], group[b])) not in decided:
                return self._branches(relaxation, region.split_pair((a, b)))
        return []

    def _branches(self, parent: Relaxation, regions: list[Region]) -> list[Branch]:
        return [Branch(Relaxation(self._judge, region, parent.cells, parent.proof)) for region in regions]
