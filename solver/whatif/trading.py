"""The least transport cost for each number of operators.

A design with fewer operators than machines always has a twin with one more: a machine at either end of a station's
stretch of the U gets a station of its own, which is not shared. So "exactly k" and "at most k" cost the same, a design
serves every larger number, and a bound serves every smaller one.
"""

import copy
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from os import PathLike
from typing import TYPE_CHECKING, Any

from ...decomposition.model.ledger import Status
from ...instances.model.audit import transport_cost
from ...instances.model.design import Design
from ...instances.model.problem import Problem
from ..solving.autosave import Autosave
from ..solving.result import Result
from ..solving.sources import Part, Source, load, problem_of
from ..stages.preparation import route_entry
from ..wording import counted
from .budget import Budget, options_and_settings

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = ("operators", "transport", "bound", "cost", "status", "proven")


@dataclass(frozen=True)
class Point:
    """The least transport found for a number of operators, and a design with no more operators that has it.

    `bound` is a proven lower bound on that transport. `cost` adds the price of the extra operators.
    """

    operators: int
    status: Status
    transport: Fraction | None
    bound: Fraction | None
    cost: Fraction | None
    design: Design | None = field(repr=False)

    @property
    def proven(self) -> bool:
        return self.status in ("optimal", "infeasible")


@dataclass(frozen=True)
class Tradeoff:
    """One point for each number of operators, from the fewest that the work needs.

    The last point has the least transport that was found with any number up to `max_stations`. `levels_off` says
    that it is proven that none of them has less. There are no points if the time was up before stages 1-3 ended.
    """

    problem: Problem = field(repr=False)
    points: tuple[Point, ...]
    levels_off: bool
    seconds: float
    interrupted: bool = False
    warnings: tuple[str, ...] = ()

    @property
    def cheapest(self) -> Point | None:
        """The point with the least cost, at the problem's own station cost."""
        priced = [(point.cost, point.operators, point) for point in self.points if point.cost is not None]
        return min(priced)[2] if priced else None

    def _rows(self) -> list[dict[str, Any]]:
        rows = (
            (point.operators, *map(_float, (point.transport, point.bound, point.cost)), point.status, point.proven)
            for point in self.points
        )
        return [dict(zip(_COLUMNS, row, strict=True)) for row in rows]

    @property
    def table(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(self._rows(), columns=list(_COLUMNS))

    def to_dict(self) -> dict[str, Any]:
        points = [row | _design_dict(point.design) for row, point in zip(self._rows(), self.points, strict=True)]
        about = {"name": self.problem.name, "seconds": self.seconds, "interrupted": self.interrupted}
        about["warnings"] = list(self.warnings)
        return {"format": "ucell-tradeoff", "version": 1, **about, "points": points}

    def write(self, path: str | PathLike[str]) -> None:
        """Save the table (.csv, .xlsx, .json) or the plot (.png, .svg, .pdf)."""
        from .tradeoff_files import write

        write(self, path)


def tradeoff(source: Source, *, time_limit: float = 600, autosave: Autosave | None = None, **keywords: Any) -> Tradeoff:
    """Solve for transport alone under each limit on the operators. `keywords` are those of `solve`."""
    options, settings = options_and_settings(keywords)
    loaded = load(source, settings)
    budget = Budget(time_limit, options)
    whole = budget.prepare(loaded)
    if isinstance(whole, Result):
        return Tradeoff(whole.problem, points=(), levels_off=False, seconds=budget.elapsed)
    curve = _Curve(whole, budget, autosave or Autosave())
    with budget:
        curve.attempt(curve.most, time_limit / 3)
        while not budget.spent and curve.attempt_all():
            pass
    return curve.tradeoff(interrupted=budget.interrupted)


class _Curve:
    """All that the searches so far have shown."""

    def __init__(self, whole: Part, budget: Budget, autosave: Autosave) -> None:
        self._autosave = autosave
        self.problem, self._whole, self._budget = problem_of(whole), whole, budget
        self.most = min(self.problem.limits.max_stations, len(self.problem.machines))
        self._designs: list[tuple[Fraction, int, Design]] = []  # with their transport and operators
        self._results: list[tuple[int, Result]] = []  # with their limit on the operators
        self._longest: dict[int, float] = {}

    def tradeoff(self, *, interrupted: bool) -> Tradeoff:
        points, levels_off = tuple(map(self.point, self.counts())), self.point(self.most).status == "optimal"
        return Tradeoff(self.problem, points, levels_off, self._budget.elapsed, interrupted, self._whole.warnings)

    def counts(self) -> range:
        """From the fewest operators that the work needs, to the fewest that have the least transport."""
        last = min(self._designs, key=_merit)[1] if self._designs else self.most
        first = min(max(1, self.problem.fewest_stations), last)
        return range(first if self._designs else last, last + 1)

    def point(self, operators: int) -> Point:
        looser = [result for limit, result in self._results if limit >= operators]
        if any(result.status == "infeasible" for result in looser):
            return Point(operators, "infeasible", None, None, None, None)
        bound = max((result.exact_bound or Fraction(0) for result in looser), default=Fraction(0))
        fitting = [entry for entry in self._designs if entry[1] <= operators]
        if not fitting:
            return Point(operators, "unknown", None, bound, None, None)
        transport, _, design = min(fitting, key=_merit)
        cost = transport + self.problem.station_cost * (operators - self.problem.fewest_stations)
        return Point(operators, "optimal" if bound >= transport else "feasible", transport, bound, cost, design)

    def attempt_all(self) -> bool:
        """Share the time left among the open points, the loosest first. Return whether any was worth a search."""
        searches = len(self._results)
        for operators in dict.fromkeys([self.most, *reversed(self.counts())]):
            if self._is_open(operators) and not self._budget.spent:
                waiting = sum(self._is_open(fewer) for fewer in self.counts() if fewer < operators)
                seconds = self._budget.remaining / (1 + waiting)
                if seconds > 1.5 * self._longest.get(operators, 0):  # else it would only repeat an earlier search
                    self.attempt(operators, seconds)
        return len(self._results) > searches

    def attempt(self, operators: int, seconds: float) -> None:
        limits = replace(self.problem.limits, max_stations=operators)
        capped = replace(self.problem, station_cost=Fraction(0), limits=limits)
        self._budget.remark(f"Searching with at most {counted(operators, 'operator')}.")
        # A plant keeps its lots, which p-median needs.
        source = capped if isinstance(self._whole, Problem) else replace(self._whole, whole=capped)
        autosave = self._autosave.through(partial(self._so_far, operators))
        result = self._budget.solve(source, seconds, start=self.point(operators).design, autosave=autosave)
        self._results.append((operators, result))
        self._longest[operators] = seconds if result.seconds > seconds / 2 else float("inf")  # it ended by itself
        if result.design:
            self._keep(result, result.design)
            # Stations were free in that search, so its cells may well do with fewer.
            if len(result.design.stations) > self.problem.fewest_stations and not self._budget.spent:
                fewer = self._budget.staff(result.problem, result.design.cells, min(seconds / 4, 2)).design
                self._keep(result, fewer and replace(fewer, routes=result.design.routes))

    def _so_far(self, operators: int, running: Result) -> Tradeoff:
        """The table as it would be if the search that is running ended now."""
        curve = copy.copy(self)
        curve._results, curve._designs = [*self._results, (operators, running)], list(self._designs)
        curve._keep(running, running.design)
        return curve.tradeoff(interrupted=True)

    def _keep(self, result: Result, design: Design | None) -> None:
        """With free routes, each result has a problem of its own."""
        if design:
            self._designs.append((transport_cost(result.problem, design), len(design.stations), design))

    def _is_open(self, operators: int) -> bool:
        return not self.point(operators).proven and (operators == self.most or operators in self.counts())


def _merit(entry: tuple[Fraction, int, Design]) -> tuple[Fraction, int]:
    return entry[:2]


def _float(value: Fraction | None) -> float | None:
    return None if value is None else float(value)


def _design_dict(design: Design | None) -> dict[str, Any]:
    design = design or Design(())
    return {
        "cells": [list(cell) for cell in design.cells],
        "stations": [{"front": list(station.front), "back": list(station.back)} for station in design.stations],
        **({"lots": list(map(route_entry, design.routes))} if design.routes else {}),
    }
