"""Compiling this room's kernels before the clock starts."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np
from numba.core import event

from ...decomposition.model.shop import Shop
from ...decomposition.runtime.deadline import Deadline
from ...instances.model.plant import Plant
from ...instances.model.products import Operation, Product
from ...instances.model.settings import Settings
from ..stages.pipeline import prepare
from .annealer import Annealer
from .bounds.pricer import Pricer
from .cheapest import cheapest_routes
from .flows import new_tolls
from .network import Network


class _Announcement(event.Listener):
    def __init__(self, announce: Callable[[str], None]) -> None:
        self._waiting = [announce]

    def on_start(self, event: object) -> None:
        if self._waiting:
            self._waiting.pop()("Compiling the kernels for free routes, on their first run only.")

    def on_end(self, event: object) -> None:
        pass


def compile_kernels(announce: Callable[[str], None]) -> None:
    """Load the kernels from numba's cache. If they have to be compiled instead, announce that first."""
    one = Fraction(1)
    product = Product("p", 2 * one, (Operation("a", one), Operation("b", one, (0,))))
    network = Network(prepare(Plant(products=(product,), settings=Settings(horizon=one, station_cost=one))))
    with event.install_listener("numba:compile", _Announcement(announce)):
        Annealer(network, 0).cool(None, [one] * 4, 1.0, 1.0, 0, Deadline(0))
        cheapest_routes(network.graphs, new_tolls(network, np.zeros(4, np.int64), np.zeros((2, 2))), np.zeros(2, np.int64))
        pricer, duals = Pricer(network, Shop(network.problem)), np.zeros(5)
        pricer.fill(duals, (1, 1), Deadline(0))
        pricer.scan(duals, 0.0, 0.0, 1, Deadline(0))
