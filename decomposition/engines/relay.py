"""What stands between an engine's callbacks and the referee, the same for both engines."""

import math
from collections.abc import Callable, Generator
from contextlib import contextmanager

import numpy as np

from .program import Outcome, Program, Referee, Row, Values


class Relay:
    """Keeps the referee's verdicts, since an engine's own incumbent and status cannot be trusted.

    Both engines swallow an exception in a callback and carry on, and Gurobi then accepts the candidate.
    """

    def __init__(self, program: Program, referee: Referee, cutoff: float) -> None:
        self.referee = referee
        self.ceiling = cutoff  # the cutoff, or the cheapest accepted candidate
        self.bound = -math.inf
        self.error: BaseException | None = None
        self.root_bound: float | None = None
        self.nodes = self.user_cuts = 0  # summed over the engines, if one takes over
        self._lazy_rows: set[int] = set()
        self._costs = np.array([variable.cost for variable in program.variables], float)
        self._whole = np.array([variable.integer for variable in program.variables], bool)
        self._factors = np.array([product[:2] for product in program.products], int).reshape(-1, 2)
        self._product_costs = np.array([product.coefficient for product in program.products], float)
        self._rejected: dict[bytes, list[Row]] = {}

    def wants(self, callback: str) -> bool:
        """Whether the referee overrides a callback. Reading a point for one that does nothing is dear."""
        return getattr(getattr(self.referee, callback), "__func__", None) is not getattr(Referee, callback)

    @contextmanager
    def guard(self, stop: Callable[[], object]) -> Generator[None]:
        """Keep an exception for `raise_error`, and stop the engine."""
        try:
            yield
        except BaseException as error:
            self.error = self.error or error
            stop()

    def check(self, values: Values) -> list[Row]:
        """The rows that reject a candidate. One that improves nothing is let through unseen: it prunes nothing."""
        values = np.where(self._whole, np.rint(values), values) + 0.0
        cost = float(self._costs @ values + self._product_costs @ values[self._factors].prod(axis=1))
        if cost >= self.ceiling:
            return []
        used = np.flatnonzero(values)
        key = used.tobytes() + values[used].tobytes()
        if rows := self._rejected.get(key) or self.referee.check(values):
            self._rejected[key] = rows
        else:
            self.ceiling = cost
        return rows

    def observe(self, bound: float) -> None:
        bound = min(bound, self.ceiling)
        if bound > self.bound and bound > -1e19:  # the engines' minus infinity is a finite number
            self.bound = bound
            if bound < 1e19:
                self.referee.observe(bound)

    def note_lazy(self, row: Row) -> None:
        """The engine was given this row. Gurobi may need the same one again, which makes it no new constraint."""
        self._lazy_rows.add(hash(np.array([*row.variables, *row.coefficients, row.lower, row.upper], float).tobytes()))

    def leave_root(self) -> None:
        """The root node is done. Only the first call counts, since an engine may restart."""
        if self.root_bound is None:
            self.root_bound = self.bound
            self.referee.leave_root()

    def raise_error(self) -> None:
        error, self.error = self.error, None
        if error:
            raise error

    def outcome(self, *, finished: bool, incumbent: float = math.inf) -> Outcome:
        """`incumbent` is what the engine pruned with. Within its tolerance, that can be less than the true cost."""
        bound = min(incumbent if finished else self.bound, self.ceiling)
        if finished and self.root_bound is None:  # it never had to branch
            self.root_bound = bound
        return Outcome(finished, bound, self.nodes, len(self._lazy_rows), self.user_cuts, self.root_bound)
