"""The ledger of one search: its options, its best audited design, and its proven bound."""

import threading
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from ..instances.audit import audit, cost
from ..instances.design import Design
from ..instances.problem import Problem
from .deadline import Deadline

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


class FalseClaimError(RuntimeError):
    """A method offered a design that breaks a rule, or a bound that a valid design disproves."""


@dataclass(frozen=True)
class Progress:
    """The state of a search at one moment, with a remark when there is something to tell the user."""

    seconds: float
    cost: float | None
    bound: float | None
    remark: str | None = None


class Search:
    """What a method is given, and where it reports. Safe to share between threads.

    A method only offers designs and proves bounds. The status follows from those two, so no method can call a
    time-out a proof. The deadline is stopped as soon as the bound is within `gap` of the cost.
    """

    def __init__(
        self,
        problem: Problem,
        deadline: Deadline,
        *,
        engine: str = "auto",
        threads: int = 1,
        seed: int = 0,
        gap: float = 0.0,
        listener: Callable[[Progress], None] | None = None,
    ) -> None:
        self.problem = problem
        self.deadline = deadline
        self.engine = engine
        self.threads = threads
        self.seed = seed
        self.gap = gap
        self.design: Design | None = None
        self.cost: Fraction | None = None
        self.bound = Fraction(0)
        self.infeasible = False
        self.reason: str | None = None
        self.engine_used: str | None = None
        self.statistics: Counter[str] = Counter()
        self.history: list[Progress] = []
        self._listener = listener
        self._lock = threading.RLock()

    @property
    def status(self) -> Status:
        if self.cost is None:
            return "infeasible" if self.infeasible else "unknown"
        return "optimal" if self.bound >= self.cost else "feasible"

    def offer(self, design: Design) -> bool:
        """Audit a design, and keep it unless it costs more than the best so far. Return whether it was kept."""
        if faults := audit(self.problem, design):
            raise FalseClaimError(f"the method offered an invalid design: {'; '.join(faults)}")
        price = cost(self.problem, design)
        with self._lock:
            if self.infeasible or price < self.bound:
                raise FalseClaimError(f"a valid design of cost {float(price)} disproves the method's bound")
            if self.cost is not None and price > self.cost:
                return False
            improved = price != self.cost
            self.design, self.cost = design, price
            if improved:
                self._record()
        return True

    def prove(self, bound: Fraction | int) -> None:
        """Record that no design cheaper than the best one offered costs less than `bound`."""
        with self._lock:
            proven = Fraction(bound) if self.cost is None else min(Fraction(bound), self.cost)
            if proven > self.bound:
                self.bound = proven
                self._record()

    def prove_exhausted(self, reason: str | None = None) -> None:
        """Record that no design beats the best one offered: it is optimal or, if there is none, none exists."""
        with self._lock:
            if self.cost is not None:
                self.prove(self.cost)
            else:
                self.infeasible, self.reason = True, reason
                self.deadline.stop()

    def remark(self, text: str) -> None:
        """Tell the user something in one line, if anyone is listening."""
        if self._listener:
            self._listener(self._now(text))

    def _now(self, remark: str | None = None) -> Progress:
        best = None if self.cost is None else float(self.cost)
        return Progress(self.deadline.elapsed, best, float(self.bound), remark)

    def _record(self) -> None:
        self.history.append(self._now())
        if self._listener:
            self._listener(self.history[-1])
        if self.cost is not None and self.cost - self.bound <= Fraction(self.gap) * self.cost:
            self.deadline.stop()
