"""Searching a pool in passes, each depth first up to a higher ceiling, so that cheap partitions come first.

A node that its linear program does not close goes to the engine if it is small. Where the engine has too many
partitions refuted, they are listed instead. A node that is too large for either is branched on.
"""

from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import replace

import numpy as np

from ...engines.choice import Engines
from ...model.line import FREE
from ...runtime.compiled import Ints
from ...runtime.effort import MILLISECOND
from ..branching import pairs_to_branch_on
from ..cuts import Cut, core_cut
from .branch_and_check import branch_and_check
from .covers import Budgets, list_covers
from .pool import Pool
from .relaxation import Node, PoolRelaxation, Solved

ROOT_ROUNDS, NODE_ROUNDS = 40, 2
ENGINE_CELLS = 400
ENGINE_PATIENCE = 8
"""The partitions that the judge may have been asked about before the engine gives way to listing."""

LISTING_CELLS = 4000
"""At first. It adapts to how listing fares."""

LISTING_EFFORT = 60 * MILLISECOND
SHORT_PASS = 50 * MILLISECOND


class PoolSearch:
    def __init__(self, engines: Engines, pool: Pool) -> None:
        self._engines, self._judge = engines, pool.judge
        self._relaxation = PoolRelaxation(engines, pool)
        self._listing_cells = LISTING_CELLS

    @property
    def _pool(self) -> Pool:
        return self._relaxation.pool

    def bounds(self) -> Iterator[int]:
        """Have every partition settled, up to the pool's ceiling. Meanwhile, yield bounds on what is left."""
        relaxation, pool, meter = self._relaxation, self._pool, self._judge.meter
        with closing(relaxation):
            root, _ = relaxation.tighten(Node(np.arange(len(pool.cells)), pool.region, pool.proof.bound), ROOT_ROUNDS)
            if not relaxation.is_open(root):
                return
            root = relaxation.keep_only(root)
            floor, last_effort = max(pool.floor, root.bound), 0
            width = (pool.ceiling - floor) // (1 if len(root.alive) <= ENGINE_CELLS else 32)
            while floor <= pool.ceiling:
                self._pool.floor, self._pool.reach, before = floor, min(pool.reach, floor + width), meter.spent
                for bound in self._pass(root):
                    yield max(floor, min(bound, self._pool.reach + 1))
                floor, effort = self._pool.reach + 1, meter.spent - before
                # Each pass should take about twice the effort of the one before.
                growth = 3 if effort < SHORT_PASS else min(2, max(0.5, 2 * max(last_effort, SHORT_PASS) / effort))
                width, last_effort = int(width * growth) + 1, effort

    def _pass(self, root: Node) -> Iterator[int]:
        stack = [root]
        while stack:
            bound = min(node.bound for node in stack)
            yield bound
            self._judge.search.statistics["nodes"] += 1
            node, solved = self._relaxation.tighten(stack.pop(), NODE_ROUNDS)
            if solved and solved.whole:
                self._settle(solved.used)
            if not self._relaxation.is_open(node) or self._by_engine(node, limited=True):
                continue
            if solved and (yield from self._by_listing(node, solved, bound)):
                continue
            children = self._branch(node, solved) if solved else []
            stack += children or ([] if self._by_engine(node, limited=False) else [node])

    def _settle(self, chosen: Ints) -> Cut | None:
        """Settle a partition, unless an earlier pass did. Add and return a cut that refutes others with it."""
        pool = self._pool
        if not pool.floor <= pool.cells.costs[chosen].sum() <= pool.ceiling:
            return None
        cut = pool.violated_station_cut(chosen, np.ones(len(chosen)))
        if not cut and pool.settle(chosen) and pool.strong_cuts:
            core = self._judge.core(pool.partition(chosen), pool.stations)
            if core.min() == FREE:
                self._judge.search.statistics["cuts"] += 1
                cut = core_cut(pool.cells, core)
        if cut:
            self._relaxation.add_cuts([cut])
        return cut

    def _by_engine(self, node: Node, *, limited: bool) -> bool:
        """Whether branch and check has finished the node."""
        if limited and (len(node.alive) > ENGINE_CELLS or self._judge.asked > ENGINE_PATIENCE):
            return False
        relaxation, pool = self._relaxation, replace(self._pool.subset(node.alive), region=node.region)
        cuts = list(map(Cut, relaxation.coefficients[:, node.alive], relaxation.limits.tolist()))
        return branch_and_check(self._engines, pool, cuts, ENGINE_PATIENCE if limited else None)

    def _by_listing(self, node: Node, solved: Solved, bound: int) -> Generator[int, None, bool]:
        """Whether the node's partitions could be listed. If so they are settled, the cheapest first."""
        if len(node.alive) > self._listing_cells:
            return False
        covers = self._list(node, solved)
        self._listing_cells = len(node.alive) * 3 // 4 if covers is None else self._listing_cells * 9 // 8 + 1
        if covers is None:
            return False
        covers = np.append(node.alive, -1)[covers]
        covers = covers[np.argsort(np.append(self._pool.cells.costs, 0)[covers].sum(axis=1), kind="stable")]
        while len(covers):
            chosen, covers = covers[0][covers[0] >= 0], covers[1:]
            if self._pool.cells.costs[chosen].sum() > self._pool.ceiling:
                break
            if cut := self._settle(chosen):
                covers = covers[np.append(cut.coefficients, 0)[covers].sum(axis=1) <= cut.limit]
            yield bound
        return True

    def _list(self, node: Node, solved: Solved) -> np.ndarray | None:
        """Two sets of prices guide the listing: the node's, which bound best, and the proof's, which are central."""
        pool, relaxation, judge = self._pool, self._relaxation, self._judge
        cells, ceiling, ones = pool.cells[node.alive], pool.ceiling, np.ones(len(node.alive))
        reduced = np.column_stack([solved.reduced, cells.reduced_costs(pool.proof.prices)])
        guides = Budgets(reduced, np.array([ceiling - solved.least, ceiling - pool.proof.bound]) * (1 + 1e-9) + 1)
        weights = np.vstack([cells.costs, -cells.costs, ones, -ones, relaxation.coefficients[:, node.alive]]).T
        limits = np.append([ceiling, -pool.floor, node.region.max_cells, -node.region.min_cells], relaxation.limits)
        checks, deadline = Budgets(weights.astype(np.float64), limits), judge.search.deadline
        return list_covers(judge.shop.count, cells.members, guides, checks, LISTING_EFFORT, judge.meter, deadline)

    def _branch(self, node: Node, solved: Solved) -> list[Node]:
        """On the number of cells, or on two machines that some cells join and some part. The likelier half is last."""
        if regions := node.region.split_count(float(solved.amounts.sum())):
            return [node._replace(region=region) for region in regions]
        alive = self._pool.cells[node.alive]
        for pair in pairs_to_branch_on(self._judge.shop, self._pool.cells[solved.used], solved.amounts):
            first, second = map(alive.holding, pair)
            if (first & second).any() and (first != second).any():
                return [node._replace(alive=node.alive[kept]) for kept in (~(first & second), first == second)]
        return []
