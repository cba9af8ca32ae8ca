"""Compiling a room's own kernels before its clock starts."""

import math
from collections.abc import Callable

from numba.core import event

from ...decomposition.model.ledger import Progress
from ...decomposition.runtime.deadline import Deadline
from .supervision import Supervisor


def compile_first(kernels: Callable[[], None], whose: str, progress: Callable[[Progress], None] | None) -> None:
    """Run the kernels once, which loads them from the cache. If they have to be compiled instead, say so first."""
    supervisor = Supervisor(Deadline(math.inf), progress)
    with supervisor, event.install_listener("numba:compile", _Announcer(supervisor, whose)):
        supervisor.run(kernels)
    if supervisor.interrupted:
        raise KeyboardInterrupt


class _Announcer(event.Listener):
    def __init__(self, supervisor: Supervisor, whose: str) -> None:
        self._unaware, self._remark = [supervisor], f"Compiling {whose} kernels, on the first run only."

    def on_start(self, event: object) -> None:
        if self._unaware:
            self._unaware.pop().tell(Progress(0.0, None, None, self._remark))

    def on_end(self, event: object) -> None:
        pass
