"""Large neighbourhood search, for plants too large for the restricted master: it regroups a few cells at a time."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace

import numpy as np

from ..benders.oracle import Oracle
from ..benders.undecided import Undecided
from ..model.graph import renumbered
from ..model.search import Search
from ..model.shop import Shop
from ..model.worker import Worker
from ..runtime.compiled import Ints
from ..runtime.effort import effort_of
from ..runtime.threads import Work
from .restricted_master import cheaper_cells


def cheaper_neighbourhoods(worker: Worker, cheapest: Callable[[], Ints], keep: Callable[[Ints], None]) -> Work:
    """Pass on partitions with less transport than the cheapest so far. It never ends."""
    random, turns = np.random.default_rng(worker.seed % 2**64), np.zeros(worker.shop.count)
    while True:
        cell_of = renumbered(cheapest())
        machines = _around(worker, cell_of, int((turns + random.random(len(turns))).argmin()), random)
        turns[machines] += 1
        if (regrouped := _regroup(worker, cell_of, machines)) is not None:
            cell_of[machines] = regrouped + len(cell_of)
            keep(renumbered(cell_of))
        yield


def _around(worker: Worker, cell_of: Ints, machine: int, random: np.random.Generator) -> Ints:
    """The machines of this one's cell, and of the cells that have about the most flow with those chosen so far."""
    chosen, size = cell_of == cell_of[machine], random.uniform(*worker.parameters.heuristic.neighbourhood)
    while chosen.sum() < min(size, len(cell_of)):
        pull = np.bincount(cell_of, (worker.shop.flow_matrix[chosen].sum(axis=0) + 1) * ~chosen)
        chosen |= cell_of == (pull * random.uniform(0.3, 1, len(pull))).argmax()
    return np.flatnonzero(chosen)


def _regroup(worker: Worker, cell_of: Ints, machines: Ints) -> Ints | None:
    """Cheaper cells for these machines, if the restricted master finds any."""
    search, start = worker.search, renumbered(cell_of[machines])
    shop = _part(worker.shop, machines, int(cell_of.max() - start.max()))
    inner = Worker(Search(shop.problem, worker.deadline, engine=search.engine_used or search.engine), shop, worker.seed)
    found = [start]
    with closing(
        cheaper_cells(Oracle(inner, Undecided(inner.parameters.benders)), lambda: found[-1], found.append)
    ) as work:
        for _ in work:
            if (
                inner.meter.spent > effort_of(worker.parameters.heuristic.neighbourhood_effort)
                or worker.deadline.passed
            ):
                break
    worker.meter.spent += inner.meter.spent + effort_of(10)
    return min(found, key=shop.transport) if len(found) > 1 else None


def _part(shop: Shop, machines: Ints, other_cells: int) -> Shop:
    """These machines alone, in the same order."""
    problem, limits, ids = shop.problem, shop.problem.limits, dict.fromkeys(shop.ids[machine] for machine in machines)
    by_id = {machine.id: machine for machine in problem.machines}

    def within(groups: tuple[tuple[str, ...], ...]) -> tuple[tuple[str, ...], ...]:
        return tuple(kept for group in groups if len(kept := tuple(name for name in group if name in ids)) > 1)

    part = replace(
        problem,
        machines=tuple(by_id[name] for name in ids),
        precedence=(),
        transport=tuple(pair for pair in problem.transport if pair[0] in ids and pair[1] in ids),
        together=within(problem.together),
        apart=within(problem.apart),
        limits=replace(
            limits, min_cells=max(1, limits.min_cells - other_cells), max_cells=limits.max_cells - other_cells
        ),
    )
    return Shop(part)
