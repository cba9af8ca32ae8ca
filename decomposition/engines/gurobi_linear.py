"""Gurobi's simplex as a `LinearProgram`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import gurobipy
import numpy as np
from gurobipy import GRB

from ..runtime.deadline import Deadline
from .gurobi_calls import optimize
from .program import Column, LinearProgram, Row, Solution

_PRIMAL, _DUAL = 0, 1


@dataclass
class _Sides:
    """Gurobi's rows have one side. A row with two becomes an equation with a slack variable between them."""

    lower: float
    upper: float
    slack: Any = None


class GurobiLinearProgram:
    """Every call must be made in a turn of its environment."""

    def __init__(self, environment: gurobipy.Env) -> None:
        self._model: Any = gurobipy.Model(env=environment)
        self._columns: list[Any] = []
        self._rows: list[Any] = []
        self._sides: list[_Sides] = []
        self._method = _DUAL

    def add_rows(self, rows: Sequence[Row]) -> None:
        for row in rows:
            total = gurobipy.LinExpr(list(map(float, row.coefficients)), [self._columns[c] for c in row.variables])
            self._rows.append(self._model.addLConstr(total, GRB.EQUAL, 0.0))
            self._sides.append(_Sides(0, 0))
            self.set_sides(len(self._rows) - 1, row.lower, row.upper)

    def add_columns(self, columns: Sequence[Column]) -> None:
        for cost, rows, coefficients, upper in columns:
            entries = gurobipy.Column(list(map(float, coefficients)), [self._rows[row] for row in rows])
            self._columns.append(self._model.addVar(0.0, upper, cost, column=entries))
            self._method = _PRIMAL

    def set_bounds(self, columns: Sequence[int], lower: Sequence[float], upper: Sequence[float]) -> None:
        if variables := [self._columns[column] for column in columns]:
            self._model.setAttr("LB", variables, list(map(float, lower)))
            self._model.setAttr("UB", variables, list(map(float, upper)))
            self._method = _DUAL

    def set_sides(self, row: int, lower: float, upper: float) -> None:
        constraint, sides = self._rows[row], self._sides[row]
        sides.lower, sides.upper, self._method = lower, upper, _DUAL
        if sides.slack is None and lower != upper and lower > -math.inf and upper < math.inf:
            sides.slack = self._model.addVar(column=gurobipy.Column([-1.0], [constraint]))
            constraint.Sense, constraint.RHS = GRB.EQUAL, 0.0
        if sides.slack is not None:
            sides.slack.LB, sides.slack.UB = lower, upper
        elif lower == -math.inf:
            constraint.Sense, constraint.RHS = GRB.LESS_EQUAL, upper
        else:
            constraint.Sense, constraint.RHS = GRB.EQUAL if lower == upper else GRB.GREATER_EQUAL, lower

    def delete_columns(self, columns: Sequence[int]) -> None:
        self._model.update()
        self._model.remove([self._columns.pop(column) for column in reversed(columns)])

    def delete_rows(self, rows: Sequence[int]) -> None:
        self._model.update()
        for row in reversed(rows):
            self._model.remove(self._rows.pop(row))
            if (slack := self._sides.pop(row).slack) is not None:
                self._model.remove(slack)

    def solve(self, deadline: Deadline) -> Solution | None:
        model = self._model
        if deadline.passed:
            return None
        model.Params.Method = self._method
        optimize(model, deadline)
        if model.Status != GRB.OPTIMAL:
            return None
        values, duals = model.getAttr("X", self._columns), model.getAttr("Pi", self._rows)
        return Solution(model.ObjVal, np.array(values, float), np.array(duals, float))

    def copy_to(self, other: LinearProgram) -> None:
        """Put every row, column and bound into an empty program."""
        model = self._model
        model.update()
        other.add_rows([Row((), (), sides.lower, sides.upper) for sides in self._sides])
        other.add_columns([self._column(variable) for variable in self._columns])
        other.set_bounds(range(len(self._columns)), *(model.getAttr(side, self._columns) for side in ("LB", "UB")))

    def close(self) -> None:
        self._model.dispose()

    def _column(self, variable: Any) -> Column:
        entries = self._model.getCol(variable)
        places = range(entries.size())
        return Column(variable.Obj, [entries.getConstr(k).index for k in places], [entries.getCoeff(k) for k in places])
