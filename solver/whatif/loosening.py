"""For a problem with no design: which one limit to loosen, and how far."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any

from ...instances.errors import Fault, InputError
from ...instances.groups import write_groups
from ...instances.numbers import write_number
from ...instances.plant import Plant
from ...instances.problem import Problem
from ...instances.reading import with_settings
from ..result import Result
from ..wording import plain_number
from .budget import Budget

Group = tuple[str, ...]
Value = int | Fraction | Group | None

_FIRST_TRIAL = 2.0  # seconds for each trial; they get more only if no trial finds a design
_FINEST_STEP = Fraction(1, 10_000)  # of the cycle time


@dataclass(frozen=True)
class Loosening:
    """One change that makes the problem feasible, and the result of solving with it: a design, if not the best.

    A `together` or `apart` group is dropped: it is `old`, and `new` is None. `least` says that one step less is proven
    not to be enough.
    """

    setting: str
    old: Value
    new: Value
    least: bool
    result: Result

    def __str__(self) -> str:
        if isinstance(self.old, tuple):
            return f"drop the rule {self.setting} {write_groups((self.old,))}"
        old, new = (Fraction(value) for value in (self.old, self.new) if isinstance(value, int | Fraction))
        return f"{'raise' if new > old else 'lower'} {self.setting} from {write_number(old)} to {write_number(new)}"

    @property
    def instruction(self) -> str:
        """The change as a sentence, with the flag that makes it."""
        setting, old, new = self.setting, self.old, self.new
        if not (isinstance(old, int | Fraction) and isinstance(new, int | Fraction)):
            return str(self).replace("drop", "Drop", 1)
        flag = f"--{setting.replace('_', '-')} {write_number(Fraction(new))}"
        doubt = "" if self.least else "; a smaller change may do"
        return f"{'Raise' if new > old else 'Lower'} {setting} from {_about(old)} to {_about(new)} ({flag}{doubt})"

    def to_dict(self) -> dict[str, Any]:
        return {"setting": self.setting, "old": _plain(self.old), "new": _plain(self.new), "least": self.least}


@dataclass(frozen=True)
class Advice:
    """Each single change that was found to give a design, the mildest first.

    `complete` says that every other setting is proven not to help by itself.
    """

    loosenings: tuple[Loosening, ...]
    complete: bool
    interrupted: bool = False

    def __str__(self) -> str:
        if self.loosenings:
            return f"{self.loosenings[0].instruction}. Solving with that gave a valid design."
        if self.complete:
            return "No single limit is enough: loosen two or more."
        return "No single change was found to give a design in the time that was left."


def loosen(result: Result, *, time_limit: float = 600, **options: Any) -> Advice:
    """Find what would make an infeasible result's source feasible. `options` are those of `solve`."""
    if result.status != "infeasible":
        raise InputError(Fault("result", f"it is {result.status}, not infeasible", "Nothing needs to be loosened."))
    budget = Budget(time_limit, options | {"gap": 1})  # any design will do
    climbs = [_Climb(ladder, budget) for ladder in _ladders(result)]
    seconds = min(_FIRST_TRIAL, time_limit / 10)
    with budget:
        while not budget.spent and any(c.worth_more_time for c in climbs) and not any(c.found for c in climbs):
            for climb in climbs:
                climb.find_any(seconds)
            seconds *= 3
        for climb in climbs:
            climb.narrow(seconds / 3)
    found = [loosening for climb in climbs if (loosening := climb.loosening())]
    complete = all(climb.found or climb.hopeless for climb in climbs)
    return Advice(tuple(sorted(found, key=_severity)), complete, budget.interrupted)


@dataclass(frozen=True)
class _Ladder:
    """Ever looser values of one setting, on rungs 1 to `top`. Nothing beyond the top is looser still."""

    setting: str
    old: Value
    top: int
    value: Callable[[int], Value]
    source_with: Callable[[Any], Problem | Plant]


class _Climb:
    """The search for the lowest rung of one ladder that has a design."""

    def __init__(self, ladder: _Ladder, budget: Budget) -> None:
        self._ladder, self._budget = ladder, budget
        self._refuted = {0}
        self._given_up: set[int] = set()  # the method ended without an answer, though it had time
        self.found: dict[int, Result] = {}

    @property
    def hopeless(self) -> bool:
        return self._ladder.top in self._refuted

    @property
    def worth_more_time(self) -> bool:
        return not self.hopeless and not {1, self._ladder.top} <= self._refuted | self._given_up

    def find_any(self, seconds: float) -> None:
        """The first rung often does. If the top one does not, none does."""
        for rung in dict.fromkeys((1, self._ladder.top)):
            if not self.found and not self.hopeless and rung not in self._refuted | self._given_up:
                self._try(rung, seconds)

    def narrow(self, seconds: float) -> None:
        """Double from the bottom, since a small change is likelier than a large one, and then bisect."""
        low = 1
        while self.found and low + 1 < min(self.found) and not self._budget.spent:
            rung = min(2 * low, (low + min(self.found)) // 2)
            if not self._try(rung, seconds):
                low = rung

    def loosening(self) -> Loosening | None:
        if not self.found:
            return None
        ladder, rung = self._ladder, min(self.found)
        return Loosening(ladder.setting, ladder.old, ladder.value(rung), rung - 1 in self._refuted, self.found[rung])

    def _try(self, rung: int, seconds: float) -> bool:
        """Solve the source just as the user would with that value, so that limits left out are derived anew."""
        if self._budget.spent:
            return False
        try:
            source = self._ladder.source_with(self._ladder.value(rung))
        except InputError:  # the value is beyond what a setting may be
            self._refuted.add(rung)
            return False
        result = self._budget.solve(source, seconds, heard=False)
        if result.status == "infeasible":
            self._refuted.add(rung)
        elif result.cost is not None:
            self.found[rung] = result
        elif result.seconds < seconds / 2:
            self._given_up.add(rung)
        return rung in self.found


def _ladders(result: Result) -> Iterator[_Ladder]:
    source = result.preparation.plant if result.preparation else result.problem
    problems = [part.problem for part in result.campaigns or [result] if part.status == "infeasible"]
    problem, machines = problems[0], len(result.problem.machines)
    loosest = {
        "max_stations": machines,
        "max_cell_size": machines,
        "max_cells": machines,
        "min_cell_size": 1,
        "min_cells": 1,
        "max_shared_stations_per_cell": machines,
        "max_cells_per_station": machines,
    }
    for name, end in loosest.items():
        old, step = getattr(problem.limits, name), 1 if name.startswith("max") else -1
        if (top := (end - old) * step) > 0:
            yield _Ladder(name, old, top, partial(_rung, old, step), partial(_set, source, name))
    for rule in ("together", "apart"):
        for group in getattr(source.settings if isinstance(source, Plant) else source, rule):
            yield _Ladder(rule, group, 1, lambda _: None, partial(_drop, source, rule, group))
    if (work := max(problem.work for problem in problems)) > problem.cycle_time:
        step = _cycle_step(problem)
        base = problem.cycle_time // step * step
        top = math.ceil((work - base) / step)
        yield _Ladder(
            "cycle_time", problem.cycle_time, top, partial(_rung, base, step), partial(_set, source, "cycle_time")
        )


def _rung(base: int | Fraction, step: int | Fraction, rung: int) -> int | Fraction:
    return base + step * rung


def _cycle_step(problem: Problem) -> Fraction:
    """The unit of which every load is a multiple or, where that is too fine to be of use, a power of ten."""
    times = problem.times.values()
    unit = Fraction(math.gcd(*(time.numerator for time in times)), math.lcm(*(time.denominator for time in times)))
    finest = max(problem.cycle_time, *times) * _FINEST_STEP
    return unit if unit >= finest else Fraction(10) ** math.ceil(math.log10(finest))


def _set(source: Problem | Plant, name: str, value: Value) -> Problem | Plant:
    return with_settings(source, **{name: value})


def _drop(source: Problem | Plant, rule: str, group: Group, _: None) -> Problem | Plant:
    holder = source.settings if isinstance(source, Plant) else source
    kept: dict[str, Any] = {rule: tuple(other for other in getattr(holder, rule) if other != group)}
    if isinstance(source, Plant):
        return replace(source, settings=replace(source.settings, **kept))
    return replace(source, limits=source.chosen_limits, **kept)


def _severity(loosening: Loosening) -> tuple[int, Fraction]:
    """Limits first, by their relative change; then the user's own rules; last the cycle time, which costs output."""
    old, new = loosening.old, loosening.new
    if isinstance(old, int) and isinstance(new, int):
        return 0, Fraction(abs(new - old), max(old, new))
    return (1 if new is None else 2), Fraction(0)


def _plain(value: Value) -> object:
    """As in a problem file: a number where a float holds it exactly, and text otherwise."""
    if not isinstance(value, Fraction):
        return list(value) if isinstance(value, tuple) else value
    return float(value) if Fraction(repr(float(value))) == value else write_number(value)


def _about(value: int | Fraction) -> str:
    shown = plain_number(value)
    return shown if Fraction(shown) == value else f"about {shown}"
