"""Deciding whether so many stations are enough, by sweeps of a widening beam."""

from typing import Any

import numpy as np

from ...compiled import Ints
from ...deadline import Deadline
from ..line import FREE, Answer, Line, Verdict
from . import sweep as kernels
from .graph import build_graph, count_relatives
from .packing import Scale, strongest_scales
from .sharing import Cells, build_cells
from .sweep import Beam, Guide, Menu, Scales

MEMORY = 400_000_000
PATIENCE = 1000
SUM_WORDS = 32768
STEPS_PER_EFFORT = 6
STYLES = [(0.02, 0.0, 0.0), (0.2, 0.0, 0.0), (0.02, 0.02, 0.0), (0.02, 0.0, 0.5)]
TOKEN = 0.02
GROW = (3, 1.4)


class Peeler:
    """Answers questions about one line. For one thread at a time."""

    def __init__(self, line: Line) -> None:
        self._line = line
        self._cycle = int(line.cycle)
        self._graph = build_graph(line)
        times = self._graph.times
        count = len(times)
        self._relatives = count_relatives(self._graph)
        self._packing = strongest_scales(times, self._cycle)
        scales = [Scale(times, self._cycle), *self._packing]
        self._least = max(1, *(scale.stations for scale in scales))
        self._scales = Scales(
            np.stack([scale.weights for scale in scales], axis=1),
            np.array([scale.capacity for scale in scales]),
            np.zeros(len(scales), np.int64),
        )
        self._run: Any = np.zeros(1, kernels.RUN).view(np.recarray)[0]
        self._run["cycle"] = self._cycle
        self._theta = min(line.max_cells_per_station, count)
        self._run["cells_per_station"] = self._theta
        grain = (self._cycle // (64 * max(1, min(256, SUM_WORDS // count)))).bit_length()
        self._run["grain"] = grain
        self._menu = Menu(
            np.zeros(2 * count + 1, kernels.WAY),
            np.zeros(2 * count, kernels.ITEM),
            np.zeros((2 * count + 1, (self._cycle >> grain) // 64 + 1), np.int64),
            np.zeros(count, kernels.PICK),
            np.zeros(count, np.int64),
        )
        self._guides = {}

    def lower_bound(self, cell_of: Ints) -> int:
        """No balance for these cells has fewer stations."""
        return self._bound(self._cells(cell_of)[0])

    def decide(self, cell_of: Ints, stations: int, effort: int, deadline: Deadline, seed: int = 0) -> Answer:
        """Whether `stations` are enough for these cells."""
        count = len(cell_of)
        if stations >= count:
            return Answer(Verdict.YES, np.arange(count))
        cells, tokens = self._cells(cell_of)
        if stations < self._bound(cells):
            return Answer(Verdict.NO)
        run = self._run
        run["stations"], run["steps"] = stations, min(int(effort) * STEPS_PER_EFFORT, 2**62)
        run["token_worth"] = TOKEN
        words = -(-count // 64) - (-tokens // 64)
        most = MEMORY // (8 * words + 32)
        station_of = np.empty(count, np.int64)
        width, patience, turn = 1, PATIENCE, seed
        while not deadline.passed:
            rows = min(most, width * stations) + 3
            beam = Beam(
                np.empty((rows, words), np.int64),
                np.empty(rows, kernels.NODE),
                np.empty(width, np.int32),
                np.empty(width, np.int32),
                np.empty(2 * width, np.int32),
            )
            run["width"], run["patience"] = width, patience
            guide = self._guide(turn)
            kernels.sweep(run, self._graph, cells, self._scales, guide, self._menu, beam, deadline.flag, station_of)
            del beam
            status = run["status"]
            if status == kernels.FOUND:
                return Answer(Verdict.YES, station_of)
            if status == kernels.REFUTED:
                return Answer(Verdict.NO)
            if status == kernels.HALTED:
                break
            width = min(int(width * GROW[0] + 0.99), most)
            if run["hurried"]:
                patience = min(int(patience * GROW[1]), 2**36)
            turn += 1
        return Answer(Verdict.UNDECIDED)

    def _cells(self, cell_of: Ints) -> tuple[Cells, int]:
        shares = min(self._line.max_shared_stations, len(cell_of)) if self._theta > 1 else 0
        return build_cells(self._graph.times, self._cycle, np.ascontiguousarray(cell_of, np.int64), shares)

    def _bound(self, cells: Cells) -> int:
        return self._least

    def _guide(self, turn: int) -> Guide:
        turn %= len(STYLES)
        if turn not in self._guides:
            long, related, packed = STYLES[turn]
            share = self._graph.times / self._cycle
            order = np.lexsort((-self._relatives, -self._graph.times))
            scale = self._packing[0]
            merit = share + long * share**2 + related * self._relatives / len(share)
            merit += packed * (scale.weights / scale.capacity - share)
            self._guides[turn] = Guide(order, np.argsort(order), merit)
        return self._guides[turn]


def compile_kernels() -> None:
    """Run each kernel once, so that it is compiled or loaded."""
    line = Line(np.array([1, 1, 1]), 2, np.array([[0, 1]]), 2, 2)
    Peeler(line).decide(np.array([0, 1, FREE]), 2, 10_000, Deadline(float("inf")))
