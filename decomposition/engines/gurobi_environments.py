"""Gurobi's environments. Each takes a licence, so as few are started as will do, and one is enough."""

import signal
import threading
from collections.abc import Generator
from contextlib import contextmanager

import gurobipy
from gurobipy import GRB

from .errors import RefusalError
from .gurobi_calls import translated_errors

# These win over a gurobi.env, which could otherwise put text among the results, or weaken a proof.
_ALWAYS = {
    "OutputFlag": 0,
    "LogToConsole": 0,
    "Threads": 1,
    "MIPGap": 0,
    "MIPGapAbs": 0,
    "FeasibilityTol": 1e-6,
    "OptimalityTol": 1e-6,
    "IntFeasTol": 1e-6,  # as SCIP's, which the masters' margin allows for
    "Cutoff": GRB.INFINITY,
}


class Environment:
    """It is not thread-safe, so whoever calls into it, or into one of its models, does so in a `turn`."""

    def __init__(self) -> None:
        try:
            with translated_errors(starting=True):
                self.handle = gurobipy.Env(params=_ALWAYS)
        finally:
            if hasattr(signal, "siginterrupt"):  # starting Gurobi leaves the main thread's waits deaf to Ctrl-C
                signal.siginterrupt(signal.SIGINT, True)
        self.users: list[int] = []  # a thread for each open use
        self._busy, self._next_in_line = threading.Lock(), threading.Lock()
        self._holder: int | None = None

    @contextmanager
    def turn(self) -> Generator[None]:
        nested = self._holder == threading.get_ident()  # the garbage collector may close a program at any moment
        if not nested:
            self._take()
        try:
            with translated_errors():
                yield
        finally:
            if not nested:
                self._give()

    @contextmanager
    def pause(self) -> Generator[None]:
        """Within a turn, let others have theirs. A solve that waits in its callback is not inside Gurobi."""
        self._give()
        try:
            yield
        finally:
            self._take()

    def give_way(self) -> None:
        if self._next_in_line.locked():
            self._give()
            self._take()

    def _take(self) -> None:
        with self._next_in_line:  # so that a thread which has just had its turn cannot jump the queue
            self._busy.acquire()
        self._holder = threading.get_ident()

    def _give(self) -> None:
        self._holder = None
        self._busy.release()


_open: list[Environment] = []
_opening = threading.RLock()


@contextmanager
def environment() -> Generator[Environment]:
    """The one that this thread has open, or else a new one, or else, if the licence allows no more, another thread's.

    The licence is given back when its last user is done.
    """
    thread = threading.get_ident()
    with _opening:
        used = next((one for one in _open if thread in one.users), None) or _start_or_share()
        used.users.append(thread)
    try:
        yield used
    finally:
        with _opening:
            used.users.remove(thread)
            if not used.users:
                _open.remove(used)
                used.handle.dispose()


def _start_or_share() -> Environment:
    try:
        _open.append(Environment())
    except RefusalError:
        if not _open:
            raise
        return min(_open, key=lambda one: len(one.users))
    return _open[-1]
