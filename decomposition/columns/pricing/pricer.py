"""Finding the cells of a region by their reduced cost: quickly, exactly, or all that lie within a gap."""

from typing import NamedTuple

import numpy as np

from ...model.graph import Members, components, groups, undirected
from ...model.shop import Shop
from ...runtime.compiled import Ints, record
from ...runtime.deadline import Deadline
from ...runtime.effort import MILLISECOND, Meter
from ..cells import Cells, Prices, Region, costed
from . import exact as exact_pricing
from . import tabu as quick_pricing
from .exact import FEW_PLACES, Hunt, hunt_cells
from .tabu import Walk, walk_cells

HIGHEST_PRICE = 2**46
"""Keeps every sum far from overflow."""

WALK_LENGTH = 6
"""Moves for each place in a cell."""


class Proof(NamedTuple):
    """Whole prices under which no cell of the region has a negative reduced cost.

    A partition then costs `bound` plus its cells' reduced costs, or more.
    """

    prices: Prices
    bound: int


class Pricer:
    def __init__(self, shop: Shop, region: Region, meter: Meter, seed: int) -> None:
        self.shop, self.region = shop, region
        self.hurried = False  # whether the last exact search had to aim lower for lack of effort
        self._meter = meter
        self._random = np.random.default_rng(seed % 2**64)
        self._keys = self._random.integers(1, 2**50, shop.count)
        self._degrees = shop.flow_matrix.sum(axis=1)
        self._ring = np.arange(shop.count)
        for group in groups(components(shop.count, region.together)):
            self._ring[group] = np.roll(group, 1)
        self._apart = undirected(shop.count, region.apart)
        flows = shop.neighbours
        tails = np.repeat(np.arange(shop.count), np.diff(flows.starts))
        self._twin = np.empty_like(tails)
        self._twin[np.lexsort((flows.heads, tails))] = np.lexsort((tails, flows.heads))
        heaviest = np.cumsum(-np.sort(-shop.flow_matrix, axis=0)[: FEW_PLACES - 1], axis=0)
        self._heaviest = np.vstack([np.zeros(shop.count, np.int64), heaviest])
        # Walks learn of the region's pairs as flows that outweigh any other, and `admits` has the last word.
        self._tied_flows = shop.flow_matrix.copy()
        for pairs, sign in ((region.together, 1), (region.apart, -1)):
            self._tied_flows[pairs[:, 0], pairs[:, 1]] += sign * self._degrees[pairs].sum(axis=1)
            self._tied_flows[pairs[:, 1], pairs[:, 0]] = self._tied_flows[pairs[:, 0], pairs[:, 1]]
        self._tied_degrees = np.maximum(self._tied_flows, shop.flow_matrix).sum(axis=1)

    def keys(self, cells: Cells) -> Ints:
        """A number for each cell. Should two cells ever share one, a column is missed but no bound is wrong."""
        return cells.total(self._keys).astype(np.int64)

    def quick(self, prices: Prices, starts: Members, below: float, deadline: Deadline) -> Cells:
        """Some cells with a reduced cost below the given one, near the starts and near single machines."""
        shop, (price, cell_price) = self.shop, _whole(prices)
        seeds = np.full((min(shop.count, 50 + len(starts)), shop.largest), shop.count, np.int16)
        seeds[:, 0] = self._random.permutation(shop.count)[: len(seeds)]
        starts = np.vstack([starts, seeds])
        run = record(quick_pricing.RUN)
        run.smallest, run.largest = self.region.sizes(shop)
        run.length, run.least, run.random = (
            WALK_LENGTH * run.largest,
            -cell_price - below,
            self._random.integers(2**62),
        )
        room = min(len(starts) * run.length, 2_000_000 // shop.largest)
        walk = Walk(
            run,
            self._tied_flows,
            price - self._tied_degrees,
            self._keys,
            margin=_zeros(shop.count),
            free_at=_zeros(shop.count),
            cell=_zeros(shop.count),
            seen=_zeros(2 << int(room).bit_length()),
            members=np.empty((room, shop.largest), np.int16),
            gains=_zeros(room),
        )
        walk_cells(walk, starts, deadline.flag)
        self._meter.spent += int(len(starts) * run.length * (shop.count + 30) // 16) + MILLISECOND // 4
        cells = _costed(walk.members[: run.found], walk.gains[: run.found], price)
        cells = cells[np.unique(self.keys(cells), return_index=True)[1]]
        return cells[self.region.admits(shop, cells)]

    def exact(self, prices: Prices, effort: int, deadline: Deadline) -> tuple[Cells, Proof] | None:
        """Cells with a negative reduced cost, and prices lowered until there is none. None if time ran out.

        Beyond about this effort, prices are lowered further than need be, to shorten the search.
        """
        shop, (price, cell_price) = self.shop, _whole(prices)
        hunt = self._hunt(price, cell_price, 20 * shop.count, effort)
        hunt.run.notable = 1 + np.abs(price).sum() // (20 * shop.count)
        if not self._run(hunt, deadline):
            return None
        bound = int(price.sum()) + cell_price * self.region.count_at(cell_price)
        members = hunt.members[: hunt.run.found]
        return costed(shop, members), Proof(Prices(price.astype(np.float64), cell_price), bound)

    def within(self, proof: Proof, gap: int, most: int, effort: int, deadline: Deadline) -> tuple[Cells, int] | None:
        """All cells with a reduced cost up to a gap, and that gap: less than asked for if there are too many."""
        price, cell_price = _whole(proof.prices)
        hunt = self._hunt(price, cell_price + gap + 1, most, effort)
        run = hunt.run
        run.listing, run.gap, run.due = 1, gap, effort
        if not self._run(hunt, deadline):
            return None
        gains = hunt.gains[: run.found] - cell_price - run.gap - 1
        return _costed(hunt.members[: run.found].copy(), gains, price), int(run.gap)

    def _hunt(self, price: Ints, gain: int, room: int, effort: int) -> Hunt:
        shop, run = self.shop, record(exact_pricing.RUN)
        run.smallest, run.largest = self.region.sizes(shop)
        run.gain, run.budget = gain, min(effort, 2**58)
        return Hunt(
            run,
            shop.neighbours,
            self._twin,
            np.zeros(len(self._twin), np.int64),
            self._heaviest,
            self._ring,
            self._apart,
            price,
            value=price.copy(),
            margin=price - self._degrees,
            side=_zeros(shop.count),
            trail=_zeros(shop.count),
            cell=_zeros(shop.count),
            choices=_zeros(shop.count),
            ranked=_zeros(shop.largest),
            ranks=_zeros(shop.largest),
            members=np.empty((room, shop.largest), np.int16),
            gains=_zeros(room),
        )

    def _run(self, hunt: Hunt, deadline: Deadline) -> bool:
        finished = hunt_cells(hunt, np.argsort(-self._degrees, kind="stable"), deadline.flag)
        self._meter.spent += int(hunt.run.steps) + MILLISECOND // 4
        self.hurried = bool(hunt.run.hurried)
        return finished


def _zeros(count: int) -> Ints:
    return np.zeros(count, np.int64)


def _whole(prices: Prices) -> tuple[Ints, int]:
    machines = np.floor(np.clip(prices.machines, -HIGHEST_PRICE, HIGHEST_PRICE)).astype(np.int64)
    return machines, int(max(-HIGHEST_PRICE, min(HIGHEST_PRICE, prices.cell)))


def _costed(members: Members, gains: Ints, price: Ints) -> Cells:
    """A cell costs its machines' prices less its gain."""
    return Cells(members, Cells(members, gains).total(price).astype(np.int64) - gains)
