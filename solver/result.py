"""What `solve` returns."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from os import PathLike
from typing import Any

from ..decomposition.search import Progress, Status
from ..instances.design import Design
from ..instances.problem import Problem
from .stages.preparation import Preparation


@dataclass(frozen=True, kw_only=True)
class Result:
    """A verdict on a problem, with the best design found and a proven lower bound.

    A plant has its stages 1-3 in `preparation`, and in `families` the ids of the lots of each cell. `metrics` has
    `transport_cost`, `extra_stations`, `line_efficiency` and `smoothness`, and for a plant also `grouping_efficacy`,
    `group_capability`, `exceptional_elements`, `voids` and `total_imbalance`. It is empty without a design.

    A plant that was split has one result in `campaigns` for each campaign, and no design of its own. Its cost and
    bound are the sums of theirs. It is `infeasible` if any of them is, else `unknown` if any is, else `optimal` if
    all are, else `feasible`.
    """

    problem: Problem
    status: Status
    design: Design | None
    exact_cost: Fraction | None
    exact_bound: Fraction | None
    seconds: float
    method: str
    engine: str | None
    reason: str | None = None
    interrupted: bool = False
    statistics: dict[str, int] = field(default_factory=dict)
    history: tuple[Progress, ...] = ()
    preparation: Preparation | None = None
    families: tuple[tuple[str, ...], ...] = ()
    metrics: dict[str, float] = field(default_factory=dict)
    campaigns: tuple["Result", ...] = ()

    @property
    def cost(self) -> float | None:
        return None if self.exact_cost is None else float(self.exact_cost)

    @property
    def bound(self) -> float | None:
        """A lower bound on the cost of every design. Short of a proof, it is rounded down."""
        if self.exact_bound is None:
            return None
        bound = float(self.exact_bound)
        return math.nextafter(bound, 0) if self.status != "optimal" and bound > self.exact_bound else bound

    @property
    def gap(self) -> float | None:
        """(cost - bound) / cost: the most that a better design could save."""
        if self.exact_cost is None or self.exact_bound is None:
            return None
        return float(1 - self.exact_bound / self.exact_cost) if self.exact_cost else 0.0

    def to_dict(self) -> dict[str, Any]:
        """The design file."""
        design = self.design or Design(())
        return {
            "format": "ucell-design",
            "version": 1,
            "status": self.status,
            "cost": self.cost,
            "bound": self.bound,
            "seconds": self.seconds,
            "engine": self.engine,
            "method": self.method,
            "cells": [list(cell) for cell in design.cells],
            "stations": [{"front": list(s.front), "back": list(s.back)} for s in design.stations],
            "statistics": dict(self.statistics),
        }

    def write(self, path: str | PathLike[str]) -> None:
        """Save the design file (.json), the report (.html) or the workbook (.xlsx)."""
        from .report import write

        write(self, path)

    def _repr_html_(self) -> str:
        from .report import notebook_html

        return notebook_html(self)
