"""The linear program of a pool: priced by inspection, tightened by cuts, and used to drop cells that are too dear."""

import math
from typing import NamedTuple

import numpy as np

from ...engines.choice import Engines
from ...runtime.compiled import Floats, Ints
from ..cells import Mask, Region
from ..cuts import Cut, triple_cut, violated_triples
from ..master import USED, Mix, RestrictedMaster
from .pool import Pool

CUT_ENTRIES = 20_000_000
MOST_CUTS = 400
"""Beyond either, in cuts times cells or in cuts, the older half goes."""

SLACK_CUTS = 60
"""Beyond so many cuts, those that the mix is not up against are dropped."""


class Node(NamedTuple):
    """Some of a pool's partitions."""

    alive: Ints  # the cells that they may use
    region: Region  # for their number of cells
    bound: int


class Solved(NamedTuple):
    """A node's optimal mix. Each of its partitions costs at least `least`, plus its cells' reduced costs."""

    used: Ints
    amounts: Floats
    whole: bool
    least: float
    reduced: Floats  # for each cell that is alive; none is negative


class PoolRelaxation:
    def __init__(self, engines: Engines, pool: Pool) -> None:
        self.pool = pool
        self.coefficients, self.limits = np.zeros((0, len(pool.cells))), np.zeros(0)
        self._shop, self._meter = pool.judge.shop, pool.judge.meter
        self._master = RestrictedMaster(engines, self._shop.count, pool.region, pool.ceiling, self._meter)
        self._listed = np.zeros(0, np.int64)  # the cells in the linear program
        self._bring_in(np.argsort(pool.cells.reduced_costs(pool.proof.prices), kind="stable")[: 3 * self._shop.count])

    def close(self) -> None:
        self._master.close()

    def tighten(self, node: Node, rounds: int) -> tuple[Node, Solved | None]:
        """Solve the node, and add cuts for as long as they raise its bound."""
        node, solved = self.solve(node)
        stalled = 0
        for _ in range(rounds):
            if solved is None or stalled >= 3 or not self._separate(solved):
                break
            before = node.bound
            node, solved = self.solve(node)
            stalled = stalled + 1 if 100 * (node.bound - before) < self.pool.ceiling - before else 0
        return node, solved

    def solve(self, node: Node) -> tuple[Node, Solved | None]:
        """The node with a better bound and fewer cells, and its mix: None if it is closed or the simplex gave up."""
        while self.is_open(node):
            allowed = np.zeros(len(self.pool.cells), np.bool_)
            allowed[node.alive] = True
            self._master.allow(node.region, allowed[self._listed])
            mix = self._master.solve(self.pool.judge.search.deadline)
            if mix is None:
                break
            node, least, reduced = self._inspect(node, mix)
            allowed[self._listed] = False
            wanted = np.flatnonzero((reduced < -1e-7 * max(1, self.pool.ceiling)) & allowed[node.alive])
            if not self.is_open(node):
                break
            if not len(wanted):
                used = mix.amounts > USED
                return node, Solved(self._listed[used], mix.amounts[used], mix.whole, least, np.maximum(0, reduced))
            self._bring_in(node.alive[wanted[np.argsort(reduced[wanted], kind="stable")[: 20 + self._shop.count]]])
        return node, None

    def is_open(self, node: Node) -> bool:
        return node.bound <= self.pool.ceiling and len(node.alive) > 0

    def add_cuts(self, cuts: list[Cut]) -> None:
        if self.coefficients.size > CUT_ENTRIES or len(self.limits) > MOST_CUTS:
            self._drop_cuts(np.arange(len(self.limits)) < len(self.limits) // 2)
        for cut in cuts:
            self._master.add_cut(cut.coefficients[self._listed], cut.limit)
        self.coefficients = np.vstack([self.coefficients, *(cut.coefficients for cut in cuts)])
        self.limits = np.append(self.limits, [cut.limit for cut in cuts])

    def keep_only(self, node: Node) -> Node:
        """Shrink the pool to the node's cells."""
        kept = np.isin(self._listed, node.alive)
        self._master.drop_cells(~kept)
        self._listed = np.searchsorted(node.alive, self._listed[kept])
        self.pool, self.coefficients = self.pool.subset(node.alive), self.coefficients[:, node.alive]
        return node._replace(alive=np.arange(len(node.alive)))

    def _inspect(self, node: Node, mix: Mix) -> tuple[Node, float, Floats]:
        """Bound the node with the mix's prices, however good they are, and drop the cells that pass the ceiling.

        A partition that keeps the cuts costs at least what the prices earn, plus its cells' reduced costs.
        """
        pool, alive = self.pool, node.alive
        reduced = mix.reduced_costs(pool.cells[alive], lambda cut: self.coefficients[cut].take(alive), self._meter)
        least = mix.earned(node.region, self.limits, pool.ceiling) + node.region.max_cells * min(0, reduced.min())
        kept = least + reduced <= pool.ceiling
        return Node(alive[kept], node.region, max(node.bound, math.ceil(least))), least, reduced[kept]

    def _bring_in(self, cells: Ints) -> None:
        self._master.add_cells(self.pool.cells[cells], self.coefficients[:, cells])
        self._listed = np.append(self._listed, cells)

    def _drop_cuts(self, dropped: Mask) -> None:
        self._master.drop_cuts(dropped)
        self.coefficients, self.limits = self.coefficients[~dropped], self.limits[~dropped]

    def _separate(self, solved: Solved) -> bool:
        cells, cut = self.pool.cells, self.pool.violated_station_cut(solved.used, solved.amounts)
        cuts = [cut] if cut else []
        if not solved.whole and (room := min(20, CUT_ENTRIES // len(cells) - len(self.limits))) > 0:
            triples = violated_triples(self._shop.count, cells[solved.used], solved.amounts, room)
            cuts += [triple_cut(cells, triple) for triple in triples]
        if cuts and len(self.limits) > min(SLACK_CUTS, CUT_ENTRIES // 2 // len(cells)):
            self._drop_cuts(self.coefficients[:, solved.used] @ solved.amounts < self.limits - 1e-4)
        self.add_cuts(cuts)
        return bool(cuts)
