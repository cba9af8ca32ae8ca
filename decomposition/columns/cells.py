"""Cells as columns, the duals that value them, and the decisions that branching makes about them."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ..model.graph import Members
from ..model.shop import Shop
from ..runtime.compiled import Floats, Ints
from ..stations.bounds.plans import Plans

Mask = NDArray[np.bool_]


class Duals(NamedTuple):
    """The duals of Eq. 8, one for each machine, and of the number of cells, in the shop's scaled cost."""

    machines: Floats
    cell: float

    def towards(self, other: "Duals", share: float) -> "Duals":
        return Duals(
            self.machines + share * (other.machines - self.machines), self.cell + share * (other.cell - self.cell)
        )


class DualBound(NamedTuple):
    """Whole duals under which no cell of a node has a negative reduced cost.

    A partition then costs `value` plus its cells' reduced costs, or more.
    """

    duals: Duals
    value: int


@dataclass
class Cells:
    members: Members
    costs: Ints
    plans: Plans | None = None  # once a station cut has needed them
    plan_rows: Ints | None = None  # if those are the plans of more cells than these

    def __len__(self) -> int:
        return len(self.costs)

    def __getitem__(self, chosen: Ints | Mask) -> "Cells":
        rows: Any = np.flatnonzero(chosen) if chosen.dtype == np.bool_ else chosen
        plan_rows = rows if self.plan_rows is None else self.plan_rows.take(rows)
        return Cells(self.members.take(rows, axis=0), self.costs.take(rows), self.plans, self.plans and plan_rows)

    def __add__(self, other: "Cells") -> "Cells":
        return Cells(np.vstack([self.members, other.members]), np.concatenate([self.costs, other.costs]))

    def total(self, values: NDArray[Any]) -> NDArray[Any]:
        """For each cell, the sum of its machines' values."""
        padded = np.append(values, values.dtype.type(0))
        return padded.take(self.members) @ np.ones(self.members.shape[1], values.dtype)

    def reduced_costs(self, duals: Duals) -> Floats:
        return (self.costs - self.total(duals.machines) - duals.cell).astype(np.float64, copy=False)

    def cheapest(self, duals: Duals, most: int) -> "Cells":
        return self[np.argsort(self.reduced_costs(duals), kind="stable")[:most]]

    def named(self, shop: Shop) -> list[frozenset[str]]:
        return [frozenset(shop.ids[m] for m in row if m < shop.count) for row in self.members.tolist()]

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
    taken, machines = members < shop.count, np.minimum(members, shop.count - 1)
    costs = (shop.degrees[machines] * taken).sum(axis=1)
    for seat in range(members.shape[1]):
        costs -= (shop.flow_matrix[machines[:, seat, None], machines] * taken).sum(axis=1) * taken[:, seat]
    return Cells(members, costs)


@dataclass(frozen=True, eq=False)
class Decisions:
    """What makes a node: its partitions have so many cells, keep these pairs together, and those apart."""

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

    def count_at(self, dual: float) -> int:
        """The number of cells that earns least at this dual."""
        return self.min_cells if dual > 0 else self.max_cells

    def dual_bound(self, duals: Duals) -> DualBound:
        """For whole duals that are known to be feasible."""
        return DualBound(duals, sum(map(int, duals.machines)) + int(duals.cell) * self.count_at(duals.cell))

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
        """The nodes with fewer cells and with more, the nearer one last. None if the count is whole."""
        if not (0.01 < count % 1 < 0.99 and self.min_cells < count < self.max_cells):
            return []
        halves = [replace(self, max_cells=int(count)), replace(self, min_cells=int(count) + 1)]
        return halves if count % 1 > 0.5 else halves[::-1]

    def split_pair(self, pair: tuple[int, int]) -> list[Self]:
        """Ryan and Foster's branch."""
        return [
            replace(self, together=np.vstack([self.together, pair])),
            replace(self, apart=np.vstack([self.apart, pair])),
        ]
