"""The obvious design and the bound of the heaviest flows, for a formulation that ends with less."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from ...decomposition.model.ledger import FalseClaimError, Progress, Standing
from ...decomposition.model.search import Search
from ...decomposition.runtime.deadline import Deadline
from ...instances.errors import InputError
from ...instances.model.design import Design
from ...instances.model.machine import Machine
from ...instances.model.problem import Problem


class Fallback:
    """They have a ledger of their own, so the method's cutoff, history and measures are what they would be without."""

    def __init__(self, problem: Problem) -> None:
        self.ledger = Search(problem, Deadline(math.inf))

    def find(self) -> None:
        with suppress(InputError):  # numba is switched off, which a formulation does not mind
            from ...decomposition.methods import begin

            begin(self.ledger)

    def behind(self, own: Standing[Design]) -> Standing[Design]:
        """The method's standing, with the fallback's design or bound wherever that is better."""
        spare = self.ledger.standing
        best = spare if spare.value is not None and (own.value is None or spare.value < own.value) else own
        bound = max(own.bound, spare.bound)
        if best.value is not None and (own.infeasible or best.value < bound):
            raise FalseClaimError(f"a valid design of cost {float(best.value)} disproves the method's bound")
        return replace(own, solution=best.solution, value=best.value, bound=bound)

    def remark(self, own: Standing[Design], method: str) -> str | None:
        """What the result has that is not the method's."""
        both = self.behind(own)
        taken = ["design"] * (both.value != own.value) + ["bound"] * (both.bound > own.bound)
        if own.infeasible or not taken:
            return None
        return f"The {' and the '.join(taken)} took no search: {method} ended with nothing as good."


def load_fallback(progress: Callable[[Progress], None] | None) -> None:
    """Import what it needs, and load its one kernel, before any clock starts."""
    from .compiling import compile_first

    tiny = Problem(machines=(Machine("a", Fraction(1)),), cycle_time=Fraction(1), station_cost=Fraction(0))
    compile_first(Fallback(tiny).find, "the first design's", progress)
