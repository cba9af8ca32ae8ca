"""Deciding whether so many stations are enough, by passes of a widening beam."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model.line import FREE, Answer, Line, Verdict
from ...model.precedence import build_precedence
from ...runtime.compiled import Floats, Ints
from ...runtime.deadline import Deadline
from ..bounds.choice import PackingBounds
from ..tuning import BOUNDS, SEARCH
from .beam import new_beam
from .beam_pass import beam_pass
from .candidates import new_candidates
from .charges import NO_DFFS
from .loads import new_load
from .run import FOUND, HALTED, REFUTED, RUN
from .sharing import Sharing, assess
from .steering import Steering


class StationSearch:
    """Answers questions about one line. For one thread at a time."""

    def __init__(self, line: Line) -> None:
        # Loads are multiples of any common factor of the times, so the cycle can be rounded down to one.
        factor = max(1, math.gcd(*line.times.tolist()))
        count, cycle = len(line.times), int(line.cycle) // factor
        self.spent = 0  # the effort of all questions so far
        self._graph = build_precedence(line.times // factor, line.arcs)
        self._shares = min(line.max_shared_stations, count) if line.max_cells_per_station > 1 else 0
        self._run: Any = np.zeros(1, RUN).view(np.recarray)[0]
        self._run["cycle"], self._run["cells_per_station"] = cycle, min(line.max_cells_per_station, count)
        self._candidates, self._load = new_candidates(self._run, count), new_load(count)
        self._packing = PackingBounds(self._graph.times, cycle)
        self._steering = Steering(self._graph, cycle)

    def lower_bound(self, cell_of: Ints) -> int:
        """No balance for these cells has fewer stations. The bound may rise as `decide` learns about the line."""
        self._run["unit"] = 1.0
        sharing = assess(
            self._run, self._graph, cell_of, self._shares, NO_DFFS, BOUNDS.table_steps, np.zeros(1, np.uint8)
        )
        return max(self._packing.stations, sharing.stations)

    def decide(
        self,
        cell_of: Ints,
        stations: int,
        effort: int,
        deadline: Deadline,
        seed: int = 0,
        dffs: Floats = NO_DFFS,
        links: NDArray[np.bool_] | None = None,
    ) -> Answer:
        """Whether `stations` are enough for these cells. An effort of a million takes about 20 ms.

        `dffs` has a row for each, which must be valid for this line: see `dual_feasible.py`. With `links`, a station
        serves only cells that are linked to each other, and the cells must be numbered without gaps.
        """
        if stations >= len(cell_of):
            return Answer(Verdict.YES, np.arange(len(cell_of)))
        if stations < self._packing.stations:
            return Answer(Verdict.NO)
        run, steps = self._run, int(min(effort * SEARCH.steps_per_effort, 2**60))
        run["unit"] = self._steering.unit(self._packing.tightest, stations)
        for_each_table = max(BOUNDS.table_steps, steps // (2 * max(1, int(cell_of.max()) + 1)))
        sharing = assess(run, self._graph, cell_of, self._shares, dffs, for_each_table, deadline.flag)
        if stations < sharing.stations:
            return Answer(Verdict.NO)
        if links is not None:
            sharing = sharing._replace(cells=sharing.cells._replace(links=links))
        run["stations"], run["steps"] = stations, max(steps - sharing.steps, steps // 2)
        answer = self._widen(sharing, deadline, seed)
        self.spent += (steps - int(run["steps"])) // SEARCH.steps_per_effort
        return answer

    def _widen(self, sharing: Sharing, deadline: Deadline, turn: int) -> Answer:
        """Pass with an ever wider beam, until one pass decides or the steps run out."""
        run, packing = self._run, self._packing
        station_of = np.empty(len(self._graph.times), np.int64)
        run["width"], run["patience"] = 1, SEARCH.patience * (len(station_of) + 100)
        while not deadline.passed:
            before = run["steps"]
            outcome = self._beam_pass(sharing, turn, deadline, station_of)
            if outcome == FOUND:
                return Answer(Verdict.YES, station_of)
            if outcome == REFUTED:
                return Answer(Verdict.NO)
            run["steps"] -= packing.refine(int(before - run["steps"]), deadline)
            if run["stations"] < packing.stations:
                return Answer(Verdict.NO)
            if outcome == HALTED:
                break
            run["width"] = min(run["width"] * SEARCH.widening, 2**24)
            if run["hurried"]:
                run["patience"] = min(math.ceil(run["patience"] * SEARCH.calming), 2**32)
            turn += 1
        return Answer(Verdict.UNDECIDED)

    def _beam_pass(self, sharing: Sharing, turn: int, deadline: Deadline, station_of: Ints) -> int:
        run, graph, packing = self._run, self._graph, self._packing
        run["unit"] = self._steering.unit(packing.tightest, run["stations"])
        merit = self._steering.merit(packing.tightest, run["unit"], turn)
        beam = new_beam(len(station_of), sharing.tokens, int(run["width"]), int(run["stations"]))
        cells, flag = sharing.cells, deadline.flag
        return beam_pass(
            run, graph, cells, packing.functions, merit, self._candidates, self._load, beam, flag, station_of
        )


def compile_kernels() -> None:
    """Run each kernel once, so that it is compiled or loaded."""
    line = Line(np.array([1, 1, 1]), 2, np.array([[0, 1]]), 2, 2)
    StationSearch(line).decide(np.array([0, 1, FREE]), 2, 10_000, Deadline(math.inf))
