"""Cells as columns, the prices that value them, and the regions that branching divides them into."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ..model.graph import Members
from ..model.shop import Shop
from ..runtime.compiled import Floats, Ints

Mask = NDArray[np.bool_]


class Prices(NamedTuple):
    """The duals of Eq. 8, one for each machine, and of the number of cells, in the shop's scaled cost."""

    machines: Floats
    cell: float

    def towards(self, other: "Prices", share: float) -> "Prices":
        return Prices(
            self.machines + share * (other.machines - self.machines), self.cell + share * (other.cell - self.cell)
        )


@dataclass(frozen=True)
class Cells:
    members: Members
    costs: Ints

    def __len__(self) -> int:
        return len(self.costs)

    def __getitem__(self, chosen: Ints | Mask) -> "Cells":
        rows = np.flatnonzero(chosen) if chosen.dtype == np.bool_ else chosen
        return Cells(self.members.take(rows, axis=0), self.costs.take(rows))

    def __add__(self, other: "Cells") -> "Cells":
        return Cells(np.vstack([self.members, other.members]), np.concatenate([self.costs, other.costs]))

    def total(self, values: NDArray[Any]) -> NDArray[Any]:
        """For each cell, the sum of its machines' values."""
        padded = np.append(values, values.dtype.type(0))
        return padded.take(self.members) @ np.ones(self.members.shape[1], values.dtype)

    def reduced_costs(self, prices: Prices) -> Floats:
        return (self.costs - self.total(prices.machines) - prices.cell).astype(np.float64, copy=False)

    def holding(self, machine: int) -> Mask:
        mask = np.zeros(len(self), np.bool_)
        mask[np.flatnonzero(self.members.ravel() == machine) // self.members.shape[1]] = True
        return mask

    def incidence(self, count: int) -> Floats:
        """A row for each machine, and a column for each cell."""
        matrix = np.zeros((count + 1, len(self)))
        matrix[self.members, np.arange(len(self))[:, None]] = 1
        return matrix[:count]


def costed(shop: Shop, members: Members) -> Cells:
    """Each cell costs the flows that leave it."""
    degrees, costs = shop.flow_matrix.sum(axis=1), np.zeros(len(members), np.int64)
    for number, row in enumerate(members):
        cell = row[row < shop.count]
        costs[number] = degrees[cell].sum() - shop.flow_matrix[np.ix_(cell, cell)].sum()
    return Cells(members, costs)


@dataclass(frozen=True, eq=False)
class Region:
    """The partitions with so many cells that keep these pairs together, and those apart."""

    min_cells: int
    max_cells: int
    together: Ints
    apart: Ints

    @classmethod
    def whole(cls, shop: Shop) -> Self:
        return cls(shop.min_cells, shop.max_cells, shop.together, shop.apart)

    def sizes(self, shop: Shop) -> tuple[int, int]:
        """The smallest and the largest cell that leaves the others a number of machines that they can hold."""
        smallest = max(shop.smallest, shop.count - (self.max_cells - 1) * shop.largest)
        return smallest, min(shop.largest, shop.count - (self.min_cells - 1) * shop.smallest)

    def count_at(self, price: float) -> int:
        """The number of cells that earns least at this price."""
        return self.min_cells if price > 0 else self.max_cells

    def admits(self, shop: Shop, cells: Cells) -> Mask:
        (smallest, largest), sizes = self.sizes(shop), (cells.members < shop.count).sum(axis=1)
        mask = (smallest <= sizes) & (sizes <= largest)
        if len(self.together) or len(self.apart):
            holds = cells.incidence(shop.count).astype(np.bool_)
            for a, b in self.together.tolist():
                mask &= holds[a] == holds[b]
            for a, b in self.apart.tolist():
                mask &= ~(holds[a] & holds[b])
        return mask

    def split_count(self, count: float) -> list[Self]:
        """The regions with fewer cells and with more, the nearer one last. None if the count is whole."""
        if not (0.01 < count % 1 < 0.99 and self.min_cells < count < self.max_cells):
            return []
        regions = [replace(self, max_cells=int(count)), replace(self, min_cells=int(count) + 1)]
        return regions if count % 1 > 0.5 else regions[::-1]

    def split_pair(self, pair: tuple[int, int]) -> list[Self]:
        """Ryan and Foster's branch."""
        return [
            replace(self, together=np.vstack([self.together, pair])),
            replace(self, apart=np.vstack([self.apart, pair])),
        ]
