"""Choosing among the designs that tie."""

from ..model.search import Search
from ..model.shop import Shop
from ..runtime.deadline import Deadline
from ..runtime.effort import Meter
from .annealing.annealer import Annealer, found_in

STEPS = 6000
"""For each machine. Steps, not seconds, so that a proven run repeats exactly."""


def polish(search: Search, deadline: Deadline) -> None:
    """At the same cost, prefer fewer shared stations, then fewer cells for each operator, then even loads."""
    if search.design is None or deadline.passed:
        return
    shop = Shop(search.problem)
    start = found_in(shop, search.design)
    tidy = Annealer(shop, search.seed, Meter()).tidy(start, STEPS * min(shop.count, 300), deadline)
    if shop.in_time(tidy.station_of):
        search.offer(shop.design(*tidy))
