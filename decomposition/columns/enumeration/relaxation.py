"""The linear program of a pool: priced by inspection, tightened by cuts, and used to drop cells that are too dear."""

import math
from typing import NamedTuple

import numpy as np

from ...engines.choice import Engines
from ...runtime.compiled import Floats, Ints
from ..cells import Decisions, Mask
from ..cuts import CutRow
from ..master import USED, MasterSolution, RestrictedMaster
from .pool import Pool


class PoolNode(NamedTuple):
    """Some of a pool's partitions."""

    alive: Ints  # the cells that they may use
    decisions: Decisions  # for their number of cells
    bound: int


class Solved(NamedTuple):
    """A node's optimal solution. Each of its partitions costs at least `least`, plus its cells' reduced costs."""

    used: Ints
    amounts: Floats
    whole: bool
    least: float
    reduced: Floats  # for each cell that is alive; none is negative


class PoolRelaxation:
    def __init__(self, engines: Engines, pool: Pool) -> None:
        self.pool = pool
        self.coefficients, self.limits = np.zeros((0, len(pool.cells))), np.zeros(0)
        self._shop, self._meter = pool.worker.shop, pool.worker.meter
        self._parameters = pool.worker.parameters.enumeration
        self._master = RestrictedMaster(pool.worker, engines, pool.decisions, pool.ceiling)
        self._listed = np.zeros(0, np.int64)  # the cells in the linear program
        self._bring_in(
            np.argsort(pool.cells.reduced_costs(pool.dual_bound.duals), kind="stable")[: 3 * self._shop.count]
        )

    def close(self) -> None:
        self._master.close()

    def tighten(self, node: PoolNode, rounds: int) -> tuple[PoolNode, Solved | None]:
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

    def solve(self, node: PoolNode) -> tuple[PoolNode, Solved | None]:
        """The node with a better bound and fewer cells. Its solution is None if closed, or if the simplex gave up."""
        while self.is_open(node):
            allowed = np.zeros(len(self.pool.cells), np.bool_)
            allowed[node.alive] = True
            self._master.allow(node.decisions, allowed[self._listed])
            solution = self._master.solve(self.pool.worker.deadline)
            if solution is None:
                break
            node, least, reduced = self._inspect(node, solution)
            allowed[self._listed] = False
            wanted = np.flatnonzero((reduced < -1e-7 * max(1, self.pool.ceiling)) & allowed[node.alive])
            if not self.is_open(node):
                break
            if not len(wanted):
                used = solution.amounts > USED
                return node, Solved(
                    self._listed[used], solution.amounts[used], solution.whole, least, np.maximum(0, reduced)
                )
            self._bring_in(node.alive[wanted[np.argsort(reduced[wanted], kind="stable")[: 20 + self._shop.count]]])
        return node, None

    def is_open(self, node: PoolNode) -> bool:
        return node.bound <= self.pool.ceiling and len(node.alive) > 0

    def add_cuts(self, cuts: list[CutRow]) -> None:
        if self.coefficients.size > self._parameters.cut_entries or len(self.limits) > self._parameters.most_cuts:
            self._drop_cuts(np.arange(len(self.limits)) < len(self.limits) // 2)
        for cut in cuts:
            self._master.add_cut(cut.coefficients[self._listed], cut.limit)
        self.coefficients = np.vstack([self.coefficients, *(cut.coefficients for cut in cuts)])
        self.limits = np.append(self.limits, [cut.limit for cut in cuts])

    def keep_only(self, node: PoolNode) -> PoolNode:
        """Shrink the pool to the node's cells."""
        kept = np.isin(self._listed, node.alive)
        self._master.drop_cells(~kept)
        self._listed = np.searchsorted(node.alive, self._listed[kept])
        self.pool, self.coefficients = self.pool.subset(node.alive), self.coefficients[:, node.alive]
        return node._replace(alive=np.arange(len(node.alive)))

    def _inspect(self, node: PoolNode, solution: MasterSolution) -> tuple[PoolNode, float, Floats]:
        """Bound the node with these duals, however good they are, and drop the cells that pass the ceiling.

        A partition that keeps the cuts costs at least what the duals earn, plus its cells' reduced costs.
        """
        pool, alive = self.pool, node.alive
        reduced = solution.reduced_costs(pool.cells[alive], lambda cut: self.coefficients[cut].take(alive), self._meter)
        least = solution.earned(node.decisions, self.limits, pool.ceiling) + node.decisions.max_cells * min(
            0, reduced.min()
        )
        kept = least + reduced <= pool.ceiling
        return node._replace(alive=alive[kept], bound=max(node.bound, math.ceil(least))), least, reduced[kept]

    def _bring_in(self, cells: Ints) -> None:
        self._master.add_cells(self.pool.cells[cells], self.coefficients[:, cells])
        self._listed = np.append(self._listed, cells)

    def _drop_cuts(self, dropped: Mask) -> None:
        self._master.drop_cuts(dropped)
        self.coefficients, self.limits = self.coefficients[~dropped], self.limits[~dropped]

    def _separate(self, solved: Solved) -> bool:
        parameters = self._parameters
        room = parameters.cut_entries // len(self.pool.cells)
        no_rows = solved.whole or len(self.limits) >= room
        cuts = self.pool.violated(solved.used, solved.amounts, ["subset-row"] if no_rows else [])
        if cuts and len(self.limits) > min(parameters.slack_cuts, room // 2):
            self._drop_cuts(self.coefficients[:, solved.used] @ solved.amounts < self.limits - 1e-4)
        self.add_cuts(cuts)
        return bool(cuts)
