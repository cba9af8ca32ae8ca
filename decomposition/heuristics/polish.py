"""Choosing among the designs that tie."""

from ..model.search import Search
from ..model.shop import Shop
from ..model.worker import Worker
from ..runtime.deadline import Deadline
from .annealing.annealer import Annealer


def polish(search: Search, deadline: Deadline) -> None:
    """At the same cost, prefer linked sharing, then fewer shared stations and cells for each operator, then even loads.

    It counts steps, not seconds, so that a proven run repeats exactly.
    """
    if search.design is None or deadline.passed:
        return
    worker = Worker(search, shop := Shop(search.problem), search.seed)
    if start := worker.incumbent.found():
        steps = worker.parameters.heuristic.polish_steps * min(shop.count, 300)
        tidy = Annealer(worker).tidy(start, steps, deadline)
        if shop.keeps(*tidy):
            search.offer(shop.design(*tidy))
