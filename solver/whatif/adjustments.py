"""What can be loosened in an infeasible problem, and by which steps."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any

from ...instances.model.audit import audit
from ...instances.model.limits import Limits, complete_limits
from ...instances.model.plant import Plant
from ...instances.model.problem import Problem
from ...instances.model.settings import Settings
from ...instances.reading import with_settings
from ..solving.result import Result

Group = tuple[str, ...]
Value = int | Fraction | Group | str | None

_FINEST_STRIDE = Fraction(1, 10_000)  # of the cycle time
_LIMITS = (
    "max_stations",
    "max_cell_size",
    "max_cells",
    "min_cell_size",
    "min_cells",
    "max_shared_stations_per_cell",
    "max_cells_per_station",
)


@dataclass(frozen=True)
class Adjustment:
    """Ever looser values of one setting, in steps numbered from 1. Nothing beyond the last is looser still.

    A later step is not always a looser problem, since limits that were left out follow from those given: more cells
    make the default cell smaller. So the steps come in `stretches`. Within one, a design serves every later step.
    """

    setting: str
    old: Value
    stretches: Sequence[range]
    value: Callable[[int], Value]
    source_with: Callable[[Any], Problem | Plant]
    problem_with: Callable[[Problem, Any], Problem] | None = None  # with that value alone changed, and nothing derived

    def admits(self, step: int, result: Result) -> bool:
        """Whether a design that was found with a looser value also keeps this step's. Step 0 has the old value."""
        change, value = self.problem_with, self.value(step) if step else self.old
        parts = result.campaigns or [result]
        return all(change and part.design and not audit(change(part.problem, value), part.design) for part in parts)


def adjustments(result: Result) -> Iterator[Adjustment]:
    """One for each limit that is not at its loosest, for each group, for linked sharing and for the cycle time."""
    source = result.preparation.plant if result.preparation else result.problem
    parts = result.campaigns or [result]
    problem = next(part.problem for part in parts if part.status == "infeasible")
    for name in _LIMITS:
        old = getattr(problem.limits, name)
        stride, loosest = (1, len(result.problem.machines)) if name.startswith("max") else (-1, 1)
        if (top := (loosest - old) * stride) > 0:
            value = partial(_value, old, stride)
            stretches = _stretches(top, partial(_derived, [part.problem for part in parts], name, value))
            yield Adjustment(name, old, list(stretches), value, partial(_set, source, name), partial(_with_limit, name))
    for rule in ("together", "apart"):
        for group in getattr(_rules(source), rule):
            yield Adjustment(rule, group, [range(1, 2)], lambda _: None, partial(_drop, source, rule, group))
    if problem.sharing == "linked":
        yield Adjustment("sharing", "linked", [range(1, 2)], lambda _: "any", partial(_set, source, "sharing"))
    if (work := max(part.problem.work for part in parts)) > problem.cycle_time:
        load = (source.settings.max_load if isinstance(source, Plant) else None) or Fraction(1)
        stride = _cycle_stride(problem, load)
        cycle = problem.cycle_time / load  # the setting is the cycle before its cap
        base = cycle // stride * stride
        steps, value = range(1, math.ceil((work / load - base) / stride) + 1), partial(_value, base, stride)
        with_cycle = partial(_with_cycle, load)
        yield Adjustment("cycle_time", cycle, [steps], value, partial(_set, source, "cycle_time"), with_cycle)


def _value(base: int | Fraction, stride: int | Fraction, step: int) -> int | Fraction:
    return base + stride * step


def _derived(problems: Sequence[Problem], name: str, value: Callable[[int], Any], step: int) -> list[Limits]:
    """All limits of each campaign, once the user has given one of them this step's value."""
    return [
        complete_limits(
            replace(problem.chosen_limits, together=problem.together, apart=problem.apart, **{name: value(step)}),
            list(problem.times.values()),
        )
        for problem in problems
    ]


def _stretches(top: int, limits_at: Callable[[int], list[Limits]]) -> Iterator[range]:
    """A stretch ends where a derived limit tightens. Each moves only one way along the steps, so bisection finds it."""
    steps = range(1, top + 1)
    while steps:
        first = limits_at(steps[0])
        length = bisect_left(steps, True, key=lambda step, first=first: any(map(_is_tighter, limits_at(step), first)))
        yield steps[:length]
        steps = steps[length:]


def _is_tighter(new: Limits, old: Limits) -> bool:
    """Whether any one limit is."""
    changes = ((name, getattr(new, name) - getattr(old, name)) for name in _LIMITS)
    return any(change < 0 if name.startswith("max") else change > 0 for name, change in changes)


def _cycle_stride(problem: Problem, load: Fraction) -> Fraction:
    """The unit of which every load is a multiple or, where that is too fine to be of use, a power of ten."""
    times = problem.times.values()
    unit = Fraction(math.gcd(*(time.numerator for time in times)), math.lcm(*(time.denominator for time in times)))
    finest = max(problem.cycle_time, *times) * _FINEST_STRIDE
    return unit if unit >= finest and load == 1 else Fraction(10) ** math.ceil(math.log10(finest))


def _set(source: Problem | Plant, name: str, value: Value) -> Problem | Plant:
    return with_settings(source, **{name: value})


def _with_limit(name: str, problem: Problem, value: int) -> Problem:
    return replace(problem, limits=replace(problem.limits, **{name: value}))


def _with_cycle(load: Fraction, problem: Problem, cycle: Fraction) -> Problem:
    return replace(problem, cycle_time=cycle * load)


def _drop(source: Problem | Plant, rule: str, group: Group, _: None) -> Problem | Plant:
    kept: dict[str, Any] = {rule: tuple(other for other in getattr(_rules(source), rule) if other != group)}
    if isinstance(source, Plant):
        return replace(source, settings=replace(source.settings, **kept))
    return Problem(**source.as_given() | kept)


def _rules(source: Problem | Plant) -> Settings:
    """The groups as the user named them. Two types that are apart are one rule, however many pairs they make."""
    return source.settings if isinstance(source, Plant) else source.chosen_groups
