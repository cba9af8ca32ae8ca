"""The whole model in OR-Tools' CP-SAT, as clauses and whole numbers."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import partial
from itertools import pairwise, product
from typing import Any, TypeVar

from ortools.sat.python import cp_model

from ...decomposition.engines.errors import EngineError
from ...decomposition.engines.interruption import in_time, off_main_thread
from ...decomposition.model.search import Search
from ...decomposition.runtime.cores import usable_cores
from .proof import Translator, check_size, solve_exactly
from .units import Units

Item = TypeVar("Item")

_PORTFOLIO = 8  # with fewer workers, CP-SAT leaves out strategies that this model needs


def cpsat(search: Search) -> None:
    # CP-SAT takes 64-bit numbers, but with a cycle of 10^12 its presolve (9.15) loses optima. These fit 32 bits.
    units = Units(search.problem, longest_cycle=10**6, largest_cost=10**9)
    search.engine_used = "cp-sat"
    solve_exactly(search, units, lambda: _Model(search, units))


class _Model:
    """The letters are those of `printed`. `at` puts a machine on a station, and `z` parts two machines."""

    def __init__(self, search: Search, units: Units) -> None:
        self._search, self._units, self._limits = search, units, search.problem.limits
        self._fewest = search.problem.fewest_stations
        self.M, self.K, self.H = range(len(units.ids)), range(units.cells), range(units.stations)
        m, k, h = len(self.M), len(self.K), len(self.H)
        terms = 3 * m * k * h + 9 * len(units.transport) * k + m * m * k // 2
        check_size(terms + units.linking_terms(), most=15_000_000)
        self.model = cp_model.CpModel()
        self._eq8_10_cells()
        self._groups()
        self._eq11_12_stations()
        self._eq13_14_precedence()
        self._eq15_17_sharing()
        self._linked_sharing()
        self._eq7_objective()

    def _timed(self, items: Iterable[Item]) -> Iterator[Item]:
        return in_time(items, self._search.deadline)

    def _booleans(self, along: range) -> list[Any]:
        return [self.model.new_bool_var("") for _ in self._timed(along)]

    def _eq8_10_cells(self) -> None:
        model, limits = self.model, self._limits
        x = self.x = [self._booleans(self.K) for _ in self.M]
        y = self._booleans(self.K)
        for i in self.M:
            model.add_exactly_one(x[i])
        for k in self._timed(self.K):
            size = _total(x[i][k] for i in self.M)
            model.add(size >= max(1, limits.min_cell_size) * y[k])
            model.add(size <= min(limits.max_cell_size, len(self.M)) * y[k])
        model.add(_total(y) >= limits.min_cells)
        # Cells are numbered in the order of their first machines.
        for i, k in self._timed(product(self.M, self.K[1:])):
            model.add_bool_or(~x[i][k], *(x[j][k - 1] for j in range(k - 1, i)))

    def _groups(self) -> None:
        for k in self._timed(self.K):
            for a, b in (pair for group in self._units.together for pair in pairwise(group)):
                self.model.add(self.x[a][k] == self.x[b][k])
            for group in self._units.apart:
                self.model.add_at_most_one(self.x[i][k] for i in group)

    def _eq11_12_stations(self) -> None:
        model, units = self.model, self._units
        at = self.at = [self._booleans(self.H) for _ in self.M]
        r = self.r = self._booleans(self.H)
        for i in self.M:
            model.add_exactly_one(at[i])
        for i, h in self._timed(product(self.M, self.H)):
            model.add_implication(at[i][h], r[h])
        for h in self._timed(self.H):
            model.add(cp_model.LinearExpr.weighted_sum([at[i][h] for i in self.M], units.times) <= units.cycle * r[h])
        model.add_bool_and(r[: self._fewest])
        for earlier, later in pairwise(r):
            model.add_implication(later, earlier)

    def _eq13_14_precedence(self) -> None:
        model, last = self.model, 2 * len(self.H) - 1
        self.place = [model.new_int_var(0, last, "") for _ in self.M]
        for i in self.M:
            on = self._booleans(range(last + 1))
            model.add(self.place[i] == cp_model.LinearExpr.weighted_sum(on, range(last + 1)))
            for h in self.H:
                model.add_exactly_one(on[h], on[last - h], ~self.at[i][h])
        for a, b in self._timed(self._units.arcs):
            model.add(self.place[a] <= self.place[b])

    def _eq15_17_sharing(self) -> None:
        model, limits = self.model, self._limits
        f = self.f = [self._booleans(self.H) for _ in self.K]
        g = self._booleans(self.H)
        for i, k, h in self._timed(product(self.M, self.K, self.H)):
            if k <= i:
                model.add_bool_or(~self.x[i][k], ~self.at[i][h], f[k][h])
        for k in self.K:
            shared = self._booleans(self.H)
            for h in self.H:
                model.add_bool_or(~f[k][h], ~g[h], shared[h])
            model.add(_total(shared) <= min(limits.max_shared_stations_per_cell, len(self.H)))
        theta = min(limits.max_cells_per_station, len(self.K))
        for h in self._timed(self.H):
            model.add(_total(f[k][h] for k in self.K) <= 1 + (theta - 1) * g[h])

    def _linked_sharing(self) -> None:
        model, neighbours = self.model, self._units.neighbours
        for k, other in self._timed(self._units.cell_pairs()):
            w, v = model.new_bool_var(""), {i: model.new_bool_var("") for i in neighbours if k <= i}
            for h in self.H:
                model.add_bool_or(~self.f[k][h], ~self.f[other][h], w)
            for i, end in v.items():
                model.add_implication(end, self.x[i][k])
                model.add_bool_or([~end, *(self.x[j][other] for j in neighbours[i])])
            model.add_bool_or([~w, *v.values()])

    def _eq7_objective(self) -> None:
        model, units = self.model, self._units
        self.z = {pair: model.new_bool_var("") for pair in self._timed(units.transport)}
        neighbours: list[list[Any]] = [[] for _ in self.M]
        for (a, b), z in self._timed(self.z.items()):
            neighbours[a].append(z)
            neighbours[b].append(z)
            for first, second in zip(self.x[a], self.x[b], strict=True):
                model.add_bool_or(z, ~first, second)
                model.add_bool_or(z, first, ~second)
                model.add_bool_or(~z, ~first, ~second)
        # Implied, but not in the linear relaxation: a machine's cell has room for only so many of its neighbours.
        for parted in neighbours:
            if (outside := len(parted) - (self._limits.max_cell_size - 1)) > 0:
                model.add(_total(parted) >= outside)
        extra = self.r[self._fewest :]
        costs = [*units.transport.values(), *[units.station_cost] * len(extra)]
        self._cost = cp_model.LinearExpr.weighted_sum([*self.z.values(), *extra], costs)
        model.minimize(self._cost)

    def limit_crew(self, machines: Collection[int], most: int) -> None:
        for h in self.H:
            self.model.add(_total(self.at[i][h] for i in machines) <= most)

    def forbid(self, parted: Collection[tuple[int, int]], extra_stations: int) -> None:
        last_station = [~self.r[self._fewest + extra_stations - 1]] if extra_stations else []
        self.model.add_bool_or([*(~self.z[pair] for pair in parted), *last_station])

    def solve(self, translator: Translator) -> bool:
        search, cutoff = self._search, translator.cutoff
        search.statistics["variables"] = len(self.model.proto.variables)
        search.statistics["rows"] = len(self.model.proto.constraints)
        if cutoff is not None:
            self.model.add(self._cost <= cutoff)
        solver = _solver(search)
        listener = _Listener(self, translator, solver, math.inf if cutoff is None else cutoff + 1)
        solver.best_bound_callback = listener.on_bound
        with search.deadline.watched_by(solver.stop_search):
            status = off_main_thread(partial(solver.solve, self.model, listener), search.deadline)
        if listener.error:
            raise listener.error
        if status == cp_model.MODEL_INVALID:
            raise EngineError(f"CP-SAT refused the model ({solver.solution_info()})")
        search.statistics["nodes"] += solver.num_branches
        translator.bound(
            listener.ceiling if status == cp_model.INFEASIBLE else min(solver.best_objective_bound, listener.ceiling)
        )
        return status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)


def _total(booleans: Iterable[Any]) -> Any:
    return cp_model.LinearExpr.sum(list(booleans))


def _solver(search: Search) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.max_time_in_seconds = search.deadline.remaining
    parameters.random_seed = search.seed % 2**31
    parameters.catch_sigint_signal = False
    parameters.absolute_gap_limit = 0
    # Extra workers cannot take more cores than the machine has, so given all of them the whole portfolio runs.
    cores = usable_cores()
    parameters.num_workers = max(search.threads, _PORTFOLIO) if 1 < search.threads >= cores else search.threads
    return solver


class _Listener(cp_model.CpSolverSolutionCallback):
    """Hands on solutions and bounds. An exception must not unwind through CP-SAT's threads, so it is kept."""

    def __init__(self, model: _Model, translator: Translator, solver: cp_model.CpSolver, ceiling: float) -> None:
        super().__init__()
        self._model, self._translator, self._solver = model, translator, solver
        self.ceiling = ceiling  # the solver's bounds say nothing of what the cutoff hides
        self.error: BaseException | None = None

    def on_solution_callback(self) -> None:
        cell_of = [next(k for k, x in enumerate(cells) if self.boolean_value(x)) for cells in self._model.x]
        self._guarded(partial(self._translator.see, cell_of, [self.value(place) for place in self._model.place]))

    def on_bound(self, bound: float) -> None:
        if bound < math.inf:
            self._guarded(partial(self._translator.bound, min(bound, self.ceiling)))

    def _guarded(self, report: Callable[[], None]) -> None:
        try:
            report()
        except BaseException as error:
            self.error = self.error or error
        if self.error or self._translator.search.deadline.passed:
            self._solver.stop_search()
