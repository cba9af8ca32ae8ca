"""SCIP's simplex as a `LinearProgram`."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_LPPARAM  # pyright: ignore[reportPrivateImportUsage]

from ..runtime.deadline import Deadline
from .program import Column, Row, Solution
from .scip_model import scip_errors


class ScipLinearProgram:
    """SCIP's simplex, with nothing of the branch and bound around it. It holds the GIL while it solves."""

    def __init__(self) -> None:
        self._lp: Any = pyscipopt.LP()
        self._infinity: float = self._lp.infinity()
        self._new_columns = False
        self._stale_basis = False

    @scip_errors()
    def add_rows(self, rows: Sequence[Row]) -> None:
        if rows:
            entries = [_entries(row.variables, row.coefficients) for row in rows]
            lower, upper = [self._clip(row.lower) for row in rows], [self._clip(row.upper) for row in rows]
            self._lp.addRows(entries, lower, upper)
            self._new_columns = False

    @scip_errors()
    def add_columns(self, columns: Sequence[Column]) -> None:
        if columns:
            entries = [_entries(column.rows, column.coefficients) for column in columns]
            costs, upper = [column.cost for column in columns], [self._clip(column.upper) for column in columns]
            self._lp.addCols(entries, costs, None, upper)
            self._new_columns = True

    @scip_errors()
    def set_bounds(self, columns: Sequence[int], lower: Sequence[float], upper: Sequence[float]) -> None:
        for column, low, high in zip(columns, lower, upper, strict=True):
            self._lp.chgBound(column, self._clip(low), self._clip(high))
            self._new_columns = False

    @scip_errors()
    def set_sides(self, row: int, lower: float, upper: float) -> None:
        self._lp.chgSide(row, self._clip(lower), self._clip(upper))
        # A row that loses both sides stays tight in the old basis, which the simplex then wrongly calls optimal.
        self._stale_basis |= lower == -math.inf and upper == math.inf
        self._new_columns = False

    @scip_errors()
    def delete_columns(self, columns: Sequence[int]) -> None:
        for first, last in _ranges_from_the_end(columns):
            self._lp.delCols(first, last)

    @scip_errors()
    def delete_rows(self, rows: Sequence[int]) -> None:
        for first, last in _ranges_from_the_end(rows):
            self._lp.delRows(first, last)

    @scip_errors()
    def solve(self, deadline: Deadline) -> Solution | None:
        lp, seconds = self._lp, min(deadline.remaining, 1e9)
        if not seconds:
            return None
        lp.setRealParam(SCIP_LPPARAM.LPTILIM, seconds)
        lp.setIntParam(SCIP_LPPARAM.FROMSCRATCH, self._stale_basis)
        dual, self._new_columns, self._stale_basis = not self._new_columns, False, False
        try:
            value = lp.solve(dual)
        except MemoryError:
            raise
        except Exception:  # PySCIPOpt has no narrower class for numerical trouble in the simplex
            return None
        return Solution(value, np.array(lp.getPrimal()), np.array(lp.getDual())) if lp.isOptimal() else None

    def close(self) -> None:
        self._lp = None

    def _clip(self, bound: float) -> float:
        return max(-self._infinity, min(bound, self._infinity))


def _entries(places: Sequence[int], coefficients: Sequence[float]) -> list[tuple[int, float]]:
    return [entry for entry in zip(places, coefficients, strict=True) if entry[1]]


def _ranges_from_the_end(numbers: Sequence[int]) -> Iterator[tuple[int, int]]:
    """The first and last of each run of consecutive numbers, the highest run first."""
    end = len(numbers) - 1
    for start in range(end, -1, -1):
        if start == 0 or numbers[start - 1] != numbers[start] - 1:
            yield numbers[start], numbers[end]
            end = start - 1
