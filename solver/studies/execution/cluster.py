"""Runs on a Dask cluster. Inputs and results travel in messages, so no disk need be shared."""

import itertools
import math
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from importlib import metadata
from typing import Any

from ....decomposition.runtime.cores import usable_cores
from ....instances.errors import Fault, InputError
from ..runs import CRASHED, Record, Run
from .cores import FreeCores
from .machine import usable_memory
from .processes import RunTask
from .tasks import pack

_CONNECT_SECONDS = 10
_AHEAD = 2  # runs sent for each thread of the cluster, so that none waits for the client

_cores: dict[str, FreeCores] = {}  # on a worker: its own, by its address
_cores_lock = threading.Lock()


def run_on_cluster(runs: Sequence[Run], address: str, note: Callable[[str], None]) -> Generator[tuple[Run, Record]]:
    """Each run with its record, as it finishes. Dask gives the runs of a worker that is lost to another."""
    distributed, waiting = _distributed(), iter(runs)
    under_way: dict[Any, Run] = {}
    with _connect(address) as client:
        try:
            _check_workers(client, address)
            idle = False
            while True:
                threads = sum(client.nthreads().values())
                if not threads and not idle:
                    note(f"Waiting for a worker to join {address}.")
                idle = not threads
                for run in itertools.islice(waiting, max(0, _AHEAD * max(1, threads) - len(under_way))):
                    under_way[client.submit(_run_on_worker, pack(run), pure=False)] = run
                if not under_way:
                    return
                with client.as_current(), suppress(TimeoutError):
                    distributed.wait(list(under_way), timeout=1, return_when="FIRST_COMPLETED")
                for future in [future for future in under_way if future.done()]:
                    if record := _collect(future):
                        yield under_way.pop(future), record
        except Exception as error:
            # What a client raises as it closes depends on the call that it was in.
            if client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            remedy = "Start it again, and repeat the command: the finished runs are kept."
            raise InputError(Fault(f"scheduler {address}", "the connection was lost", remedy)) from None


def _distributed() -> Any:
    try:
        import distributed
    except ImportError:
        remedy = 'Run: pip install "ucell[cluster]"'
        raise InputError(Fault("scheduler", "a cluster needs Dask, which is not installed", remedy)) from None
    return distributed


def _connect(address: str) -> Any:
    try:
        return _distributed().Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        remedy = "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
        raise InputError(Fault(f"scheduler {address}", f"cannot connect ({error})", remedy)) from None


def _check_workers(client: Any, address: str) -> None:
    wanted = metadata.version("ucell")
    found = client.run(metadata.version, "ucell", on_error="return")
    if strays := [worker for worker, version in found.items() if version != wanted and not _is_lost(version)]:
        cause = f"ucell {wanted} is not installed on {', '.join(strays)}"
        raise InputError(Fault(f"scheduler {address}", cause, "Install it on the scheduler and on every worker."))


def _is_lost(answer: object) -> bool:
    return isinstance(answer, OSError)


def _collect(future: Any) -> Record | None:
    """The record, or None if it was lost with its worker just now, and Dask is making the run again."""
    try:
        return future.result(timeout=5)
    except TimeoutError:
        return None
    except (OSError, CancelledError):
        if future.status != "error":
            raise
        return Record(status=CRASHED, message=f"on the cluster: {future.exception()!r}")
    except Exception as error:  # above all KilledWorker: it was under way on several workers that died
        return Record(status=CRASHED, message=f"on the cluster: {type(error).__name__}: {error}")


def _run_on_worker(task: RunTask) -> Record | None:
    worker = _distributed().get_worker()
    state = worker.state.tasks[worker.get_current_task()]
    with _cores_lock:
        cores = _cores.setdefault(worker.address, FreeCores(min(worker.state.nthreads, usable_cores())))

    def abandoned() -> bool:
        # Dask cannot stop a task whose client has gone, but it marks it.
        return state.state == "cancelled" or worker.status.name in ("closing", "closed")

    own_share = min(1, (worker.memory_manager.memory_limit or math.inf) / usable_memory())
    record = cores.run(task, own_share * min(1, task.threads / cores.count), abandoned, lambda _: None)
    if record is None:
        raise _distributed().Reschedule  # in case someone still wants it
    return record
