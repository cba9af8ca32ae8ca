"""A small pool as an integer program. The engine's callbacks put each partition to the subproblem."""

import math

import numpy as np

from ...engines.choice import Engines
from ...engines.program import Program, Referee, Row, Values, Variable
from ...engines.tolerance import MARGIN, RANGE
from ...runtime.deadline import Deadline
from ...runtime.effort import MILLISECOND
from ..cuts import Cut, core_cut
from .pool import Pool

PATIENT_NODES = 300


def branch_and_check(engines: Engines, pool: Pool, cuts: list[Cut], patience: int | None) -> bool:
    """Have every partition of the pool within its ceiling settled. Return whether that was finished.

    With some `patience`, give up after so many cuts, or after a few hundred nodes.
    """
    shop, search, region = pool.judge.shop, pool.judge.search, pool.region
    unit = max(1, pool.ceiling) / RANGE
    program = Program([Variable(min(cost / unit, 2 * RANGE)) for cost in pool.cells.costs.tolist()])
    for machine in range(shop.count):
        holders = np.flatnonzero(pool.cells.holding(machine)).tolist()
        if not holders:
            return True
        program.rows.append(Row(holders, [1.0] * len(holders), 1, 1))
    program.rows.append(Row(range(len(pool.cells)), [1.0] * len(pool.cells), region.min_cells, region.max_cells))
    program.rows += map(_as_row, cuts)
    cutoff, nodes = pool.ceiling / unit + MARGIN, None if patience is None else PATIENT_NODES
    with search.deadline.part(math.inf) as attempt:
        referee = _Checker(pool, unit, patience, attempt)
        outcome = engines.solve(program, referee, attempt, cutoff=cutoff, nodes=nodes)
    search.statistics["nodes"] += outcome.nodes
    pool.judge.meter.spent += (10 + outcome.nodes + len(pool.cells) // 50) * MILLISECOND
    return outcome.finished


class _Checker(Referee):
    def __init__(self, pool: Pool, unit: float, patience: int | None, attempt: Deadline) -> None:
        self._pool, self._unit, self._attempt = pool, unit, attempt
        self._patience = math.inf if patience is None else patience
        self._separations = 20

    def check(self, values: Values) -> list[Row]:
        pool, judge = self._pool, self._pool.judge
        chosen = np.flatnonzero(values > 0.5)
        cell_of = pool.partition(chosen)
        refuted = not self._out_of_reach(chosen) and pool.settle(chosen)
        if self._out_of_reach(chosen):
            return []
        judge.search.statistics["cuts"] += 1
        self._patience -= 1
        if self._patience < 0:
            self._attempt.stop()
        strong = refuted and pool.strong_cuts
        if strong and self._separations > 0 and (cut := pool.violated_station_cut(chosen, np.ones(len(chosen)))):
            self._separations -= 1
            return [_as_row(cut), _as_row(core_cut(pool.cells, cell_of))]
        return [_as_row(core_cut(pool.cells, judge.core(cell_of, pool.stations) if strong else cell_of))]

    def separate(self, values: Values) -> list[Row]:
        if self._separations <= 10:
            return []
        self._separations -= 1
        cut = self._pool.violated_station_cut(np.arange(len(values)), values)
        return [_as_row(cut)] if cut else []

    def _out_of_reach(self, chosen: np.ndarray) -> bool:
        """Accepting a partition makes the engine drop all that costs as much, or a hair less. That must be safe."""
        return self._pool.cells.costs[chosen].sum() > self._pool.ceiling + MARGIN * self._unit


def _as_row(cut: Cut) -> Row:
    cells = np.flatnonzero(np.abs(cut.coefficients) > 1e-12)
    return Row(cells.tolist(), cut.coefficients[cells].tolist(), upper=cut.limit)
