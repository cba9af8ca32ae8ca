"""The uses of annealing, each with its temperatures and prices."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...model.graph import renumbered, undirected
from ...model.heaviest import heaviest
from ...model.order import places, scratch_for
from ...model.worker import Found, Worker
from ...runtime.compiled import Ints, record
from ...runtime.deadline import Deadline
from ...runtime.effort import MILLISECOND
from ...stations.bounds.subsets import LARGEST_CELL
from .cooling import anneal
from .moves import ALL_MOVES
from .replanning import new_team, replan
from .shortlist import Shortlists, new_shortlists
from .state import CELL, RUN, STATION, Roster, State


class Recipe(NamedTuple):
    """An overload of one cycle time is one unit of energy."""

    hot: float
    cold: float
    cell_moves: float = 0.0  # the share of moves that change a cell
    station_moves: float = 1.0
    transport: float = 0.0  # the price of all the transport that an average machine can save
    cell_fault: float = 0.0
    sharing_fault: float = 0.07
    tidiness: float = 0.0
    toll: float = 0.0  # for being overloaded at all
    shifts: float = 0.0  # the share of moves that follow the precedence


GROUP = Recipe(0.12, 0.02, cell_moves=1, station_moves=0, transport=1, cell_fault=0.3)
BALANCE = Recipe(0.014, 0.006, sharing_fault=0.06, toll=0.03)
REDESIGN = Recipe(0.02, 0.009, 0.35, 0.85, transport=0.13, cell_fault=0.13, sharing_fault=0.11, toll=0.05)
REPLAN = Recipe(0.0095, 0.0045, cell_moves=1, station_moves=0, transport=0.1, toll=0.05)
REPLAN_HEAT = (1.0, 1.6)  # the tighter the plant, the hotter is best
MEND = REPLAN._replace(hot=0.004, cold=0.0026, transport=0.04)
REBALANCE = Recipe(0.019, 0.009, station_moves=0, toll=0.01)
REHEATING = (0.008, 0.015)
TIDY = Recipe(0.014, 0.0002, tidiness=0.02)

SHIFT = Recipe(0.02, 0.005, 0.5, 0.7, transport=0.11, cell_fault=0.1, sharing_fault=0.075, toll=0.05, shifts=0.7)
FIT = GROUP._replace(sharing_fault=0.6)
SHIFT_HEAT, SHIFT_THRIFT = (0.5, 1.5), (0.5, 2.0)


class Replanned(NamedTuple):
    found: Found | None
    last: Ints  # the cells at the end
    overload: float  # of those, in cycle times


class Annealer:
    """For one thread at a time. `by_cells` says whether the shop can be annealed cell by cell."""

    def __init__(self, worker: Worker) -> None:
        self.random = np.random.default_rng(worker.seed % 2**64)
        self._worker, self._meter, self._shop = worker, worker.meter, (shop := worker.shop)
        small = shop.count <= worker.parameters.heuristic.replanned_machines and shop.largest <= LARGEST_CELL
        self.by_cells = small and shop.line.max_shared_stations > 0
        signs = np.repeat([1, -1], [len(shop.together), len(shop.apart)])
        self._ties = undirected(shop.count, np.vstack([shop.together, shop.apart]), signs)

    def group(self, cells: int, steps: int, deadline: Deadline) -> Ints | None:
        """So many cells with little transport between them, stations aside."""
        shop = self._shop
        cell_of = self.random.permutation(shop.count) % cells
        found = self._anneal(GROUP, self._state(Found(cell_of, np.zeros(shop.count, np.int64)), 0), steps, deadline, 0)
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
            state = self._state(Found(cell_of, self._squeeze(start, stations)), stations)
            found = self._anneal(BALANCE, state, steps, deadline, any_transport)
        return found.station_of if found else None

    def redesign(
        self, start: Found, stations: int, thrift: float, steps: int, deadline: Deadline
    ) -> tuple[Found | None, Ints]:
        """The cheapest cells that could be balanced on so many stations, and the cells at the end, which nearly could.

        `thrift` is the price of transport: the higher it is, the cheaper the cells, and the less often valid.
        """
        state = self._state(Found(start.cell_of, self._squeeze(start.station_of, stations)), stations)
        return self._anneal(REDESIGN._replace(transport=thrift), state, steps, deadline, 0), state.by_cell.group_of

    def fit(self, start: Found, steps: int, deadline: Deadline) -> tuple[Found | None, Ints]:
        """The cheapest cells for stations that stay as they are, and the cells at the end, which nearly fit them."""
        state = self._state(start, int(start.station_of.max()) + 1)
        return self._anneal(FIT, state, steps, deadline, 0), state.by_cell.group_of

    def shift(self, start: Found, stations: int, steps: int, deadline: Deadline) -> tuple[Found | None, Ints]:
        """Like `redesign`, for a near chain: most moves shift the cut between two stations, or trade within one."""
        heat, thrift = (np.exp(self.random.uniform(*np.log(span))) for span in (SHIFT_HEAT, SHIFT_THRIFT))
        recipe = SHIFT._replace(hot=heat * SHIFT.hot, transport=thrift * SHIFT.transport)
        state = self._state(Found(start.cell_of, self._squeeze(start.station_of, stations)), stations)
        return self._anneal(recipe, state, steps, deadline, 0), state.by_cell.group_of

    def replan(self, cell_of: Ints, stations: int, effort: int, deadline: Deadline) -> Replanned:
        """The cheapest design that cell-by-cell annealing finds on so many stations. Needs `by_cells`."""
        heat = self.random.uniform(*REPLAN_HEAT)
        recipe = REPLAN._replace(hot=heat * REPLAN.hot, cold=heat * REPLAN.cold)
        return self._replan(recipe, cell_of, stations, effort, deadline, 0)

    def mend(self, cell_of: Ints, stations: int, effort: int, deadline: Deadline) -> Found | None:
        """A design near cells that `replan` left overloaded, with less heat and less regard for transport."""
        return self._replan(MEND, cell_of, stations, effort, deadline, 0).found

    def refine(self, design: Found, steps: int, deadline: Deadline) -> Found:
        """A design no dearer on the same stations, after heating it too little to lose its shape."""
        recipe = REDESIGN._replace(hot=self.random.uniform(*REHEATING), cold=0.007)
        return self._anneal(recipe, self._state(design, int(design.station_of.max()) + 1), steps, deadline, 0) or design

    def tidy(self, design: Found, steps: int, deadline: Deadline) -> Found:
        """The same cells with a tidier balance: see `polish`."""
        return self._anneal(TIDY, self._state(design, int(design.station_of.max()) + 1), steps, deadline, -1) or design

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

    def _anneal(self, recipe: Recipe, state: State, steps: int, deadline: Deadline, stop_at: int) -> Found | None:
        self._follow(recipe, state, steps, stop_at)
        best = np.empty((2, self._shop.count), np.int64)
        anneal(state, deadline.flag, best)
        self._meter.spent += int(3 * state.run.steps) + MILLISECOND // 4
        return Found(best[0], best[1]) if state.run.found else None

    def _replan(
        self, recipe: Recipe, cell_of: Ints, stations: int, effort: int, deadline: Deadline, stop_at: int
    ) -> Replanned:
        shop = self._shop
        state = self._state(Found(cell_of, np.zeros(shop.count, np.int64)), 0)
        self._follow(recipe, state, effort, stop_at)
        team, best = new_team(state, stations), np.empty((2, shop.count), np.int64)
        replan(state, team, self._shortlists, deadline.flag, best)
        self._meter.spent += int(team.run.spent) + MILLISECOND // 4
        found = Found(best[0], renumbered(best[1])) if state.run.found else None  # `refine` would fill any gaps
        return Replanned(found, state.by_cell.group_of, team.run.overload / shop.line.cycle)

    @cached_property
    def _shortlists(self) -> Shortlists:
        return new_shortlists(self._shop.line, self._shop.largest, self.random)

    @cached_property
    def _savings(self) -> tuple[float, float]:
        """What an average machine saves in any full cell, if flow is dense, and what more it can save."""
        shop, mates = self._shop, self._shop.largest - 1
        if not self._worker.dense:
            return 0, max(1.0, 2 * float(shop.degrees.mean()))
        anyway = 2 * float(shop.degrees.mean()) * mates / shop.count
        return anyway, max(1.0, anyway / 100, 2 * float(heaviest(shop.flow_matrix, mates)[-1].mean()) - anyway)

    def _follow(self, recipe: Recipe, state: State, steps: int, stop_at: int) -> None:
        shop, run = self._shop, state.run
        run.random, run.steps, run.stop_at = self.random.integers(2**62), min(steps, 2**62), stop_at
        run.hot, run.cold, run.tidiness = recipe.hot, recipe.cold, recipe.tidiness
        run.cell_moves, run.station_moves = recipe.cell_moves * ALL_MOVES, recipe.station_moves * ALL_MOVES
        anyway, saving = self._savings
        run.shifts, run.per_transport = recipe.shifts * ALL_MOVES, recipe.transport / saving
        run.linked = shop.linked
        run.per_unlinked = recipe.sharing_fault if shop.linked or recipe.tidiness else 0
        run.per_overload, run.toll = 1 / shop.line.cycle, recipe.toll * shop.line.cycle
        run.per_sharing_fault, run.per_cell_fault = recipe.sharing_fault, recipe.cell_fault
        run.per_cell_fault += run.per_transport * anyway  # or a cell that is too large would pay

    def _state(self, start: Found, stations: int) -> State:
        shop, line = self._shop, self._shop.line
        cell_of = np.unique(start.cell_of, return_inverse=True)[1]
        cells = int(cell_of.max()) + 1
        run = record(RUN)
        run.cycle, run.cells_per_station = line.cycle, line.max_cells_per_station
        run.shared_per_cell, run.transport = line.max_shared_stations, shop.transport(cell_of)
        run.smallest, run.largest = shop.smallest, shop.largest
        return State(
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
