"""The search along one ladder for the smallest change that gives a design."""

from bisect import bisect_left
from collections.abc import Iterator
from time import process_time

from ...instances.errors import InputError
from ...instances.model.design import Design
from ...instances.model.plant import Plant
from ...instances.model.problem import Problem
from ..solving.result import Result
from .budget import Budget
from .ladders import Ladder

_SECOND_CHANCE = 5  # times as long, for a trial that spent most of its time waiting for a busy processor


class Climb:
    """The search for the lowest rung of one ladder that has a design."""

    def __init__(self, ladder: Ladder, budget: Budget) -> None:
        self.ladder, self._budget = ladder, budget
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

    def narrow(self, seconds: float) -> Iterator[bool]:
        """Come down to the lowest rung with a design, a trial at a time.

        A design often needs less than it was allowed, so the rung that it does need comes first. Otherwise double from
        the foot of the flight, since a small change is likelier than a large one, and then bisect.
        """
        low = max([1, *(end for end in self._ends if end < min(self.found, default=0))])
        while self.found and low + 1 < (high := min(self.found)) and not self._budget.spent:
            best = self.found[high]
            needed = bisect_left(range(high), True, low + 1, key=lambda rung, best=best: self.ladder.admits(rung, best))
            if needed < high:
                rung, start = needed, [part.design for part in best.campaigns or [best] if part.design]
            else:
                rung, start = min(2 * low, (low + high) // 2), None
            if not (works := self._try(rung, seconds, start)):
                low = rung
            yield works

    def is_least(self, rung: int) -> bool:
        return self._refuted.issuperset([rung - 1, *(end for end in self._ends if end < rung)])

    def _try(self, rung: int, seconds: float, start: list[Design] | None = None) -> bool:
        """Solve the source just as the user would with that value, so that limits left out are derived anew."""
        if self._budget.spent:
            return False
        try:
            source = self.ladder.source_with(self.ladder.value(rung))
        except InputError:  # the value is beyond what a setting may be
            self._given_up.add(rung)
            return False
        result = self._trial(source, seconds, start)
        if result.status == "infeasible":
            self._refuted.add(rung)
        elif result.cost is not None:
            self.found[rung] = result
        elif result.seconds < seconds / 2:
            self._given_up.add(rung)
        return rung in self.found

    def _trial(self, source: Problem | Plant, seconds: float, start: list[Design] | None) -> Result:
        began = process_time()
        result = self._budget.solve(source, seconds, start=start, heard=False)
        starved = process_time() - began < seconds / 2 <= result.seconds
        if result.status == "unknown" and starved and not self._budget.spent:
            return self._budget.solve(source, _SECOND_CHANCE * seconds, start=start, heard=False)
        return result
