"""Compiling this room's kernels before the clock starts."""

from fractions import Fraction
from functools import cache

import numpy as np

from ...decomposition.model.shop import Shop
from ...decomposition.runtime.deadline import Deadline
from ...instances.model.plant import Plant
from ...instances.model.products import Operation, Product
from ...instances.model.settings import Settings
from ..stages.pipeline import prepare
from .annealer import RouteAnnealer
from .bounds.pricer import RoutingPricer
from .cheapest import cheapest_routes
from .flows import new_tolls
from .network import RoutingNetwork


@cache
def run_kernels() -> None:
    """Run each once, on a plant of four machines."""
    one = Fraction(1)
    product = Product("p", 2 * one, (Operation("a", one), Operation("b", one, (0,))))
    network = RoutingNetwork(prepare(Plant(products=(product,), settings=Settings(horizon=one, station_cost=one))))
    RouteAnnealer(network, 0).run_kernels()
    cheapest_routes(network.graphs, new_tolls(network, np.zeros(4, np.int64), np.zeros((2, 2))), np.zeros(2, np.int64))
    pricer, duals = RoutingPricer(network, Shop(network.problem)), np.zeros(5)
    pricer.fill(duals, (1, 1), Deadline(0))
    pricer.scan(duals, 0.0, 0.0, 1, Deadline(0))
