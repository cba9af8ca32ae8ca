"""An integer program as plain data, and the callbacks through which a master steers its search."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float64]


class Variable(NamedTuple):
    cost: float = 0.0
    lower: float = 0.0
    upper: float = 1.0
    integer: bool = True
    name: str = ""


class Row(NamedTuple):
    """lower <= the sum of coefficient times variable <= upper. No variable appears twice."""

    variables: Sequence[int]
    coefficients: Sequence[float]
    lower: float = -math.inf
    upper: float = math.inf
    name: str = ""


@dataclass
class Program:
    """Minimise the variables' cost, subject to the rows."""

    variables: list[Variable] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)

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


class Outcome(NamedTuple):
    """How a branch and bound ended. It holds no solution: only what `Referee.check` saw can be trusted."""

    finished: bool  # nothing is left that is cheaper than both the cutoff and every accepted candidate
    bound: float
    nodes: int
