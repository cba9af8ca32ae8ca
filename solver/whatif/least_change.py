"""The search for the smallest change to one setting that gives a design."""

from bisect import bisect_left
from collections.abc import Iterator
from time import process_time

from ...instances.errors import InputError
from ...instances.model.design import Design
from ...instances.model.plant import Plant
from ...instances.model.problem import Problem
from ..solving.result import Result
from .adjustments import Adjustment
from .budget import Budget

_SECOND_CHANCE = 5  # times as long, for a trial that spent most of its time waiting for a busy processor


class LeastChange:
    """The search for the first step of one adjustment that has a design."""

    def __init__(self, adjustment: Adjustment, budget: Budget) -> None:
        self.adjustment, self._budget = adjustment, budget
        # If the end of a stretch has no design, none of it has.
        self._ends = [stretch[-1] for stretch in adjustment.stretches]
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
        """Step 1 often does. Failing that, the end of each stretch."""
        for step in dict.fromkeys((1, *self._ends)):
            if not self.found and not self.hopeless and step not in self._refuted | self._given_up:
                self._try(step, seconds)

    def narrow(self, seconds: float) -> Iterator[bool]:
        """Come back to the first step with a design, a trial at a time.

        A design often needs less than it was allowed, so the step that it does need comes first. Otherwise double from
        the start of the stretch, since a small change is likelier than a large one, and then bisect.
        """
        low = max([1, *(end for end in self._ends if end < min(self.found, default=0))])
        while self.found and low + 1 < (high := min(self.found)) and not self._budget.spent:
            best = self.found[high]
            needed = bisect_left(
                range(high), True, low + 1, key=lambda step, best=best: self.adjustment.admits(step, best)
            )
            if needed < high:
                step, start = needed, [part.design for part in best.campaigns or [best] if part.design]
            else:
                step, start = min(2 * low, (low + high) // 2), None
            if not (works := self._try(step, seconds, start)):
                low = step
            yield works

    def is_least(self, step: int) -> bool:
        return self._refuted.issuperset([step - 1, *(end for end in self._ends if end < step)])

    def _try(self, step: int, seconds: float, start: list[Design] | None = None) -> bool:
        """Solve the source just as the user would with that value, so that limits left out are derived anew."""
        if self._budget.spent:
            return False
        try:
            source = self.adjustment.source_with(self.adjustment.value(step))
        except InputError:  # the value is beyond what a setting may be
            self._given_up.add(step)
            return False
        result = self._trial(source, seconds, start)
        if result.status == "infeasible":
            self._refuted.add(step)
        elif result.cost is not None:
            self.found[step] = result
        elif result.seconds < seconds / 2:
            self._given_up.add(step)
        return step in self.found

    def _trial(self, source: Problem | Plant, seconds: float, start: list[Design] | None) -> Result:
        began = process_time()
        result = self._budget.solve(source, seconds, start=start, heard=False)
        starved = process_time() - began < seconds / 2 <= result.seconds
        if result.status == "unknown" and starved and not self._budget.spent:
            return self._budget.solve(source, _SECOND_CHANCE * seconds, start=start, heard=False)
        return result
