"""The uses of annealing, each with its temperatures and prices."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....instances.model.design import Design
from ...model.graph import renumbered, undirected
from ...model.order import places, scratch_for
from ...model.shop import Shop
from ...runtime.compiled import Ints, record
from ...runtime.deadline import Deadline
from ...runtime.effort import MILLISECOND, Meter
from ...stations.bounds.subsets import LARGEST_CELL
from .cooling import anneal
from .moves import ALL_MOVES
from .replanning import new_team, replan
from .shortlist import Shortlists, new_shortlists
from .state import CELL, RUN, STATION, Layout, Roster


class Recipe(NamedTuple):
    """An overload of one cycle time is one unit of energy."""

    hot: float
    cold: float
    cell_moves: float = 0.0  # the share of moves that change a cell
    station_moves: float = 1.0
    transport: float = 0.0  # the price of all the transport of an average machine
    cell_fault: float = 0.0
    sharing_fault: float = 0.07
    tidiness: float = 0.0
    toll: float = 0.0  # for being overloaded at all


GROUP = Recipe(0.12, 0.02, cell_moves=1, station_moves=0, transport=1, cell_fault=0.3)
BALANCE = Recipe(0.014, 0.006, sharing_fault=0.06, toll=0.03)
REDESIGN = Recipe(0.02, 0.009, 0.35, 0.85, transport=0.13, cell_fault=0.13, sharing_fault=0.11, toll=0.05)
REPLAN = Recipe(0.0095, 0.0045, cell_moves=1, station_moves=0, transport=0.1, toll=0.05)
REPLAN_HEAT = (1.0, 1.6)  # the tighter the plant, the hotter is best
MEND = REPLAN._replace(hot=0.004, cold=0.0026, transport=0.04)
REBALANCE = Recipe(0.019, 0.009, station_moves=0, toll=0.01)
REHEATING = (0.008, 0.015)
TIDY = Recipe(0.014, 0.0002, tidiness=0.02)

REPLANNED_MACHINES = 500
"""Beyond this, pairing all parts anew for each move is too slow."""


class Found(NamedTuple):
    cell_of: Ints
    station_of: Ints


class Replanned(NamedTuple):
    found: Found | None
    last: Ints  # the cells at the end
    overload: float  # of those, in cycle times


def found_in(shop: Shop, design: Design) -> Found:
    return Found(shop.numbered(design.cells), shop.numbered(station.machines for station in design.stations))


class Annealer:
    """For one thread at a time. `by_cells` says whether the shop can be annealed cell by cell."""

    def __init__(self, shop: Shop, seed: int, meter: Meter) -> None:
        self._meter = meter
        self._shop = shop
        self._random = np.random.default_rng(seed % 2**64)
        line = shop.line
        self.by_cells = (
            shop.count <= REPLANNED_MACHINES and shop.largest <= LARGEST_CELL and line.max_shared_stations > 0
        )
        signs = np.repeat([1, -1], [len(shop.together), len(shop.apart)])
        self._ties = undirected(shop.count, np.vstack([shop.together, shop.apart]), signs)

    def group(self, cells: int, steps: int, deadline: Deadline) -> Ints | None:
        """So many cells with little transport between them, stations aside."""
        shop = self._shop
        cell_of = self._random.permutation(shop.count) % cells
        found = self._anneal(
            GROUP, self._lay_out(Found(cell_of, np.zeros(shop.count, np.int64)), 0), steps, deadline, 0
        )
        return found.cell_of if found else None

    def balance(
        self, cell_of: Ints, stations: int, steps: int, deadline: Deadline, start: Ints | None = None
    ) -> Ints | None:
        """A balance of these cells on so many stations."""
        if not self._shop.allows(cell_of):  # their faults would never be gone, and a large cell has no room for plans
            return None
        found, any_transport = None, self._shop.all_transport
        if self.by_cells:
            found = self._replan(REBALANCE, cell_of, stations, 3 * steps, deadline, any_transport).found
        if not found:
            layout = self._lay_out(Found(cell_of, self._squeeze(start, stations)), stations)
            found = self._anneal(BALANCE, layout, steps, deadline, any_transport)
        return found.station_of if found else None

    def redesign(
        self, start: Found, stations: int, thrift: float, steps: int, deadline: Deadline
    ) -> tuple[Found | None, Ints]:
        """The cheapest cells that could be balanced on so many stations, and the cells at the end, which nearly could.

        `thrift` is the price of transport: the higher it is, the cheaper the cells, and the less often valid.
        """
        layout = self._lay_out(Found(start.cell_of, self._squeeze(start.station_of, stations)), stations)
        return self._anneal(REDESIGN._replace(transport=thrift), layout, steps, deadline, 0), layout.by_cell.group_of

    def replan(self, cell_of: Ints, stations: int, effort: int, deadline: Deadline) -> Replanned:
        """The cheapest design that cell-by-cell annealing finds on so many stations. Needs `by_cells`."""
        heat = self._random.uniform(*REPLAN_HEAT)
        recipe = REPLAN._replace(hot=heat * REPLAN.hot, cold=heat * REPLAN.cold)
        return self._replan(recipe, cell_of, stations, effort, deadline, 0)

    def mend(self, cell_of: Ints, stations: int, effort: int, deadline: Deadline) -> Found | None:
        """A design near cells that `replan` left overloaded, with less heat and less regard for transport."""
        return self._replan(MEND, cell_of, stations, effort, deadline, 0).found

    def refine(self, design: Found, steps: int, deadline: Deadline) -> Found:
        """A design no dearer on the same stations, after heating it too little to lose its shape."""
        recipe = REDESIGN._replace(hot=self._random.uniform(*REHEATING), cold=0.007)
        return (
            self._anneal(recipe, self._lay_out(design, int(design.station_of.max()) + 1), steps, deadline, 0) or design
        )

    def tidy(self, design: Found, steps: int, deadline: Deadline) -> Found:
        """The same cells with fewer shared stations, then fewer cells for each operator, then more even loads."""
        return (
            self._anneal(TIDY, self._lay_out(design, int(design.station_of.max()) + 1), steps, deadline, -1) or design
        )

    def _squeeze(self, station_of: Ints | None, stations: int) -> Ints:
        """So many stations, overloaded perhaps, that have an order along the U. Merging neighbours keeps one."""
        shop = self._shop
        if station_of is None:
            work = np.cumsum(shop.line.times + 1.0)
            return np.minimum(work * stations / work[-1], stations - 1).astype(np.int64)
        place = places(shop.order, station_of)
        position = np.minimum(place, 2 * shop.count - 1 - place)
        while position.max() >= stations:
            loads = np.bincount(position, shop.line.times)
            position -= position > np.argmin(loads[1:] + loads[:-1])
        return position

    def _anneal(self, recipe: Recipe, layout: Layout, steps: int, deadline: Deadline, stop_at: int) -> Found | None:
        self._follow(recipe, layout, steps, stop_at)
        best = np.empty((2, self._shop.count), np.int64)
        anneal(layout, deadline.flag, best)
        self._meter.spent += int(3 * layout.run.steps) + MILLISECOND // 4
        return Found(best[0], best[1]) if layout.run.found else None

    def _replan(
        self, recipe: Recipe, cell_of: Ints, stations: int, effort: int, deadline: Deadline, stop_at: int
    ) -> Replanned:
        shop = self._shop
        layout = self._lay_out(Found(cell_of, np.zeros(shop.count, np.int64)), 0)
        self._follow(recipe, layout, effort, stop_at)
        team, best = new_team(layout, stations), np.empty((2, shop.count), np.int64)
        replan(layout, team, self._shortlists, deadline.flag, best)
        self._meter.spent += int(team.run.spent) + MILLISECOND // 4
        found = Found(best[0], renumbered(best[1])) if layout.run.found else None  # `refine` would fill any gaps
        return Replanned(found, layout.by_cell.group_of, team.run.overload / shop.line.cycle)

    @cached_property
    def _shortlists(self) -> Shortlists:
        return new_shortlists(self._shop.line, self._shop.largest, self._random)

    def _follow(self, recipe: Recipe, layout: Layout, steps: int, stop_at: int) -> None:
        shop, run = self._shop, layout.run
        run.random, run.steps, run.stop_at = self._random.integers(2**62), min(steps, 2**62), stop_at
        run.hot, run.cold, run.tidiness = recipe.hot, recipe.cold, recipe.tidiness
        run.cell_moves, run.station_moves = recipe.cell_moves * ALL_MOVES, recipe.station_moves * ALL_MOVES
        run.per_transport = recipe.transport * shop.count / max(1, 2 * shop.all_transport)
        run.per_overload, run.toll = 1 / shop.line.cycle, recipe.toll * shop.line.cycle
        run.per_sharing_fault, run.per_cell_fault = recipe.sharing_fault, recipe.cell_fault

    def _lay_out(self, start: Found, stations: int) -> Layout:
        shop, line = self._shop, self._shop.line
        cell_of = np.unique(start.cell_of, return_inverse=True)[1]
        cells = int(cell_of.max()) + 1
        run = record(RUN)
        run.cycle, run.cells_per_station = line.cycle, line.max_cells_per_station
        run.shared_per_cell, run.transport = line.max_shared_stations, shop.transport(cell_of)
        run.smallest, run.largest = shop.smallest, shop.largest
        return Layout(
            run,
            line.times,
            shop.neighbours,
            self._ties,
            shop.flow_matrix,
            shop.order,
            _roster(cell_of, cells),
            _roster(start.station_of, stations),
            np.zeros(cells, CELL),
            np.zeros(stations, STATION),
            np.zeros((stations, cells), np.int16),
            np.zeros((shop.count, cells), np.int64),
            np.zeros(shop.count, np.int64),
            scratch_for(shop.count),
        )


def _roster(group_of: Ints, groups: int) -> Roster:
    count = len(group_of)
    return Roster(group_of.astype(np.int64), np.zeros(count, np.int64), np.zeros((groups, count + 1), np.int16))
