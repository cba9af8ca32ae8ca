"""Compiling the kernels before the clock starts."""

import functools
import threading
from collections.abc import Callable
from fractions import Fraction

import numpy as np
from numba.core import event

from ..instances.problem import Limits, Machine, Problem
from .annealing.annealer import Annealer
from .deadline import Deadline
from .effort import MILLISECOND, Meter
from .graph import as_members
from .masters.columns.centring import centred
from .masters.columns.covers import Budgets, list_covers
from .masters.columns.pricing import Pricer
from .masters.columns.region import Prices, Region, costed
from .shop import Shop
from .stations import peeling
from .stations.plans import Planner
from .stations.tariff import dearest_tariff, usage

_lock = threading.Lock()


def compile_kernels(announce: Callable[[str], None]) -> None:
    """Load the kernels from numba's cache. If they have to be compiled instead, announce that first."""
    with _lock, event.install_listener("numba:compile", _Announcer(announce)):
        _run_each_kernel()


class _Announcer(event.Listener):
    def __init__(self, announce: Callable[[str], None]) -> None:
        self._announce: Callable[[str], None] | None = announce

    def on_start(self, event: object) -> None:
        announce, self._announce = self._announce, None
        if announce:
            announce("Compiling the search kernels. This takes about half a minute, on the first run only.")

    def on_end(self, event: object) -> None:
        pass


@functools.cache
def _run_each_kernel() -> None:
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
    shop = Shop(Problem(machines=machines, cycle_time=Fraction(2), station_cost=Fraction(1), limits=limits))
    cell_of, meter, deadline = np.arange(2), Meter(), Deadline(float("inf"))
    peeling.compile_kernels()
    Annealer(shop, 0, meter).balance(cell_of, 1, 1, deadline, cell_of)
    cells, pricer = costed(shop, as_members(cell_of, 1)), Pricer(shop, Region.whole(shop), meter, 0)
    prices = centred(shop, pricer.region, cells, Prices(np.zeros(2), 0), 1)
    pricer.quick(prices, cells.members, 0, deadline)
    pricer.exact(prices, MILLISECOND, deadline)
    budgets = Budgets(np.zeros((2, 2)), np.zeros(2))
    list_covers(2, cells.members, budgets, budgets, MILLISECOND, meter, deadline)
    if plans := Planner(shop.line).plans(cells.members, deadline):
        usage(plans, dearest_tariff(shop.line, plans, np.ones(2), 1)[0])
