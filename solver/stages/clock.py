"""How the long loops of stages 1-3 obey the deadline of a run.

A stage never cuts its work short: its answer must not depend on the clock.
"""

from collections.abc import Generator, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from ...decomposition.runtime.deadline import Deadline, OutOfTimeError

T = TypeVar("T")

_deadline: ContextVar[Deadline | None] = ContextVar("deadline", default=None)


@contextmanager
def obeying(deadline: Deadline) -> Generator[None]:
    """Within the block, on this thread, `timely` loops end with the deadline."""
    token = _deadline.set(deadline)
    try:
        yield
    finally:
        _deadline.reset(token)


def timely(items: Iterable[T]) -> Iterator[T]:
    """The items, or `OutOfTimeError` as soon as the deadline has passed."""
    deadline = _deadline.get()
    for item in items:
        if deadline and deadline.flag[0]:
            raise OutOfTimeError
        yield item
