"""Simulated annealing over the cells of bundles and products alike. It proves nothing.

The two are the *items*, on sides 0 and 1. A move gains the ones that it brings inside blocks, less the efficacy to beat
for each void. Rules may be broken on the way, for a fine. Only the machines' cells are kept: the families follow.
"""

import math
from collections.abc import Generator
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....decomposition.model.graph import Graph, directed, undirected
from ....decomposition.runtime.compiled import Flag, Ints, draw, inlined, kernel, record, stopped
from ....decomposition.runtime.effort import Meter
from ..grouping import Blocks
from .formation import Formation

_STAGES = 24
_RUN = np.dtype(
    [(name, np.int64) for name in ("random", "bundles", "smallest", "largest", "fewest", "swaps", "cells")]
    + [(name, np.float64) for name in ("void", "temperature", "lone_fine", "limit_fine")]
)


class Melt(NamedTuple):
    run: Any  # of _RUN
    visits: Graph  # between bundles and products, weighted by their ones
    apart: Graph
    weight: Ints  # the machines of a bundle; 1 for a product
    cell_of: Ints
    links: NDArray[np.int32]  # [item, cell]: the ones between the two
    sizes: Ints  # [side, cell]


class BlockAnnealer:
    def __init__(self, formation: Formation, stream: int = 0) -> None:
        self.meter = Meter()
        self._formation, matrix = formation, formation.matrix
        self._random = np.random.default_rng([formation.seed, stream])
        bundles = matrix.ties.bundles
        self._bundle_of, self._leaders = bundles.argmax(axis=0), bundles.argmax(axis=1)
        visits = np.array([matrix.ones[bundle].sum(axis=0) for bundle in bundles])
        items, cells = sum(visits.shape), matrix.counts[-1]
        run = record(_RUN)
        run.random, run.bundles = self._random.integers(1 << 62), len(bundles)
        run.smallest, run.largest, run.fewest = matrix.sizes[0], matrix.sizes[-1], matrix.counts[0]
        run.swaps = len(matrix.sizes) < len(matrix.ones) or matrix.ties.apart.any()
        self._degree = float(visits.sum(axis=1).mean())
        self._melt = Melt(
            run,
            undirected(items, np.argwhere(visits) + np.array([0, len(bundles)]), visits[visits > 0]),
            directed(items, np.argwhere(matrix.ties.apart[np.ix_(self._leaders, self._leaders)])),
            np.concatenate([bundles.sum(axis=1), np.ones(visits.shape[1], np.int64)]),
            np.zeros(items, np.int64),
            np.zeros((items, cells), np.int32),
            np.zeros((2, cells), np.int64),
        )

    def runs(self) -> Generator[None]:
        """Run after run, without end, and ever longer. Pauses after each."""
        for number in count():
            sweeps = self._formation.parameters.sweeps * min(16, 1 + number / 16, (1 + number) / 4)
            self._anneal(round(sweeps * len(self._melt.cell_of) / _STAGES) + 1, afresh=number % 3 == 0)
            yield

    def _anneal(self, moves: int, *, afresh: bool) -> None:
        formation, melt, random = self._formation, self._melt, self._random
        best = formation.standing
        if best.solution is None or afresh:
            cells = random.choice(formation.matrix.counts)
            if best.solution and random.random() < 0.75:
                cells = min(1 + int(len(best.solution.cells) * random.uniform(0.5, 1.5)), melt.sizes.shape[1])
            melt.cell_of[:], hottest = random.integers(cells, size=len(melt.cell_of)), random.uniform(0.5, 1.5)
        else:
            melt.cell_of[:], hottest = self._shaken(best.solution), random.uniform(0.2, 0.6)
        melt.links[:] = melt.sizes[:] = melt.run.cells = 0
        melt.run.void, lone_fine = float(best.value or 0.3), random.uniform(0.3, 1.5)
        for stage in range(_STAGES):
            done = stage / (_STAGES - 1)
            melt.run.temperature = hottest * (0.08 / hottest) ** done
            melt.run.lone_fine = lone_fine * (1 + 8 * done**8)
            melt.run.limit_fine = lone_fine * (1 + self._degree) * (0.1 + 8 * done**4)
            _hold_temperature(melt, moves, stage == 0, formation.deadline.flag)
        formation.offer_cells(melt.cell_of[self._bundle_of])
        self.meter.spent += 2 * moves * _STAGES + melt.links.size + 30_000

    def _shaken(self, blocks: Blocks) -> Ints:
        """The items' cells, after those of two blocks that a one joins have been dealt out to one, two or three."""
        (cell_of, home_of), visits, random = self._formation.matrix.labels(blocks), self._melt.visits, self._random
        cell_of = np.concatenate([cell_of[self._leaders], home_of])
        ends = np.stack([np.repeat(cell_of, np.diff(visits.starts)), cell_of[visits.heads]], axis=1)
        exceptions = ends[ends[:, 0] != ends[:, 1]]
        pair = random.choice(exceptions if len(exceptions) else ends)
        cells = [*pair, min(len(blocks.cells), self._melt.sizes.shape[1] - 1)][: random.integers(1, 4)]
        return np.where(np.isin(cell_of, pair), random.choice(cells, len(cell_of)), cell_of)


@kernel
def _hold_temperature(melt: Melt, moves: int, starting: bool, flag: Flag) -> None:
    run, cell_of = melt.run, melt.cell_of
    for item in range(len(cell_of) if starting else 0):
        _place(melt, item, cell_of[item], 1)
    for _ in range(moves):
        if stopped(flag):
            return
        item = draw(run, len(cell_of))
        partner = draw(run, run.bundles) if run.swaps and item < run.bundles and draw(run, 2) else -1
        old, new = cell_of[item], cell_of[partner] if partner >= 0 else _propose(melt, item)
        if old == new:
            continue
        odds = _gain(melt, item, partner, old, new) / run.temperature
        if odds >= 0 or (odds > -12 and draw(run, 1 << 20) < (1 << 20) * math.exp(odds)):
            for mover in (item, partner):
                if mover >= 0:
                    _place(melt, mover, old, -1)
                    _place(melt, mover, new, 1)
                old, new = new, old


@inlined
def _propose(melt: Melt, item: int) -> int:
    """The cell of a neighbour, of any bundle, or any cell, which may be empty."""
    run, first, kind = melt.run, int(melt.visits.starts[item]), draw(melt.run, 4)
    neighbours = int(melt.visits.starts[item + 1]) - first
    if kind < 2 and neighbours:
        return int(melt.cell_of[melt.visits.heads[first + draw(run, neighbours)]])
    return melt.cell_of[draw(run, run.bundles)] if kind < 3 else draw(run, melt.sizes.shape[1])


@inlined
def _gain(melt: Melt, item: int, partner: int, old: int, new: int) -> float:
    """Of moving an item from the old cell to the new, and its partner, if it has one, the other way."""
    run, sizes = melt.run, melt.sizes
    inside, weight, clashes = melt.links[item, new] - melt.links[item, old], melt.weight[item], 0
    for edge in range(melt.apart.starts[item], melt.apart.starts[item + 1]):
        rival = melt.apart.heads[edge]
        clashes += (melt.cell_of[rival] == new and rival != partner) - (melt.cell_of[rival] == old)
    if partner >= 0:
        inside += melt.links[partner, old] - melt.links[partner, new]
        weight -= melt.weight[partner]
        for edge in range(melt.apart.starts[partner], melt.apart.starts[partner + 1]):
            rival = melt.apart.heads[edge]
            clashes += (melt.cell_of[rival] == old and rival != item) - (melt.cell_of[rival] == new)
    machines, products = (weight, 0) if item < run.bundles else (0, weight)
    cells, gain = run.cells, (1 + run.void) * inside
    for cell, sign in ((old, -1), (new, 1)):
        height, width = sizes[0, cell] + sign * machines, sizes[1, cell] + sign * products
        gain += _burden(run, sizes[0, cell], sizes[1, cell]) - _burden(run, height, width)
        cells += (height > 0) - (sizes[0, cell] > 0)
    return gain - run.limit_fine * (clashes + max(0, run.fewest - cells) - max(0, run.fewest - run.cells))


@inlined
def _burden(run: Any, machines: int, products: int) -> float:
    """What a block's area costs, with its fines: for lacking machines or products, and for its size."""
    lone = 0 if machines and products else machines + products * run.smallest
    outside = max(0, machines - run.largest, min(machines, run.smallest - machines))
    return run.void * machines * products + run.lone_fine * lone + run.limit_fine * outside


@inlined
def _place(melt: Melt, item: int, cell: int, sign: int) -> None:
    """Put an item into a cell or, with a sign of -1, take it out."""
    melt.cell_of[item] = cell
    melt.run.cells -= melt.sizes[0, cell] > 0
    melt.sizes[int(item >= melt.run.bundles), cell] += sign * melt.weight[item]
    melt.run.cells += melt.sizes[0, cell] > 0
    for edge in range(melt.visits.starts[item], melt.visits.starts[item + 1]):
        melt.links[melt.visits.heads[edge], cell] += sign * melt.visits.weights[edge]
