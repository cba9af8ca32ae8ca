"""Finding profitable blocks, and proving a bound from any duals."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....decomposition.runtime.compiled import Ints, record
from ....decomposition.runtime.effort import Meter
from . import chords, tabu
from .formation import ONE, Formation, Target
from .matrix import Marks, Ties

_KEPT = 4  # of the cells of each size that exact pricing finds
_RELIEF = ONE // 16


class BlockDuals(NamedTuple):
    """Duals in whole numbers. Any give a true bound: a linear program only suggests good ones."""

    values: Ints  # of the machines, and then of the products
    per_cell: int
    cells: Marks  # those in use, for the tabu search to start from
    decisive: bool = True  # whether exact pricing is worth its time

    def total(self, counts: range) -> int:
        """No grouping is worth more, if no block has a profit above `per_cell`."""
        return int(self.values.sum()) + max(self.per_cell * counts[0], self.per_cell * counts[-1])


class BlockPricer:
    """For one node of the tree. Blocks are rows that mark machines and then products.

    `proof` has duals under which no block has a profit, the best that have been found.
    """

    def __init__(self, formation: Formation, target: Target, ties: Ties, meter: Meter, effort: int) -> None:
        self.proof: BlockDuals | None = None
        self.effort, self.hurried = effort, False
        self._formation, self._matrix, self._target, self._meter = formation, formation.matrix, target, meter
        self._bundles = ties.bundles
        self._random = np.random.default_rng(formation.seed)
        self._roam, self._quarry = self._new_roam(ties), self._new_quarry(ties)

    def heuristic(self, duals: BlockDuals) -> list[Marks]:
        roam, machines = self._roam, len(self._matrix.ones)
        bundled = np.concatenate([self._bundles @ duals.values[:machines], duals.values[machines:]])
        for starts in self._starts(duals, bundled):
            if found := self._improve(starts[~(starts @ roam.apart & starts).any(axis=1)], bundled, duals.per_cell):
                return found
        return []

    def _starts(self, duals: BlockDuals, bundled: Ints) -> Iterator[Marks]:
        """The cells in use, and each bundle alone. Then those that a product visits, and those that gain with it alone.
        Then any, for a share of the effort that the last exact pricing took."""
        worth, count, random = self._roam.worth, len(self._bundles), self._random
        yield np.vstack([duals.cells[:, self._bundles.argmax(axis=1)], np.eye(count, dtype=np.bool_)])
        yield random.permutation(np.unique(np.vstack([worth > 0, worth > bundled[:count]]), axis=0))[: 4 * count]
        largest, machines = self._matrix.sizes[-1], len(self._matrix.ones)
        enough = self._meter.spent + (self._quarry.run.steps // 16 if duals.decisive else 0)
        while self._meter.spent < enough and not self._formation.deadline.passed:
            yield random.random((count, count)) < random.random((count, 1)) * largest / machines

    def _improve(self, starts: Marks, bundled: Ints, floor: int) -> list[Marks]:
        roam, bundles = self._roam, self._bundles
        blocks = np.pad(starts, ((0, 0), (0, len(roam.margin))))
        roam.dual[:], roam.run.floor, roam.run.steps = bundled, floor, 0
        tabu.improve_blocks(roam, blocks, self._formation.deadline.flag)
        self._meter.spent += int(roam.run.steps) + 2_000
        found = blocks[blocks[:, len(bundles) :].any(axis=1)]
        return list(np.hstack([found[:, bundles.argmax(axis=0)], found[:, len(bundles) :]]))

    def exact(self, duals: BlockDuals) -> list[Marks]:
        return self._search(duals, to_the_end=False) if duals.decisive else []

    def prove(self, duals: BlockDuals) -> None:
        """Get a bound from duals that need not be the last."""
        self._search(duals, to_the_end=True)

    def _search(self, duals: BlockDuals, *, to_the_end: bool) -> list[Marks]:
        """Each size of cell in turn. Unless `to_the_end`, blocks that are found end the search, with no proof."""
        self._formation.statistics["exact_pricings"] += 1
        quarry, run, sizes, machines = self._quarry, self._quarry.run, self._matrix.sizes, len(self._matrix.ones)
        quarry.dual[:], run.floor, run.steps = duals.values[:machines], duals.per_cell, 0
        self.hurried, found = False, []
        for size in sizes:
            # A few sizes take nearly all the effort, so each may have a good share of what is left.
            allowance = max(self.effort - run.steps, self.effort // 8) // min(4, sizes.stop - size)
            if not self._search_size(duals, size, allowance):
                return []
            found += [self._with_family(cell, duals) for cell in chords.as_marks(quarry.cells[: run.found], machines)]
            if found and not to_the_end:
                return found
        proof = duals._replace(values=np.concatenate([quarry.dual, duals.values[machines:]]))
        if self.proof is None or proof.total(self._matrix.counts) < self.proof.total(self._matrix.counts):
            self.proof = proof
        self.effort *= 4 if self.hurried and not to_the_end else 1
        return found

    def _search_size(self, duals: BlockDuals, size: int, allowance: int) -> bool:
        quarry, run, before = self._quarry, self._quarry.run, int(self._quarry.run.steps)
        quarry.cost[:] = duals.values[len(quarry.dual) :] + self._target.void * size
        quarry.free[0], quarry.hopeful[0] = self._everyone, len(quarry.cost)
        run.size, run.found = size, 0
        run.due, run.patience, run.relief = before + allowance, allowance // 8, _RELIEF
        finished = chords.raise_duals(quarry, self._formation.deadline.flag)
        self.hurried |= bool(run.relief > _RELIEF)
        self._meter.spent += int(run.steps) - before
        return finished

    def _with_family(self, cell: Marks, duals: BlockDuals) -> Marks:
        margins = self._target.worth(self._matrix.ones[cell].sum(axis=0), cell.sum()) - duals.values[len(cell) :]
        return np.concatenate([cell, (margins > 0) | (np.arange(len(margins)) == margins.argmax())])

    def _new_roam(self, ties: Ties) -> tabu.Roam:
        run, bundles, ones = record(tabu.RUN), self._bundles, self._matrix.ones
        run.smallest, run.largest = self._matrix.sizes[0], self._matrix.sizes[-1]
        run.moves = self._formation.parameters.tabu_steps
        weight, leaders = bundles.sum(axis=1), bundles.argmax(axis=1)
        worth = self._target.worth(np.ascontiguousarray((ones.T @ bundles.T.astype(np.float32)), np.int64), weight)
        room = (np.zeros(size, np.int64) for size in (sum(worth.shape), len(worth), *[len(bundles)] * 4))
        return tabu.Roam(run, worth, abs(worth).max(axis=1), weight, ties.apart[np.ix_(leaders, leaders)], *room)

    def _new_quarry(self, ties: Ties) -> chords.Quarry:
        run, (machines, products) = record(chords.RUN), self._matrix.ones.shape
        run.rise = self._target.one + self._target.void
        [self._everyone] = chords.as_words(np.ones((1, machines), np.bool_))
        words, alone = len(self._everyone), ties.together.sum(axis=1) == 1
        traits = np.packbits(np.hstack([self._matrix.ones, ties.apart]), axis=1)
        kind = np.unique(traits, axis=0, return_inverse=True)[1].ravel()
        twins = ties.together | (kind[:, None] == kind) & np.outer(alone, alone)
        return chords.Quarry(
            run,
            *map(chords.as_words, (self._matrix.ones.T, ties.together, ties.apart, twins)),
            dual=np.zeros(machines, np.int64),
            cost=np.zeros(products, np.int64),
            taken=np.zeros((machines + 1, words), np.int64),
            free=np.zeros((machines + 1, words), np.int64),
            products=np.arange(products),
            hopeful=np.zeros(machines + 1, np.int64),
            score=np.zeros(machines, np.int64),
            ranked=np.zeros(machines, np.int64),
            cells=np.zeros((_KEPT, words), np.int64),
        )
