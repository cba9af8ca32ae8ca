"""An integer program as plain data, and the callbacks through which a master steers its search."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ..runtime.deadline import Deadline

Values = NDArray[np.float64]


class Variable(NamedTuple):
    cost: float = 0.0
    lower: float = 0.0
    upper: float = 1.0
    integer: bool = True
    name: str = ""


class Bilinear(NamedTuple):
    """A multiple of the product of two binary variables."""

    first: int
    second: int
    coefficient: float


class Row(NamedTuple):
    """lower <= the sum of coefficient times variable <= upper. No variable appears twice.

    Only a row of a `Program` may add products to the sum: a referee's rows, and a linear program's, are linear.
    """

    variables: Sequence[int]
    coefficients: Sequence[float]
    lower: float = -math.inf
    upper: float = math.inf
    name: str = ""
    products: Sequence[Bilinear] = ()


@dataclass
class Program:
    """Minimise the variables' cost plus the products, subject to the rows."""

    variables: list[Variable] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    products: list[Bilinear] = field(default_factory=list)
    tight: bool = False  # whether it has been reduced and cut so far that the engine should only branch

    def add(self, variable: Variable) -> int:
        """Add a variable, and return its number."""
        self.variables.append(variable)
        return len(self.variables) - 1


class Referee:
    """Watches a branch and bound. This one accepts everything; a master overrides what it needs."""

    def check(self, values: Values) -> list[Row]:
        """Rows that a whole-numbered candidate violates; none accepts it. The same candidate may come again."""
        return []

    def separate(self, values: Values) -> list[Row]:
        """Valid rows that a fractional point violates."""
        return []

    def suggest(self) -> Values | None:
        """A solution found elsewhere since the last call."""
        return None

    def observe(self, bound: float) -> None:
        """The engine's lower bound, over all that is below the cutoff and that no row has cut off, has risen."""

    def leave_root(self) -> None:
        """The engine is about to branch for the first time: the bound observed last is that of its root."""


class Outcome(NamedTuple):
    """How a branch and bound ended. It holds no solution: only what `Referee.check` saw can be trusted."""

    finished: bool  # nothing is left that is cheaper than both the cutoff and every accepted candidate
    bound: float
    nodes: int
    lazy_constraints: int = 0  # rows from `check` that the engine was given, each counted once
    user_cuts: int = 0  # rows from `separate` that it was given
    root_bound: float | None = None  # `bound` when the root was done, before any branching. None if it never was


class Column(NamedTuple):
    """A variable of a linear program, from zero to `upper`, and its coefficients in the rows that it enters."""

    cost: float
    rows: Sequence[int]
    coefficients: Sequence[float]
    upper: float = math.inf


class Solution(NamedTuple):
    """The optimum of a linear program. A column's reduced cost is its cost, less `duals` times its coefficients."""

    value: float
    values: Values
    duals: Values


class LinearProgram(Protocol):
    """A minimisation that is changed and solved many times, each solve starting from the last basis."""

    def add_rows(self, rows: Sequence[Row]) -> None: ...

    def add_columns(self, columns: Sequence[Column]) -> None: ...

    def set_bounds(self, columns: Sequence[int], lower: Sequence[float], upper: Sequence[float]) -> None: ...

    def set_sides(self, row: int, lower: float, upper: float) -> None: ...

    def delete_columns(self, columns: Sequence[int]) -> None:
        """Delete columns, given in rising order. Later ones shift down."""

    def delete_rows(self, rows: Sequence[int]) -> None:
        """Delete rows, given in rising order. Later ones shift down."""

    def solve(self, deadline: Deadline) -> Solution | None:
        """None if there is no optimum, the simplex failed, or time ran out. None therefore proves nothing."""

    def close(self) -> None: ...
