"""Running a search on a thread of its own, so that the clock and Ctrl-C are obeyed whatever it is doing."""

import threading
import time
from collections.abc import Callable
from typing import TypeVar

from ..decomposition.deadline import Deadline
from ..decomposition.search import Progress

T = TypeVar("T")

GRACE = 0.6  # seconds that a task has to wind up, once the deadline has passed
_POLL = 0.05


class Supervisor:
    """Waits for tasks on the caller's thread, which is where Python delivers Ctrl-C, and passes on their progress."""

    def __init__(self, deadline: Deadline, progress: Callable[[Progress], None] | None = None) -> None:
        self.deadline = deadline
        self.interrupted = False
        self._progress = progress
        self._failure: BaseException | None = None

    def run(self, task: Callable[[], T]) -> T | None:
        """What the task returns, or None if it ignored the deadline and was left behind. Its errors are raised here."""
        returned: list[T] = []
        done = threading.Event()

        def work() -> None:
            try:
                returned.append(task())
            except BaseException as error:
                self._fail(error)
            finally:
                done.set()

        self._wait(threading.Thread(target=work, name="ucell-search", daemon=True), done)
        if self._failure:
            raise self._failure
        return returned[0] if returned else None

    def tell(self, progress: Progress) -> None:
        """Call the user's function. What it raises must not unwind through a solver, so it ends the search instead."""
        if listener := self._progress:
            try:
                listener(progress)
            except BaseException as error:
                self._fail(error)

    def close(self) -> None:
        """End whatever is still running, and hear no more from it."""
        self._progress = None
        self.deadline.stop()

    def _wait(self, worker: threading.Thread, done: threading.Event) -> None:
        give_up = None
        worker.start()
        while not done.is_set() and (give_up is None or time.monotonic() < give_up):
            try:
                done.wait(_POLL)
                if give_up is None and self.deadline.passed:
                    give_up = time.monotonic() + GRACE
            except KeyboardInterrupt as interrupt:
                self._fail(interrupt)

    def _fail(self, error: BaseException) -> None:
        if isinstance(error, KeyboardInterrupt):
            self.interrupted = True
        elif self._failure is None:
            self._failure = error
        self.deadline.stop()
