"""What stands between an engine's callbacks and the referee, the same for both engines."""

import math
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

import numpy as np

from ..deadline import Deadline
from .program import Outcome, Program, Referee, Row, Values

Item = TypeVar("Item")


class RefusalError(Exception):
    """Gurobi is missing, or its licence does not admit the model."""


class OutOfTimeError(Exception):
    """The deadline passed while a model was being built."""


def in_time(items: Iterable[Item], deadline: Deadline) -> Iterator[Item]:
    """The items, for as long as the deadline has not passed."""
    for count, item in enumerate(items):
        if count % 64 == 0 and deadline.passed:
            raise OutOfTimeError
        yield item


class Relay:
    """Keeps the referee's verdicts, since an engine's own incumbent and status cannot be trusted.

    Both engines swallow an exception in a callback and carry on, and Gurobi then accepts the candidate.
    """

    def __init__(self, program: Program, referee: Referee, cutoff: float) -> None:
        self.referee = referee
        self.ceiling = cutoff  # the cutoff, or the cheapest accepted candidate
        self.bound = -math.inf
        self.error: BaseException | None = None
        self._costs = np.array([variable.cost for variable in program.variables], float)
        self._whole = np.array([variable.integer for variable in program.variables], bool)
        self._rejected: dict[bytes, list[Row]] = {}

    def wants(self, callback: str) -> bool:
        """Whether the referee overrides a callback. Reading a point for one that does nothing is dear."""
        return getattr(getattr(self.referee, callback), "__func__", None) is not getattr(Referee, callback)

    @contextmanager
    def guard(self, stop: Callable[[], object]) -> Generator[None]:
        """Keep an exception for `outcome` to raise, and stop the engine."""
        try:
            yield
        except BaseException as error:
            self.error = self.error or error
            stop()

    def check(self, values: Values) -> list[Row]:
        """The rows that reject a candidate. One that improves nothing is let through unseen: it prunes nothing."""
        values = np.where(self._whole, np.rint(values), values) + 0.0
        cost = float(self._costs @ values)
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

    def outcome(self, *, finished: bool, nodes: int) -> Outcome:
        if self.error:
            raise self.error
        return Outcome(finished, self.ceiling if finished else min(self.bound, self.ceiling), nodes)
