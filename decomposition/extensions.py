"""Your own cuts and pricers for the set-partitioning master, which the methods `columns` and `auto` use."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from ..instances.model.problem import Problem

Cell = frozenset[str]
"""The ids of a cell's machines."""


@dataclass(frozen=True)
class Cut:
    """In every design, the cells' coefficients add up to at most `limit + per_station * stations`.

    `least` is a coefficient that no cell is below. Pricing skips cells by it, so the higher it is, the better the root
    bound. `reason` goes into the log of cuts.
    """

    coefficient: Callable[[Cell], float]
    limit: float = 0.0
    per_station: float = 0.0
    least: float = 0.0
    reason: str = ""


@dataclass(frozen=True)
class MasterPoint:
    """A solution of the master's linear program: so much of each cell, on so many stations."""

    problem: Problem
    cells: Sequence[Cell]
    amounts: Sequence[float]
    stations: int


@dataclass(frozen=True)
class PricingProblem:
    """A cell's reduced cost is half the transport that leaves it, less its machines' `duals` and `cell_dual`."""

    problem: Problem
    duals: Mapping[str, float]
    cell_dual: float


Separator = Callable[[MasterPoint], Iterable[Cut]]
"""Offers cuts, of which those that the point violates are added. Its `__name__` is their family."""

HeuristicPricer = Callable[[PricingProblem], Iterable[Iterable[str]]]
"""Offers cells, of which those that keep the limits and are new are added. Exact pricing still proves the bound."""


def name_of(extension: Separator | HeuristicPricer) -> str:
    function = getattr(extension, "func", extension)  # of a partial
    return getattr(function, "__name__", type(function).__name__)
