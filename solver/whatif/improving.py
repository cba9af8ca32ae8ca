"""Solving from a design that is already there: what the new one saves, and which machines move."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from typing import Any

from ...instances.errors import Fault, InputError
from ...instances.model.audit import cost
from ...instances.model.design import Design
from ...instances.model.problem import Problem
from ..solving.autosave import Autosave
from ..solving.moves import Move, comparison, moves_between
from ..solving.result import Result, of_campaigns
from ..solving.sources import Part, Source, load, parts_of, problem_of
from ..solving.starting import (
    FEWER_MAY_DO,
    FEWER_MAY_SAVE,
    campaigns_so_far,
    one_for_each,
    staffing_seconds,
    without_cell_rules,
)
from ..stages.preparation import Preparation
from ..wording import percent, plain_number
from .budget import Budget, options_and_settings
from .checking import Designs, as_designs, faults_of, with_its_routes


@dataclass(frozen=True)
class Improvement:
    """A result, and how it differs from the start.

    `start_faults` has the rules that the start breaks: only then can the saving be negative. `start_cost` is None if
    the start misplaces machines, or has cells for which no stations were found. `remarks` has what else one
    must know to read the saving and the moves. `start` has the cells and stations that `start_cost` is for, unless
    the plant is in campaigns.
    """

    result: Result
    start_cost: Fraction | None
    start_faults: tuple[str, ...]
    moves: tuple[Move, ...]
    remarks: tuple[str, ...] = ()
    start: Design | None = None
    start_part: Part | None = field(default=None, repr=False, compare=False)  # with the start's own lots

    @property
    def saving(self) -> Fraction | None:
        if self.start_cost is None or self.result.exact_cost is None:
            return None
        return self.start_cost - self.result.exact_cost

    def __str__(self) -> str:
        return " ".join((self._comparison(), *self.remarks))

    def _comparison(self) -> str:
        before, after = self.start_cost, self.result.exact_cost
        if after is None:
            return "There is no new design to compare it with."
        if before is None:
            return "The start has no cost to compare with."
        if before == after:
            return f"No saving and no extra cost: the start costs {plain_number(before)} too."
        share = f" ({percent(abs(before - after) / before)})" if before > 0 else ""
        change = f"{'Saving' if after < before else 'Extra cost'} {plain_number(abs(before - after))}"
        return f"{change}{share}: from {plain_number(before)} to {plain_number(after)}."

    def to_dict(self) -> dict[str, Any]:
        """The design file, with the comparison under `start`."""
        start = comparison(self.start_cost, self.result.exact_cost, self.start_faults, self.moves, self.remarks)
        return self.result.to_dict() | {"start": start}


def improvement_on_today(result: Result) -> Improvement | None:
    """The comparison that `solve` makes unasked, where a plant says where its machines stand."""
    today = result.today
    return today and Improvement(result, today.cost, today.faults, today.moves, today.remarks)


def improve(
    source: Source, start: Designs, *, time_limit: float = 600, autosave: Autosave | None = None, **keywords: Any
) -> Improvement:
    """Solve from a design, or the one at a path. Never worse than a valid start. `keywords` are those of `solve`."""
    options, settings = options_and_settings(keywords)
    loaded, given = load(source, settings), as_designs(start)
    budget = Budget(time_limit, options)
    whole = budget.prepare(loaded)
    if isinstance(whole, Result):
        return Improvement(whole, start_cost=None, start_faults=(), moves=())
    parts = parts_of(whole)
    problems = [problem_of(part) for part in parts]
    starts = one_for_each(problems, given)
    pairs = zip(problems, starts, strict=True)
    if not any(machine in problem.times for problem, design in pairs for cell in design.cells for machine in cell):
        raise InputError(Fault("start", "none of its machines is in the source", "Give a design of this plant."))

    steps = []
    for part, design in zip(parts, starts, strict=True):
        saving = autosave
        if autosave and isinstance(whole, Preparation) and whole.campaigns:
            finished = {index: step[0] for index, step in enumerate(steps)}
            saving = autosave.through(partial(campaigns_so_far, whole, starts, finished, len(steps)))
        steps.append(_improve(part, design, budget, budget.remaining / (len(parts) - len(steps)), saving))
    results, priced, moves, remarks = zip(*steps, strict=True)
    if isinstance(whole, Preparation) and whole.campaigns:
        moves = [[replace(move, campaign=number) for move in found] for number, found in enumerate(moves, 1)]
        remarks = [[f"Campaign {number}: {text}" for text in found] for number, found in enumerate(remarks, 1)]
        results = [of_campaigns(whole, results)]
    routed, unrouted = with_its_routes(whole, starts[0])
    return Improvement(
        result=replace(results[0], seconds=budget.elapsed, interrupted=budget.interrupted),
        start_cost=sum(map(cost, map(problem_of, parts_of(routed)), priced), Fraction(0)) if all(priced) else None,
        start_faults=unrouted + faults_of(routed, starts),
        moves=tuple(move for found in moves for move in found),
        remarks=tuple(text for found in remarks for text in found),
        start=priced[0] if len(priced) == 1 else None,
        start_part=routed,
    )


def _improve(
    part: Part, start: Design, budget: Budget, seconds: float, autosave: Autosave | None
) -> tuple[Result, Design | None, list[Move], list[str]]:
    """The result for one campaign or the whole plant, the start if it has a cost, the moves and the remarks."""
    problem, end = problem_of(with_its_routes(part, start)[0]), budget.elapsed + seconds
    staffed, remarks = _staffed(problem, start, budget, seconds)
    placed = staffed and _has_each_once(problem, [station.machines for station in staffed.stations])
    priced = staffed if staffed and placed and _has_each_once(problem, staffed.cells) else None

    result = replace(budget.solve(part, end - budget.elapsed, start=staffed, autosave=autosave), today=None)
    if result.design is None:
        return result, priced, [], []
    cells, moves, renumbered = moves_between(start.cells, result.design.cells)
    remarks += [f"Cell {old} of the start is now cell {new}." for old, new in renumbered]
    return replace(result, design=replace(result.design, cells=cells)).measured(), priced, moves, remarks


def _staffed(problem: Problem, start: Design, budget: Budget, seconds: float) -> tuple[Design | None, list[str]]:
    """The start with stations, if it has only cells, and what is in doubt about them."""
    if start.stations or not _has_each_once(problem, start.cells):
        return start, []
    found = budget.staff(without_cell_rules(problem), tuple(filter(None, start.cells)), staffing_seconds(seconds))
    if found.design is None:
        return None, [f"Its cells are not used: {found.reason}."]
    staffed = replace(found.design, routes=start.routes)
    return staffed, [FEWER_MAY_SAVE] if found.reason == FEWER_MAY_DO and problem.station_cost else []


def _has_each_once(problem: Problem, groups: Sequence[Sequence[str]]) -> bool:
    return sorted(machine for group in groups for machine in group) == sorted(problem.times)
