"""A run in a fresh process, watched from outside: whatever it does, it ends, and there is a record of it."""

import json
import os
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Generator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import IO, Any

import psutil

from ..runs import CRASHED, OUT_OF_MEMORY, OVERRUN, Record
from .machine import environment, kills_for_memory

_GLANCE = 0.1  # seconds between looks at the process
_CENSUS = 1.0  # seconds between looks for its children: each look reads every process of the machine
_START_LIMIT = 900  # seconds to load and compile, which the time limit does not cover
_LOG_TAIL = 8000  # bytes
_THREAD_POOLS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")

# Only the supervisor holds the guard's input open, so the guard wakes however the supervisor ends, by `kill -9` too.
# A thread in the worker could not do this: a solver that holds the GIL would keep it asleep.
_GUARD = "import os, sys; sys.stdin.read(); getattr(os, 'killpg', os.kill)(int(sys.argv[1]), 9)"


@dataclass(frozen=True)
class RunTask:
    """All that a machine needs to make a run: the worker's input, and the limits to hold it to."""

    payload: bytes
    threads: int
    seconds: float
    memory: float | None


def supervise(
    task: RunTask, memory_share: float, abandoned: Callable[[], bool], note: Callable[[str], None]
) -> Record | None:
    """Make the run. Returns None if it was abandoned first. `memory_share` is the limit of a task that has none."""
    with tempfile.TemporaryFile() as log:
        with _worker(task, log) as (process, messages):
            watch = _Watch(process, task.seconds, task.memory or memory_share)
            record = watch.until_done(messages, abandoned, note)
        if record is None:
            return None
        log.seek(max(0, log.seek(0, os.SEEK_END) - _LOG_TAIL))
        return replace(
            record,
            seconds=watch.elapsed if record.seconds is None else record.seconds,
            peak_memory_mb=round(watch.peak / 1e6, 1),
            log=log.read().decode(errors="replace") or None,
            environment=environment() | {"finished": datetime.now(UTC).isoformat(timespec="seconds")},
        )


@contextmanager
def _worker(task: RunTask, log: IO[bytes]) -> Generator[tuple[subprocess.Popen[bytes], queue.Queue[Any]]]:
    """Start the worker, in a process group that ends with the block. Its messages arrive in a queue, then None."""
    variables = dict.fromkeys(_THREAD_POOLS, str(task.threads)) | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))}
    # Ctrl-C must not reach it, or its end would be recorded as a crash. Windows has no sessions, but has this.
    own_group = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
    worker = subprocess.Popen(
        [sys.executable, "-P", "-u", "-m", f"{__package__}.worker"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=log,
        env=os.environ | variables,
        start_new_session=True,
        creationflags=own_group,
    )
    # Until it has its payload the worker needs no guard: it ends at the end of its input.
    guard = subprocess.Popen(
        [sys.executable, "-I", "-S", "-c", _GUARD, str(worker.pid)],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
        creationflags=own_group,
    )
    messages: queue.Queue[Any] = queue.Queue()
    threading.Thread(target=_converse, args=(worker, task.payload, messages), daemon=True).start()
    try:
        yield worker, messages
    finally:
        guard.communicate()
        worker.kill()
        worker.wait()


def _converse(worker: subprocess.Popen[bytes], payload: bytes, messages: queue.Queue[Any]) -> None:
    assert worker.stdin and worker.stdout
    with suppress(OSError), worker.stdin:  # a worker that died early is reported by its exit status
        worker.stdin.write(payload)
    with worker.stdout:
        for line in worker.stdout:
            with suppress(ValueError):  # a line cut short, or printed by a start-up script
                if isinstance(message := json.loads(line), dict):
                    messages.put(message)
    messages.put(None)


class _Watch:
    """Holds a process to its limits of time and memory."""

    def __init__(self, process: subprocess.Popen[bytes], seconds: float, memory: float) -> None:
        self.elapsed = 0.0
        self.peak = 0
        self._process = process
        self._seconds = seconds
        self._memory = memory
        self._family: list[psutil.Process] = []
        self._census_due = 0.0
        self._kills_before = kills_for_memory()

    def until_done(
        self, messages: queue.Queue[Any], abandoned: Callable[[], bool], note: Callable[[str], None]
    ) -> Record | None:
        since, allowed = time.monotonic(), _START_LIMIT
        while not abandoned():
            message = self._next(messages)
            self.elapsed = time.monotonic() - since
            if message is None:
                return self._death()
            if "record" in message:
                self.peak = max(self.peak, message["peak"])
                return self._excess_of_memory() or Record(**message["record"])
            if "note" in message:
                note(message["note"])
            elif "started" in message:
                since, allowed = time.monotonic(), self._seconds
            elif self.elapsed > allowed:
                return Record(status=OVERRUN, message=f"it was still running after {allowed:g} s, and was ended")
            self.peak = max(self.peak, self._memory_in_use())
            if excess := self._excess_of_memory():
                return excess
        return None

    def _next(self, messages: queue.Queue[Any]) -> dict[str, Any] | None:
        """The next message, an empty one if there is none yet, or None if there will be no more."""
        # A process that the method forked can hold the pipe open after the worker's death.
        dead = self._process.poll() is not None
        try:
            return messages.get(timeout=2 if dead else _GLANCE)
        except queue.Empty:
            return None if dead else {}

    def _memory_in_use(self) -> int:
        if time.monotonic() >= self._census_due:
            self._census_due = time.monotonic() + _CENSUS
            with suppress(psutil.Error):  # it has just ended
                worker = psutil.Process(self._process.pid)
                self._family = [worker, *worker.children(recursive=True)]
        total = 0
        for process in self._family:
            with suppress(psutil.Error):
                total += process.memory_info().rss
        return total

    def _excess_of_memory(self) -> Record | None:
        if self.peak <= self._memory:
            return None
        message = f"it took {self.peak / 1e9:.3g} GB, over the limit of {self._memory / 1e9:.3g} GB"
        return Record(status=OUT_OF_MEMORY, message=message)

    def _death(self) -> Record:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(5)
        code = self._process.returncode
        if code == -9 and kills_for_memory() > self._kills_before:
            return Record(status=OUT_OF_MEMORY, message="the system ended its process for lack of memory")
        if code and code < 0:
            return Record(status=CRASHED, message=f"its process ended on signal {-code} ({signal.strsignal(-code)})")
        return Record(status=CRASHED, message=f"its process ended with exit status {code}, and no result")
