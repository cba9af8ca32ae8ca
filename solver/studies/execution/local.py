"""Runs on this machine."""

import itertools
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait

from ....decomposition.runtime.cores import usable_cores
from ..runs import Record, Run
from .cores import FreeCores
from .tasks import pack


def run_locally(runs: Sequence[Run], jobs: int, note: Callable[[str], None]) -> Generator[tuple[Run, Record]]:
    """Each run with its record, as it finishes. Closing the generator ends those that are under way."""
    cores, closed, waiting = FreeCores(usable_cores()), threading.Event(), iter(runs)
    fitting = max(1, cores.count // min(run.options.threads for run in runs))
    if fitting < min(jobs, len(runs)):
        note(f"Running {fitting} at a time, not {jobs}: each thread needs a core, and there are {cores.count}.")
    jobs = min(jobs, fitting, len(runs))
    under_way: dict[Future[Record | None], Run] = {}
    with ThreadPoolExecutor(jobs) as supervisors:
        try:
            while True:
                for run in itertools.islice(waiting, jobs - len(under_way)):
                    under_way[supervisors.submit(cores.run, pack(run), 1 / jobs, closed.is_set, note)] = run
                if not under_way:
                    return
                for future in wait(under_way, timeout=1, return_when=FIRST_COMPLETED).done:
                    record = future.result()
                    assert record, "only a closed generator abandons a run"
                    yield under_way.pop(future), record
        finally:
            closed.set()
