"""The set-partitioning master, transposed: a variable for each of its duals, and a row for each block.

Its duals are so degenerate that plain column generation wanders. So each dual is held in a box around a centre, which
moves until it holds nothing back (Marsten, Hogan and Blankenship's boxstep).
"""

import math
from collections.abc import Sequence

import numpy as np

from ....decomposition.engines.program import Column, LinearProgram, Row, Solution
from ....decomposition.runtime.compiled import Floats
from ....decomposition.runtime.deadline import Deadline
from ....decomposition.runtime.effort import Meter
from .formation import ONE, Formation, Target
from .matrix import Marks
from .pricer import BlockDuals

_UNIT = ONE >> 10  # the program's unit, in which a one is worth about 1,000: far above the simplex's tolerance
_LEAST_RAISE, _USUAL_RAISE = _UNIT >> 16, _UNIT >> 6  # of a machine's dual: more than that tolerance
_USED, _DEEPEST = 1e-6, 1e8


class BlockMaster:
    """Products that visit the same machines are one *kind*, with one dual. The centre is in ones."""

    def __init__(
        self, formation: Formation, target: Target, program: LinearProgram, centre: Floats, meter: Meter
    ) -> None:
        self._formation, self._target, self._program, self._meter = formation, target, program, meter
        self._ones, self._counts = formation.matrix.ones, formation.matrix.counts
        machines = len(self._ones)
        kinds = np.unique(np.packbits(self._ones, axis=0), axis=1, return_inverse=True)[1].ravel()
        self._variable_of = np.concatenate([np.arange(machines), machines + kinds])
        self._copies = np.bincount(self._variable_of)
        self.blocks = np.zeros((0, len(centre)), np.bool_)
        self.shares = np.zeros(0)  # of each block, in the last solution
        self._pull = self._last_pull = math.inf  # how far that solution is from covering everything just once
        self.failed = False
        self._rows = np.zeros((0, len(self._copies)))
        self._worths = np.zeros(0)
        # The last two are the dual of a cell, above and below zero. Without a block, only a limit keeps that finite.
        variables = [Column(copies, (), ()) for copies in self._copies.tolist()]
        program.add_columns([*variables, Column(self._counts[-1], (), ()), Column(-self._counts[0], (), (), _DEEPEST)])
        self._values = np.bincount(self._variable_of, centre) / self._copies * (ONE / _UNIT)
        visits = np.bincount(self._variable_of, np.concatenate([self._ones.sum(axis=1), self._ones.sum(axis=0)]))
        self._box = formation.parameters.box * (1 + visits / self._copies) * (ONE / _UNIT)
        self.move_box()

    @property
    def centre(self) -> Floats:
        return self._values[self._variable_of] * (_UNIT / ONE)

    def move_box(self) -> None:
        """Centre the box on the last solution. It widens while it holds the duals back about as much as before."""
        parameters = self._formation.parameters
        self._box *= parameters.box_growth if self._pull > parameters.steady_pull * self._last_pull else 1
        self._program.set_bounds(range(len(self._values)), [*self._values - self._box], [*self._values + self._box])
        self._last, self._last_pull = np.zeros(0), self._pull

    @property
    def boxed_in(self) -> bool:
        """Whether the box held the last solution back."""
        return self._pull > 1e-4

    def solve(self, deadline: Deadline) -> BlockDuals | None:
        solution = self._program.solve(deadline)
        self._formation.statistics["linear_programs"] += 1
        self._meter.spent += self._rows.size + 15_000
        if solution is None or np.array_equal(solution.values, self._last):  # the new blocks were lost in rounding
            self.failed = True
            return None
        self._last, self._values, self.shares = solution.values, solution.values[:-2], abs(solution.duals)
        self._pull = float(abs(self.shares @ self._rows - self._copies).sum())
        duals = self._in_whole_numbers(solution)
        self._drop_slack_rows(solution)
        return duals

    def add(self, blocks: Sequence[Marks], _duals: object = None) -> None:
        if not len(blocks):
            return
        new, machines = np.array(blocks), len(self._ones)
        cells, families = new[:, :machines], new[:, machines:]
        inside = ((cells.astype(np.float32) @ self._ones).astype(np.int64) * families).sum(axis=1)
        worths = self._target.worth(inside, cells.sum(axis=1) * families.sum(axis=1)) / _UNIT
        rows = np.array([np.bincount(self._variable_of[block], minlength=len(self._copies)) for block in new], float)
        per_cell = [len(self._copies), len(self._copies) + 1]
        self._program.add_rows(
            [
                Row([*row.nonzero()[0].tolist(), *per_cell], [*row[row > 0].tolist(), 1, -1], worth, math.inf)
                for row, worth in zip(rows, worths.tolist(), strict=True)
            ]
        )
        self.blocks, self._rows = np.vstack([self.blocks, new]), np.vstack([self._rows, rows])
        self._worths, self.shares = np.append(self._worths, worths), np.append(self.shares, np.zeros(len(new)))
        self._formation.statistics["columns"] += len(new)

    def _in_whole_numbers(self, solution: Solution) -> BlockDuals:
        """The machines' duals take up all the room that is left under the target, which leaves less to find."""
        machines = len(self._ones)
        limit = 2**58 // len(self._variable_of)  # so that no sum overflows
        values = np.clip(solution.values * _UNIT, -limit, limit).round().astype(np.int64)
        # Pricing may raise every machine's dual by all the products' negative ones together.
        values[machines:] = np.maximum(values[machines:], -(2**58) // self._ones.size)
        cells = self.blocks[self.shares > _USED, :machines]
        duals = BlockDuals(values[self._variable_of], int(values[-2] - values[-1]), cells)
        room = self._target.needed - 1 - duals.total(self._counts)
        closing = room >= machines * _LEAST_RAISE
        duals.values[:machines] += min(room // machines, limit) if closing else _USUAL_RAISE
        return duals._replace(decisive=closing or not self.boxed_in)

    def _drop_slack_rows(self, solution: Solution) -> None:
        parameters = self._formation.parameters
        most = (
            min(parameters.rows_per_dual * len(self._copies), parameters.master_entries // self.blocks.shape[1]) + 100
        )
        if len(self._rows) <= most:
            return
        slack = self._rows @ self._values + solution.values[-2] - solution.values[-1] - self._worths
        gone = slack > max(float(np.sort(slack)[most * 2 // 3]), 1e-3)
        self._program.delete_rows(gone.nonzero()[0].tolist())
        self.blocks, self.shares = self.blocks[~gone], self.shares[~gone]
        self._rows, self._worths = self._rows[~gone], self._worths[~gone]
