"""Shares a machine's cores, and its memory with them, among the runs on it."""

import threading
from collections.abc import Callable

from ..runs import Record
from .machine import usable_memory
from .processes import RunTask, supervise

_MEMORY_FOR_RUNS = 0.9  # of the machine's


class FreeCores:
    """A run waits until there is a free core for each of its threads. One that wants more than all takes all."""

    def __init__(self, count: int) -> None:
        self.count = self._free = count
        self._changed = threading.Condition()

    def run(
        self, task: RunTask, share: float, abandoned: Callable[[], bool], note: Callable[[str], None]
    ) -> Record | None:
        """Make a run, unless it is abandoned. Without a memory limit, it may take this share of the memory."""
        wanted = min(task.threads, self.count)
        with self._changed:
            while not self._changed.wait_for(lambda: self._free >= wanted, timeout=0.2):
                if abandoned():
                    return None
            self._free -= wanted
        try:
            return None if abandoned() else supervise(task, share * _MEMORY_FOR_RUNS * usable_memory(), abandoned, note)
        finally:
            with self._changed:
                self._free += wanted
                self._changed.notify_all()
