"""Branch and check (Thorsteinsson): a small pool as an integer program.

The engine's callbacks put each partition to the subproblem.
"""

import math

import numpy as np

from ...engines.choice import Engines
from ...engines.program import Program, Referee, Row, Values, Variable
from ...engines.tolerance import MARGIN, RANGE
from ...model.graph import renumbered
from ...runtime.compiled import Ints
from ...runtime.deadline import Deadline
from ...runtime.effort import MILLISECOND
from ..cuts import CutRow
from .pool import Pool


def branch_and_check(engines: Engines, pool: Pool, cuts: list[CutRow], patience: int | None) -> bool:
    """Have every partition of the pool within its ceiling settled. Return whether that was finished.

    With some `patience`, give up after so many cuts, or after a few hundred nodes.
    """
    shop, search, decisions = pool.worker.shop, pool.worker.search, pool.decisions
    unit = max(1, pool.ceiling) / RANGE
    program = Program(
        [Variable(min(cost / unit, 2 * RANGE)) for cost in pool.cells.costs.tolist()], tight=patience is not None
    )
    for machine in range(shop.count):
        holders = np.flatnonzero(pool.cells.holding(machine)).tolist()
        if not holders:
            return True
        program.rows.append(Row(holders, [1.0] * len(holders), 1, 1))
    program.rows.append(Row(range(len(pool.cells)), [1.0] * len(pool.cells), decisions.min_cells, decisions.max_cells))
    program.rows += map(_as_row, cuts)
    cutoff, nodes = (
        pool.ceiling / unit + MARGIN,
        None if patience is None else pool.worker.parameters.enumeration.engine_nodes,
    )
    with search.deadline.part(math.inf) as attempt:
        referee = _Checker(pool, unit, patience, attempt)
        outcome = engines.solve(program, referee, attempt, cutoff=cutoff, nodes=nodes)
    search.statistics["nodes"] += outcome.nodes
    pool.worker.meter.spent += (10 + outcome.nodes + len(pool.cells) // 50) * MILLISECOND
    return outcome.finished


class _Checker(Referee):
    def __init__(self, pool: Pool, unit: float, patience: int | None, attempt: Deadline) -> None:
        self._pool, self._unit, self._attempt = pool, unit, attempt
        self._patience = math.inf if patience is None else patience
        self._separations = 20
        self._rows: dict[bytes, CutRow] = {}

    def check(self, values: Values) -> list[Row]:
        pool, oracle = self._pool, self._pool.oracle
        chosen = np.flatnonzero(values > 0.5)
        cell_of = pool.partition(chosen)
        refuted = not self._out_of_reach(chosen) and pool.settle(chosen)
        if self._out_of_reach(chosen):
            return []
        self._patience -= 1
        if self._patience < 0:
            self._attempt.stop()
        if refuted and self._separations > 0 and (cuts := pool.violated(chosen)):
            self._separations -= 1
            return [_as_row(cut) for cut in (*cuts, self._cut_off(cell_of))]
        return [_as_row(self._cut_off(oracle.cores.shrink(cell_of, pool.stations) if refuted else cell_of))]

    def separate(self, values: Values) -> list[Row]:
        if self._separations <= 10:
            return []
        self._separations -= 1
        return [_as_row(cut) for cut in self._pool.violated(np.arange(len(values)), values)]

    def _cut_off(self, core: Ints) -> CutRow:
        """The engine may propose the same partition again, which makes no new cut."""
        if (key := renumbered(core).tobytes()) not in self._rows:
            self._rows[key] = self._pool.cut_off(core)
        return self._rows[key]

    def _out_of_reach(self, chosen: np.ndarray) -> bool:
        """Accepting a partition makes the engine drop all that costs as much, or a hair less. That must be safe."""
        return self._pool.cells.costs[chosen].sum() > self._pool.ceiling + MARGIN * self._unit


def _as_row(cut: CutRow) -> Row:
    cells = np.flatnonzero(np.abs(cut.coefficients) > 1e-12)
    return Row(cells.tolist(), cut.coefficients[cells].tolist(), upper=cut.limit)
