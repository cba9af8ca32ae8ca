"""Branch-and-price on pairs of machines (Ryan and Foster), the highest bound first."""

import heapq
from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....decomposition.columns.generation import generate_columns
from ....decomposition.engines.choice import Engines
from ....decomposition.runtime.compiled import Floats
from ....decomposition.runtime.effort import Meter
from .formation import Formation, Target
from .master import BlockMaster
from .matrix import Marks, Ties
from .pricer import BlockDuals, BlockPricer


class ClosedNode(NamedTuple):
    """The certificate that a node holds nothing better than the efficacy `void`/`one`, for anyone to check."""

    pairs: tuple[tuple[int, int, bool], ...]
    one: int
    void: int
    duals: list[int]
    per_cell: int


Witness = Callable[[ClosedNode], None]


@dataclass
class Subtree:
    """The groupings that keep some pairs of machines together, and others apart."""

    pairs: tuple[tuple[int, int, bool], ...]
    bound: Fraction
    blocks: NDArray[np.uint8]  # for its master to start with, as packed bits
    centre: Floats | None = None

    def __lt__(self, other: "Subtree") -> bool:
        return (self.bound, len(self.pairs)) > (other.bound, len(other.pairs))


class BlockTree:
    """A node is closed once it holds nothing better than the best grouping, which stays true when that improves."""

    def __init__(self, formation: Formation, engines: Engines, witness: Witness | None = None) -> None:
        self.meter, self._witness = Meter(), witness
        self._formation, self._matrix, self._engines = formation, formation.matrix, engines
        self._open = [
            Subtree((), Fraction(1), np.packbits(np.zeros((0, sum(self._matrix.ones.shape)), np.bool_), axis=1))
        ]
        self._effort = formation.parameters.pricing_effort
        self._bound_due = self._effort // 2

    def search(self) -> Generator[None]:
        """Pauses after each round of column generation."""
        while self._open and not self._formation.deadline.passed:
            yield from self._explore(heapq.heappop(self._open))
            self._publish()

    def _explore(self, node: Subtree) -> Generator[None]:
        """Close a node, or put back what stays open of it."""
        formation, ties = self._formation, self._matrix.ties.with_pairs(node.pairs)
        target = Target(self._matrix.ones, formation.standing.value)
        if (ties.together | ties.apart).all():
            formation.offer_cells(ties.together.argmax(axis=1))
            return
        if target.beaten is not None and node.bound <= target.beaten:
            return
        pricer = BlockPricer(formation, target, ties, self.meter, self._effort)
        with closing(self._engines.linear_program()) as program:
            blocks, centre = self._start(node, target)
            master = BlockMaster(formation, target, program, centre, self.meter)
            master.add([*blocks[ties.allow(blocks[:, : len(ties.apart)])]])
            for _ in self._relax(master, pricer):
                if pricer.proof and not self._tighten(node, target, pricer.proof):
                    return
                yield
                if formation.standing.value != target.beaten:
                    break
        self._effort = pricer.effort
        node = replace(node, blocks=np.packbits(master.blocks, axis=1), centre=master.centre)
        if formation.standing.value != target.beaten or formation.deadline.passed:
            heapq.heappush(self._open, node)
            return
        formation.statistics["branchings"] += 1
        first, second = _most_fractional_pair(ties, master)
        for joined in (True, False):
            heapq.heappush(self._open, replace(node, pairs=(*node.pairs, (first, second, joined))))

    def _tighten(self, node: Subtree, target: Target, proof: BlockDuals) -> bool:
        """Take the bound that these duals prove, and return whether the node is still open."""
        ceiling = target.ceiling(proof.total(self._matrix.counts))
        if ceiling is not None:
            node.bound = min(node.bound, ceiling)
            self._publish(node)
        elif self._witness:
            self._witness(ClosedNode(node.pairs, target.one, target.void, proof.values.tolist(), proof.per_cell))
        return ceiling is not None

    def _relax(self, master: BlockMaster, pricer: BlockPricer) -> Generator[None]:
        """Generate columns in one box after another, until the linear relaxation is solved."""
        deadline, machines = self._formation.deadline, len(self._matrix.ones)
        while not deadline.passed and not master.failed:
            for duals in generate_columns(master, pricer, deadline):
                if self.meter.spent > self._bound_due:  # a long generation gives a bound now and then
                    pricer.effort = max(pricer.effort, self.meter.spent // 2)
                    pricer.prove(duals)
                    self._bound_due = 3 * self.meter.spent
                yield
            if master.shares.any():  # each machine takes the cell that it is in most
                self._formation.offer_cells((master.blocks[:, :machines] * master.shares[:, None]).argmax(axis=0))
            yield
            if not master.boxed_in and not pricer.hurried:
                return
            master.move_box()

    def _start(self, node: Subtree, target: Target) -> tuple[Marks, Floats]:
        """The first blocks and the first centre. At the root, a row and a column share each entry's worth."""
        best, ones = self._formation.standing.solution, self._matrix.ones
        blocks = np.unpackbits(node.blocks, axis=1, count=sum(ones.shape)).astype(np.bool_)
        if best is None:
            return blocks, np.zeros(sum(ones.shape)) if node.centre is None else node.centre
        cell_of, home_of = self._matrix.labels(best)
        blocks = np.vstack([blocks, np.arange(len(best.cells))[:, None] == np.concatenate([cell_of, home_of])])
        if node.pairs and node.centre is not None:
            return blocks, node.centre
        halves = np.where(ones, 0.5, -0.5 * target.void / target.one) * (cell_of[:, None] == home_of)
        return blocks, np.concatenate([halves.sum(axis=1), halves.sum(axis=0)])

    def _publish(self, *others: Subtree) -> None:
        bound = max((node.bound for node in (*self._open[:1], *others)), default=None)
        self._formation.prove_within(self._formation.standing.value, bound)


def _most_fractional_pair(ties: Ties, master: BlockMaster) -> tuple[int, int]:
    """Of the pairs that are not decided, the one whose share of a cell is nearest to a half."""
    cells = master.blocks[:, : len(ties.apart)]
    nearness = np.where(ties.together | ties.apart, -np.inf, -abs((cells.T * master.shares) @ cells - 0.5))
    return divmod(int(nearness.argmax()), len(nearness))
