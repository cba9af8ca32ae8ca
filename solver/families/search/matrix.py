"""The incidence matrix and its rules as arrays."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....decomposition.model.graph import as_pairs, components
from ....decomposition.runtime.compiled import Ints
from ..grouping import Blocks, Incidence, numbered

Marks = NDArray[np.bool_]


class Ties(NamedTuple):
    """Which pairs of machines must share a cell, and which must not, with all that follows from that.

    Machines that must share a cell are a *bundle*. A machine is together with itself.
    """

    together: Marks
    apart: Marks

    @staticmethod
    def of(machines: int, together: list[list[int]], apart: list[list[int]]) -> "Ties":
        bundle_of = components(machines, as_pairs((group[0], other) for group in together for other in group))
        rivals = np.zeros((machines, machines), np.bool_)
        for group in apart:
            np.logical_or.at(rivals, np.ix_(bundle_of[group], bundle_of[group]), ~np.eye(len(group), dtype=np.bool_))
        return Ties(bundle_of[:, None] == bundle_of, rivals[np.ix_(bundle_of, bundle_of)])

    def with_pairs(self, pairs: Iterable[tuple[int, int, bool]]) -> "Ties":
        """These ties and more: two machines, and whether they are together."""
        together, apart = self.together.copy(), self.apart.copy()
        for first, second, joined in pairs:
            one, other = together[first].copy(), together[second].copy()
            if joined:
                one, other = one | other, apart[first] | apart[second]
                together[np.ix_(one, one)] = True
            apart[np.ix_(one, other)] = apart[np.ix_(other, one)] = True
        return Ties(together, apart)

    @property
    def bundles(self) -> Marks:
        """A row for each bundle, with its machines marked."""
        return self.together[np.unique(self.together.argmax(axis=1))]

    def allow(self, cells: Marks) -> Marks:
        """For each row of marked machines, whether it may be a cell."""
        marked = cells.astype(np.float32)
        return np.where(cells, marked @ self.apart, marked @ self.together).sum(axis=1) == 0


@dataclass(frozen=True)
class BinaryMatrix:
    """Machines down and products across, with the limits on a cell's machines and on the number of cells.

    The search grows with the machines far more than with the products. So where they are more, and no rule tells the
    two apart, the matrix is `turned`: the search takes the products for its machines.
    """

    ones: Marks
    ties: Ties
    sizes: range
    counts: range
    names: tuple[tuple[str, ...], tuple[str, ...]]
    turned: bool

    @staticmethod
    def of(incidence: Incidence) -> "BinaryMatrix":
        rules, names = incidence.rules, (incidence.machines, incidence.products)
        row_of = {machine: row for row, machine in enumerate(incidence.machines)}
        ones = np.zeros(tuple(map(len, names)), np.bool_)
        for column, visited in enumerate(incidence.visits.values()):
            ones[[row_of[machine] for machine in visited], column] = True
        machines, products = ones.shape
        smallest, largest = rules.min_cell_size or 1, min(rules.max_cell_size or machines, machines)
        fewest = max(rules.min_cells or 1, -(-machines // largest))
        most = min(rules.max_cells or machines, machines // smallest, products)
        if turned := products < machines == largest and smallest == 1 and not (rules.together or rules.apart):
            ones, names, largest = np.ascontiguousarray(ones.T), (names[1], names[0]), products
        ties = Ties.of(
            len(ones), *([[row_of[m] for m in group] for group in rule] for rule in (rules.together, rules.apart))
        )
        largest = min(largest, len(ones) - (fewest - 1) * smallest)
        return BinaryMatrix(ones, ties, range(smallest, largest + 1), range(fewest, most + 1), names, turned)

    def obstacle(self) -> str | None:
        """Why there is no grouping, where that needs no search."""
        if not self.counts:
            return "no number of cells keeps the limits and gives each cell a machine and a product"
        if self.ties.apart.diagonal().any():
            return "some machines must be both together and apart"
        if self.ties.together.sum(axis=1).max() > self.sizes[-1]:
            return "more machines must be together than a cell can hold"
        return None

    def allows(self, cell_of: Ints) -> bool:
        """Whether these cells, numbered from 0 without a gap, keep every rule."""
        sizes, same = np.bincount(cell_of), cell_of[:, None] == cell_of
        fits = len(sizes) in self.counts and int(sizes.min()) in self.sizes and int(sizes.max()) in self.sizes
        return fits and not (self.ties.apart & same).any() and not (self.ties.together & ~same).any()

    def named(self, cell_of: Ints, home_of: Ints) -> Blocks:
        """The grouping by name, in the order of each cell's first machine."""
        sides = list(zip(self.names, (cell_of.tolist(), home_of.tolist()), strict=True))[:: -1 if self.turned else 1]
        blocks: dict[int, tuple[list[str], list[str]]] = {}
        for side, (names, labels) in enumerate(sides):
            for name, label in zip(names, labels, strict=True):
                blocks.setdefault(label, ([], []))[side].append(name)
        return Blocks(*(tuple(tuple(block[side]) for block in blocks.values()) for side in (0, 1)))

    def labels(self, blocks: Blocks) -> tuple[Ints, Ints]:
        """The cell of each row and of each column, from 0."""
        numbers = map(numbered, blocks[:: -1 if self.turned else 1])
        rows, columns = ([of[name] - 1 for name in names] for of, names in zip(numbers, self.names, strict=True))
        return np.array(rows), np.array(columns)
