"""Searching a pool depth first: price by inspection, cut, drop the cells that have become too dear, and branch."""

import math
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...compiled import Floats, Ints
from ...engines.choice import Engines
from ...graph import from_members
from .branch_and_check import branch_and_check
from .branching import pairs_to_branch_on
from .cuts import Cut, triple_cut, violated_triples
from .pool import Pool
from .region import Region
from .restricted import USED, Mix, RestrictedMaster

TUNE = dict(ENGINE=300, NODES=200, ROOT=30, DEEP=2, TRIPLES=1)
CUT_ENTRIES = 30_000_000


class Node(NamedTuple):
    alive: Ints  # the cells that it may use
    bound: int
    region: Region  # for its number of cells


class PoolSearch:
    """Has every partition of a pool settled, up to the pool's ceiling."""

    def __init__(self, engines: Engines, pool: Pool) -> None:
        self._engines, self._pool = engines, pool
        self._shop, self._search, self._meter = pool.judge.shop, pool.judge.search, pool.judge.meter
        self._master = RestrictedMaster(engines, self._shop.count, pool.region, pool.ceiling, self._meter)
        self._listed = np.zeros(0, np.int64)  # the cells in the linear program
        self._coefficients = np.zeros((0, len(pool.cells)))
        self._limits = np.zeros(0)

    def bounds(self, bound: int, first: Ints) -> Iterator[int]:
        """Yield a bound on the transport of what is left, for as long as anything is. Start from the `first` cells."""
        with closing(self._master):
            self._bring_in(first)
            stack, rounds = [Node(np.arange(len(self._pool.cells)), bound, self._pool.region)], TUNE["ROOT"]
            while stack:
                yield min(node.bound for node in stack)
                self._search.statistics["nodes"] += 1
                node, mix = self._tighten(stack.pop(), rounds)
                rounds = TUNE["DEEP"]
                if not stack and node.bound <= self._pool.ceiling:
                    node, mix = self._relax(self._keep_only(node))
                stack += self._children(node, mix)

    def _tighten(self, node: Node, rounds: int) -> tuple[Node, Mix | None]:
        """Solve the node's linear program, and add cuts for as long as they raise its bound."""
        node, mix = self._relax(node)
        stalled = 0
        for _ in range(rounds):
            if mix is None or stalled >= 3 or not self._separate(mix):
                break
            before = node.bound
            node, mix = self._relax(node)
            stalled = stalled + 1 if 50 * (node.bound - before) < self._pool.ceiling - before else 0
        return node, mix

    def _relax(self, node: Node) -> tuple[Node, Mix | None]:
        """The node with a better bound and fewer cells, and its mix: None if it is closed or the simplex gave up."""
        while node.bound <= self._pool.ceiling and len(node.alive):
            allowed = np.zeros(len(self._pool.cells), np.bool_)
            allowed[node.alive] = True
            self._master.allow(node.region, allowed[self._listed])
            mix = self._master.solve(self._search.deadline)
            if mix is None:
                break
            node, reduced = self._inspect(node, mix)
            allowed[self._listed] = False
            wanted = np.flatnonzero((reduced < -1e-7 * max(1, self._pool.ceiling)) & allowed[node.alive])
            if node.bound <= self._pool.ceiling and not len(wanted):
                return node, mix
            self._bring_in(node.alive[wanted[np.argsort(reduced[wanted], kind="stable")[: 20 + self._shop.count]]])
        return node, None

    def _inspect(self, node: Node, mix: Mix) -> tuple[Node, Floats]:
        """Bound the node with the mix's prices, however good they are, and drop the cells that pass the ceiling.

        A partition that keeps the cuts costs at least what the prices earn, plus its cells' reduced costs.
        """
        pool, prices, active = self._pool, mix.prices, np.flatnonzero(mix.cut_prices)
        in_cuts = self._coefficients[np.ix_(active, node.alive)]
        reduced = pool.cells[node.alive].reduced_costs(prices) - mix.cut_prices[active] @ in_cuts
        self._meter.spent += len(node.alive) * (4 + len(active)) // 3
        earned = prices.machines.sum() + prices.cell * node.region.count_at(prices.cell) + mix.cut_prices @ self._limits
        sizes = np.abs(prices.machines).sum() + (abs(prices.cell) - mix.cut_prices.sum()) * self._shop.count
        rounding = 1e-11 * (sizes + pool.ceiling)
        least = earned + node.region.max_cells * min(0, reduced.min()) - rounding
        kept = least + reduced <= pool.ceiling
        return Node(node.alive[kept], max(node.bound, math.ceil(least)), node.region), reduced[kept]

    def _bring_in(self, cells: Ints) -> None:
        self._master.add_cells(self._pool.cells[cells], self._coefficients[:, cells])
        self._listed = np.append(self._listed, cells)

    def _separate(self, mix: Mix) -> bool:
        pool, used = self._pool, mix.amounts > USED
        cuts = [cut] if (cut := pool.violated_station_cut(self._listed[used], mix.amounts[used])) else []
        if not mix.whole and TUNE["TRIPLES"]:
            most = min(20, CUT_ENTRIES // len(pool.cells) - len(self._limits))
            triples = violated_triples(
                self._shop.count, pool.cells[self._listed[used]], mix.amounts[used], max(0, most)
            )
            cuts += [triple_cut(pool.cells, triple) for triple in triples]
        if cuts:
            self._forget(mix)
        for cut in cuts:
            self._master.add_cut(cut.coefficients[self._listed], cut.limit)
        self._coefficients = np.vstack([self._coefficients, *(cut.coefficients for cut in cuts)])
        self._limits = np.append(self._limits, [cut.limit for cut in cuts])
        return bool(cuts)

    def _forget(self, mix: Mix) -> None:
        """Once there are many cuts, drop those that the mix is not up against."""
        if len(self._limits) > min(60, CUT_ENTRIES // 2 // len(self._pool.cells)):
            slack = self._coefficients[:, self._listed] @ mix.amounts < self._limits - 1e-4
            self._master.drop_cuts(slack)
            self._coefficients, self._limits = self._coefficients[~slack], self._limits[~slack]

    def _keep_only(self, node: Node) -> Node:
        """Shrink the pool to the cells of the last node that is open."""
        kept = np.isin(self._listed, node.alive)
        self._master.drop_cells(~kept)
        self._listed = np.searchsorted(node.alive, self._listed[kept])
        self._pool, self._coefficients = self._pool.subset(node.alive), self._coefficients[:, node.alive]
        return node._replace(alive=np.arange(len(node.alive)))

    def _children(self, node: Node, mix: Mix | None) -> list[Node]:
        """What is left of the node, the most promising part last."""
        pool, count = self._pool, self._shop.count
        if mix and mix.whole:
            pool.judge.settle(from_members(count, pool.cells.members[self._listed[mix.amounts > 0.5]]), pool.stations)
        if node.bound > pool.ceiling or not len(node.alive):
            return []
        if len(node.alive) <= TUNE["ENGINE"] and self._hand_over(node, mix, TUNE["NODES"]):
            return []
        if mix and (regions := node.region.split_count(float(mix.amounts.sum()))):
            return [node._replace(region=region) for region in regions]
        pair = self._pair(node, mix)
        if pair is None:
            return [] if self._hand_over(node, mix, None) else [node]
        first, second = map(pool.cells[node.alive].holding, pair)
        return [node._replace(alive=node.alive[kept]) for kept in (~(first & second), first == second)]

    def _pair(self, node: Node, mix: Mix | None) -> tuple[int, int] | None:
        """Two machines that some of the node's cells join and some part."""
        if mix is None:
            return None
        cells, used = self._pool.cells, mix.amounts > USED
        alive = cells[node.alive]
        for a, b in pairs_to_branch_on(self._shop, cells[self._listed[used]], mix.amounts[used]):
            first, second = alive.holding(a), alive.holding(b)
            if (first & second).any() and (first != second).any():
                return a, b
        return None

    def _hand_over(self, node: Node, mix: Mix | None, nodes: int | None) -> bool:
        active = np.flatnonzero(mix.cut_prices) if mix else []
        cuts = [Cut(self._coefficients[cut, node.alive], self._limits[cut]) for cut in active]
        return branch_and_check(self._engines, replace(self._pool.subset(node.alive), region=node.region), cuts, nodes)
