"""For a problem with no design: which one limit to loosen, and how far."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import zip_longest
from typing import Any

from ...instances.errors import Fault, InputError
from ...instances.model.groups import write_groups
from ...instances.model.numbers import write_number
from ..solving.result import Result
from ..wording import percent, plain_number
from .adjustments import Value, adjustments
from .budget import Budget
from .least_change import LeastChange

_FIRST_TRIAL = 2.0  # seconds for each trial; they get more only if no trial finds a design
_SLIGHT, _DRASTIC = Fraction(11, 10), 2  # ratios of a new value and the old


@dataclass(frozen=True)
class Loosening:
    """One change that makes the problem feasible, and the result of solving with it: a design, if not the best.

    A `together` or `apart` group is dropped: it is `old`, and `new` is None. `sharing` goes from "linked" to
    "any". `least` says that every smaller step is proven not to be enough.
    """

    setting: str
    old: Value
    new: Value
    least: bool
    result: Result

    def __str__(self) -> str:
        if isinstance(self.old, tuple):
            return f"drop the rule {self.setting} {write_groups((self.old,))}"
        if isinstance(self.old, str):
            return f"change {self.setting} from {self.old} to {self.new}"
        old, new = (Fraction(value) for value in (self.old, self.new) if isinstance(value, int | Fraction))
        return f"{'raise' if new > old else 'lower'} {self.setting} from {write_number(old)} to {write_number(new)}"

    @property
    def instruction(self) -> str:
        """The change as a sentence, with the flag that makes it."""
        setting, old, new = self.setting, self.old, self.new
        if isinstance(new, str):
            return f"Change {setting} from {old} to {new} (--{setting} {new})"
        if not (isinstance(old, int | Fraction) and isinstance(new, int | Fraction)):
            return str(self).replace("drop", "Drop", 1)
        flag = f"--{setting.replace('_', '-')} {write_number(Fraction(new))}"
        doubt = "" if self.least else "; a smaller change may do"
        change = f"{'Raise' if new > old else 'Lower'} {setting} from {_about(old)} to {_about(new)} ({flag}{doubt})"
        if setting == "cycle_time":
            return f"{change}, which cuts output by {percent(1 - Fraction(old, new))}"
        return change

    def to_dict(self) -> dict[str, Any]:
        return {"setting": self.setting, "old": _plain(self.old), "new": _plain(self.new), "least": self.least}


@dataclass(frozen=True)
class Advice:
    """The single changes that were found to give a design, the mildest first.

    `complete` says that every other setting is proven not to help by itself.
    """

    loosenings: tuple[Loosening, ...]
    complete: bool
    interrupted: bool = False
    seconds: float = 0.0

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
    searches = [LeastChange(adjustment, budget) for adjustment in adjustments(result)]
    seconds = min(_FIRST_TRIAL, time_limit / 10)
    with budget:
        while not budget.spent and any(s.worth_more_time for s in searches) and not any(s.found for s in searches):
            for search in searches:
                search.find_any(seconds)
            seconds *= 3
        for _ in zip_longest(*(search.narrow(seconds / 3) for search in searches)):
            pass  # a trial each in turn, so that none is left at its loosest when the time is up
    found = [search for search in searches if search.found]
    kept = [search for search in found if not _misleads(search)] or found
    complete = all(search in kept or search.hopeless for search in searches)
    return Advice(tuple(sorted(map(_loosening, kept), key=_severity)), complete, budget.interrupted, budget.elapsed)


def _loosening(search: LeastChange) -> Loosening:
    adjustment, step = search.adjustment, min(search.found)
    return Loosening(
        adjustment.setting, adjustment.old, adjustment.value(step), search.is_least(step), search.found[step]
    )


def _misleads(search: LeastChange) -> bool:
    """A limit that the design keeps as it was helped only by moving another that follows from it. And a drastic change
    that may not be needed says more of the time allowed than of the plant."""
    change = _loosening(search)
    return search.adjustment.admits(0, change.result) or (not change.least and _is_drastic(change))


def _severity(loosening: Loosening) -> tuple[int, Fraction]:
    """Limits come first, then the user's own rules, then the cycle time, which costs output. But a drastic change to a
    limit is worse than a slightly longer cycle."""
    ratio = _ratio(loosening)
    if not isinstance(loosening.new, int | Fraction):
        return 1, ratio
    if loosening.setting == "cycle_time":
        return (2 if ratio <= _SLIGHT else 4), ratio
    return (3 if _is_drastic(loosening) else 0), ratio


def _is_drastic(loosening: Loosening) -> bool:
    """From one operator to three is a large ratio, but a small step."""
    old, new = loosening.old, loosening.new
    small_step = isinstance(old, int) and isinstance(new, int) and abs(new - old) <= 2
    return _ratio(loosening) > _DRASTIC and not small_step


def _ratio(loosening: Loosening) -> Fraction:
    """The greater of the two values over the lesser, which counts as 1 if it is 0."""
    values = [Fraction(value) for value in (loosening.old, loosening.new) if isinstance(value, int | Fraction)]
    return max(values) / (min(values) or 1) if values else Fraction(1)


def _plain(value: Value) -> object:
    """As in a problem file: a number where a float holds it exactly, and text otherwise."""
    if not isinstance(value, Fraction):
        return list(value) if isinstance(value, tuple) else value
    return float(value) if Fraction(repr(float(value))) == value else write_number(value)


def _about(value: int | Fraction) -> str:
    shown = plain_number(value)
    return shown if Fraction(shown) == value else f"about {shown}"
