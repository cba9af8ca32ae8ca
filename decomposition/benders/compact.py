"""The compact master: Eqs. 8-10 with a variable for each machine and cell, linearised and with symmetry broken."""

import math
import time
from collections.abc import Iterator
from fractions import Fraction
from functools import partial

import numpy as np

from ..engines.choice import Engines
from ..engines.program import Program, Referee, Row, Values, Variable
from ..engines.tolerance import MARGIN, RANGE
from ..model.graph import renumbered
from ..model.line import FREE
from ..runtime.compiled import Ints
from ..runtime.effort import MILLISECOND
from .oracle import Oracle
from .proving import Bounds, publish
from .spreading import spreading_cuts


class CompactMaster(Referee):
    """`at[machine, cell]` are the paper's x. Then come a variable for each pair that is cut, and the stations."""

    def __init__(self, oracle: Oracle, engines: Engines, least_stations: int) -> None:
        self._oracle, self._engines, self._least = oracle, engines, least_stations
        self._worker, self._shop, self._search = oracle.worker, oracle.worker.shop, oracle.worker.search
        self._parameters = self._worker.parameters.benders
        shop = self._shop
        self._at = np.arange(shop.count * shop.max_cells).reshape(shop.count, shop.max_cells)
        self._cut = self._at.size + np.arange(len(shop.pairs))
        self._used = self._at.size + len(shop.pairs) + np.arange(shop.max_cells)
        self._extra = int(self._used[-1]) + 1  # the stations above the least
        self._order = np.argsort(-shop.degrees, kind="stable")
        self._cuts: dict[tuple[tuple[int, ...], int], Row] = {}
        self._unit, self._separations = Fraction(1), 0
        self._suggested, self._observed = self._search.cost, shop.wages(least_stations)
        # Any two costs differ by a multiple of this.
        costs = [shop.problem.station_cost, *(cost for _, _, cost in shop.problem.transport)]
        self._step = Fraction(math.gcd(*(c.numerator for c in costs)) or 1, math.lcm(*(c.denominator for c in costs)))

    def bounds(self) -> Bounds:
        """The engine is restarted with more nodes each time, keeping the cuts, so that the heuristic gets its turn."""
        shop, search, parameters = self._shop, self._search, self._parameters
        bound, nodes = shop.wages(self._least), parameters.first_nodes
        if (6 * len(shop.pairs) + shop.count**2 // 2) * shop.max_cells > parameters.most_entries:
            search.remark("This plant is too large for the compact master. The method columns can bound it.")
            while True:
                self._worker.meter.spent += 1000 * MILLISECOND  # which gives the heuristic its turn
                time.sleep(0.01)
                yield bound
        rows = [*self._cell_rows(), *self._symmetry_rows(), *self._transport_rows()]
        while (room := self._ceiling()) >= 0:
            self._unit = max(room, self._step) / RANGE
            self._separations = parameters.separations if self._worker.uses("spreading") else 0
            program = Program(self._variables(), [*rows, *list(self._cuts.values())[-parameters.kept_cuts :]])
            self._worker.note_model(len(program.variables), len(rows))
            cutoff = float(room / self._unit) + MARGIN
            outcome = self._engines.solve(program, self, search.deadline, cutoff=cutoff, nodes=nodes)
            search.statistics["nodes"] += outcome.nodes
            self._worker.meter.spent += outcome.nodes * len(rows) * 100
            if outcome.finished:
                return
            bound, nodes = max(bound, self._as_cost(outcome.bound)), 4 * nodes
            yield bound

    def _ceiling(self) -> Fraction:
        """The most that a better design can cost, beyond the wages of the least stations."""
        shop, best = self._shop, self._search.cost
        if best is None:
            best = sum(cost for _, _, cost in shop.problem.transport) + shop.wages(shop.max_stations) + self._step
        return best - self._step - shop.wages(self._least)

    def _as_cost(self, bound: float) -> Fraction:
        cost = Fraction(max(0.0, min(bound, RANGE) - MARGIN)) * self._unit
        return math.ceil(cost / self._step) * self._step + self._shop.wages(self._least)

    def _variables(self) -> list[Variable]:
        shop = self._shop

        def seen(cost: Fraction) -> float:
            return float(min(cost / self._unit, 2 * RANGE))

        rank = np.argsort(self._order).tolist()
        return [
            *(Variable(upper=float(cell <= rank[m])) for m in range(shop.count) for cell in range(shop.max_cells)),
            *(Variable(seen(cost)) for cost in shop.exact_costs()),
            *(Variable(lower=float(cell < shop.min_cells)) for cell in range(shop.max_cells)),
            Variable(seen(shop.problem.station_cost), upper=shop.max_stations - self._least),
        ]

    def _cell_rows(self) -> Iterator[Row]:
        """Eq. 8, Eqs. 9-10, and the user's groups."""
        shop, at = self._shop, self._at
        for machine in range(shop.count):
            yield Row(at[machine].tolist(), [1.0] * shop.max_cells, 1, 1)
        for cell, used in enumerate(self._used.tolist()):
            yield Row([*at[:, cell].tolist(), used], [1.0] * shop.count + [-shop.largest], upper=0)
            yield Row([*at[:, cell].tolist(), used], [1.0] * shop.count + [-shop.smallest], lower=0)
            yield from (Row(pair, [1.0, -1.0], 0, 0) for pair in at[shop.together, cell].tolist())
            yield from (Row(pair, [1.0, 1.0], upper=1) for pair in at[shop.apart, cell].tolist())

    def _symmetry_rows(self) -> Iterator[Row]:
        """Cells are numbered by their first machines, in the order of falling flow."""
        at = self._at[self._order]
        for cell in range(1, self._shop.max_cells):
            for rank in range(cell, self._shop.count):
                earlier = at[cell - 1 : rank, cell - 1].tolist()
                yield Row([int(at[rank, cell]), *earlier], [1.0] + [-1.0] * len(earlier), upper=0)

    def _transport_rows(self) -> Iterator[Row]:
        """Eq. 7's products, linearised: a pair is cut if a cell has one machine of it and not the other."""
        for (a, b), cut in zip(self._shop.pairs.tolist(), self._cut.tolist(), strict=True):
            for first, second in zip(self._at[a].tolist(), self._at[b].tolist(), strict=True):
                yield Row([first, second, cut], [1.0, -1.0, -1.0], upper=0)
                yield Row([first, second, cut], [-1.0, 1.0, -1.0], upper=0)

    def check(self, values: Values) -> list[Row]:
        cell_of, stations = values[self._at].argmax(axis=1), self._least + round(values[self._extra])
        # A cut on `stations` also passes over every lower number, so those are settled first.
        lowest = min(stations, max(self._least, self._oracle.subproblem.known(cell_of).least))
        refuted = [self._oracle.settle(cell_of, number) for number in range(lowest, stations + 1)][-1]
        # Accepting makes the engine drop all that costs as much, or a hair less. That must be safe.
        beyond = self._shop.cost(cell_of, stations) - self._shop.wages(self._least) - self._ceiling()
        if beyond > Fraction(MARGIN) * self._unit:
            return []
        core = self._oracle.cores.shrink(cell_of, stations) if refuted else cell_of
        needed = self._oracle.subproblem.known(core).least if refuted else 0
        return [self._core_cut(core, max(needed, stations + 1))]

    def _core_cut(self, core: Ints, stations: int) -> Row:
        """With the core's machines where they are, there are so many stations. Moving any one of them lifts that.

        It is valid for a refuted core. For a whole partition that was not refuted, it passes over only that partition,
        on numbers of stations that the oracle has settled.
        """
        machines, extra = np.flatnonzero(core != FREE), stations - self._least
        variables = self._at[machines, core[machines]].tolist()
        row = Row(
            [*variables, self._extra], [float(extra)] * len(variables) + [-1.0], upper=extra * (len(variables) - 1)
        )
        if (tuple(variables), extra) not in self._cuts:
            self._oracle.cores.note(core, stations - 1)
        self._cuts[tuple(variables), extra] = row
        return row

    def separate(self, values: Values) -> list[Row]:
        if self._separations <= 0:
            return []
        self._separations -= 1
        cuts = list(spreading_cuts(self._shop, self._cut.tolist(), values[self._cut].tolist()))
        for cut in cuts:
            self._search.note_cut("spreading", partial(self._spreading_reason, cut))
        return cuts

    def _spreading_reason(self, cut: Row) -> str:
        largest = self._shop.largest
        return f"Of {int(cut.lower) + largest} machines in a tree of flows, at most {largest} share its root's cell"

    def suggest(self) -> Values | None:
        shop, design = self._shop, self._search.design
        if design is None or self._suggested == self._search.cost:
            return None
        self._suggested = self._search.cost
        cell_of = np.empty(shop.count, np.int64)
        cell_of[self._order] = renumbered(shop.numbered(design.cells)[self._order])
        values = np.zeros(self._extra + 1)
        values[self._at[np.arange(shop.count), cell_of]] = values[self._used[cell_of]] = 1
        values[self._cut] = cell_of[shop.pairs[:, 0]] != cell_of[shop.pairs[:, 1]]
        values[self._extra] = len(design.stations) - self._least
        return values

    def observe(self, bound: float) -> None:
        self._observed = self._as_cost(bound)
        publish(self._oracle, self._observed)

    def leave_root(self) -> None:
        best = self._search.cost
        self._search.measures.note_root(self._observed if best is None else min(best, self._observed))
