"""Compiling the kernels before the clock starts."""

import atexit
import math
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from subprocess import DEVNULL

import numpy as np
from numba.core import event

from ..instances.model.limits import Limits
from ..instances.model.machine import Machine
from ..instances.model.problem import Problem
from .columns.cells import Decisions, Duals, costed
from .columns.enumeration.covers import Budgets, list_covers
from .columns.pricing.pricer import Pricer
from .columns.stabilisation import smoothed_duals
from .heuristics.annealing.annealer import Annealer
from .model.graph import as_members
from .model.order import places
from .model.search import Search
from .model.shop import Shop
from .model.worker import Worker
from .runtime.cores import usable_cores
from .runtime.deadline import Deadline
from .runtime.effort import MILLISECOND
from .runtime.kernel_cache import is_writable
from .stations import search as station_search
from .stations.bounds.dual_feasible import strongest_dff, usage
from .stations.bounds.plans import PlanLister
from .stations.bounds.span import new_spans, stations_touched

_lock = threading.Lock()
_loaded = threading.Event()


def compile_kernels(announce: Callable[[str], None]) -> None:
    """Load the kernels from numba's cache. If they have to be compiled instead, announce that first."""
    with _lock:
        if _loaded.is_set():
            return
        first_run = _FirstRun(announce)
        with event.install_listener("numba:compile", first_run):
            _run_first_half()
            first_run.finish()
            run_second_half()
        _loaded.set()


class _FirstRun(event.Listener):
    """When numba starts to compile, says so, and has a second process put half of the kernels into the cache.

    If that process fails, they are simply compiled here afterwards.
    """

    def __init__(self, announce: Callable[[str], None]) -> None:
        self._announce: Callable[[str], None] | None = announce
        self._may_share = usable_cores() > 1 and not getattr(sys, "frozen", False)
        self._process: subprocess.Popen[bytes] | None = None

    def on_start(self, event: object) -> None:
        announce, self._announce = self._announce, None
        if announce is None:
            return
        cached = is_writable()
        remedy = "on each run, as no folder for them can be written. Set NUMBA_CACHE_DIR to one that can"
        when = "on the first run only" if cached else remedy
        announce(f"Compiling the search kernels. This takes about a quarter of a minute, {when}.")
        if self._may_share and cached:
            command = [sys.executable, "-P", "-c", f"import {__name__} as warmup; warmup.run_second_half()"]
            with suppress(OSError):
                self._process = subprocess.Popen(command, stdin=DEVNULL, stdout=DEVNULL, stderr=DEVNULL)
                atexit.register(self._process.kill)

    def on_end(self, event: object) -> None:
        pass

    def finish(self) -> None:
        self._may_share = False
        if self._process:
            self._process.wait()


def _tiny_worker() -> Worker:
    limits = Limits(
        min_cells=2,
        max_cells=2,
        min_cell_size=1,
        max_cell_size=1,
        max_stations=2,
        max_cells_per_station=2,
        max_shared_stations_per_cell=1,
    )
    machines = (Machine("a", Fraction(1)), Machine("b", Fraction(1)))
    problem = Problem(machines=machines, cycle_time=Fraction(2), station_cost=Fraction(1), limits=limits)
    return Worker(Search(problem, Deadline(math.inf)), Shop(problem))


def run_second_half() -> None:
    worker = _tiny_worker()
    Annealer(worker).group(2, 1, worker.deadline)
    Annealer(worker).replan(np.arange(2), 1, 1, worker.deadline)
    places(worker.shop.order, np.arange(2))
    if plans := PlanLister(worker.shop.line).plans(as_members(np.arange(2), 1), worker.deadline):
        usage(plans, strongest_dff(worker.shop.line, plans, np.ones(2), 1)[0])


def _run_first_half() -> None:
    station_search.compile_kernels()
    worker = _tiny_worker()
    cells, pricer = costed(worker.shop, as_members(np.arange(2), 1)), Pricer(worker, Decisions.whole(worker.shop))
    duals = smoothed_duals(worker, pricer.decisions, cells, Duals(np.zeros(2), 0), 1).duals
    pricer.heuristic(duals, cells.members, 0)
    pricer.exact(duals, MILLISECOND)
    stations_touched(new_spans(worker.shop.line, 1), cells.members)
    budgets = Budgets(np.zeros((2, 2)), np.zeros(2))
    list_covers(worker, cells.members, budgets, budgets, MILLISECOND)
