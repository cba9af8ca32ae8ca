"""For a problem with no design: which one limit to loosen, and how far."""

from dataclasses import dataclass
from fractions import Fraction
from time import process_time
from typing import Any

from ...instances.errors import Fault, InputError
from ...instances.model.groups import write_groups
from ...instances.model.numbers import write_number
from ...instances.model.plant import Plant
from ...instances.model.problem import Problem
from ..solving.result import Result
from ..wording import plain_number
from .budget import Budget
from .ladders import Ladder, Value, ladders

_FIRST_TRIAL = 2.0  # seconds for each trial; they get more only if no trial finds a design
_SECOND_CHANCE = 5  # times as long, for a trial that spent most of its time waiting for a busy processor


@dataclass(frozen=True)
class Loosening:
    """One change that makes the problem feasible, and the result of solving with it: a design, if not the best.

    A `together` or `apart` group is dropped: it is `old`, and `new` is None. `least` says that every smaller step is
    proven not to be enough.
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
    climbs = [_Climb(ladder, budget) for ladder in ladders(result)]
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


class _Climb:
    """The search for the lowest rung of one ladder that has a design."""

    def __init__(self, ladder: Ladder, budget: Budget) -> None:
        self._ladder, self._budget = ladder, budget
        self._ends = [flight[-1] for flight in ladder.flights]  # if the end of a flight has no design, none of it has
        self._refuted = {0}
        self._given_up: set[int] = set()  # the method ended without an answer, though it had time
        self.found: dict[int, Result] = {}

    @property
    def hopeless(self) -> bool:
        return self._refuted.issuperset(self._ends)

    @property
    def worth_more_time(self) -> bool:
        return not self.hopeless and not {1, *self._ends} <= self._refuted | self._given_up

    def find_any(self, seconds: float) -> None:
        """The first rung often does. Failing that, the end of each flight."""
        for rung in dict.fromkeys((1, *self._ends)):
            if not self.found and not self.hopeless and rung not in self._refuted | self._given_up:
                self._try(rung, seconds)

    def narrow(self, seconds: float) -> None:
        """Double from the foot of the flight, since a small change is likelier than a large one, and then bisect."""
        if not self.found:
            return
        low = max([1, *(end for end in self._ends if end < min(self.found))])
        while low + 1 < min(self.found) and not self._budget.spent:
            rung = min(2 * low, (low + min(self.found)) // 2)
            if not self._try(rung, seconds):
                low = rung

    def loosening(self) -> Loosening | None:
        if not self.found:
            return None
        ladder, rung = self._ladder, min(self.found)
        least = self._refuted.issuperset([rung - 1, *(end for end in self._ends if end < rung)])
        return Loosening(ladder.setting, ladder.old, ladder.value(rung), least, self.found[rung])

    def _try(self, rung: int, seconds: float) -> bool:
        """Solve the source just as the user would with that value, so that limits left out are derived anew."""
        if self._budget.spent:
            return False
        try:
            source = self._ladder.source_with(self._ladder.value(rung))
        except InputError:  # the value is beyond what a setting may be
            self._given_up.add(rung)
            return False
        result = self._trial(source, seconds)
        if result.status == "infeasible":
            self._refuted.add(rung)
        elif result.cost is not None:
            self.found[rung] = result
        elif result.seconds < seconds / 2:
            self._given_up.add(rung)
        return rung in self.found

    def _trial(self, source: Problem | Plant, seconds: float) -> Result:
        began = process_time()
        result = self._budget.solve(source, seconds, heard=False)
        starved = process_time() - began < seconds / 2 <= result.seconds
        if result.status == "unknown" and starved and not self._budget.spent:
            return self._budget.solve(source, _SECOND_CHANCE * seconds, heard=False)
        return result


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
