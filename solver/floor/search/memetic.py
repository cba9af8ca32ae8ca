"""Memetic search over permutations: a small population, in which each child is improved by local search."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Protocol

import numpy as np

from ....decomposition.runtime.compiled import Ints
from ....decomposition.runtime.deadline import Deadline
from ..parameters import MEMETIC


class Species(Protocol):
    """A kind of permutation problem. An instance has work arrays, and so serves one thread."""

    size: int

    def cost(self, order: Ints) -> int: ...

    def improve(self, order: Ints, deadline: Deadline) -> Ints: ...

    def cross(self, mother: Ints, father: Ints) -> Ints: ...


def evolve(species: Species, random: np.random.Generator, offer: Callable[[Ints], object], deadline: Deadline) -> None:
    """Offer each better permutation, until the deadline or until none has come for long."""
    population: dict[int, Ints] = {}  # by cost, which keeps copies and mirror images out
    best, fruitless, stale = None, 0, 0
    while not deadline.passed and fruitless < MEMETIC.patience * species.size**2:
        if stale >= MEMETIC.stale:
            population, stale = {}, 0
        if len(population) < MEMETIC.population:
            start = random.permutation(species.size)
        else:
            parents = list(population.values())
            start = species.cross(*(parents[one] for one in random.permutation(len(parents))[:2]))
        child = species.improve(start, deadline)
        cost = species.cost(child)
        stale = 0 if _admit(population, cost, child) else stale + 1
        fruitless += 1
        if best is None or cost < best:
            best, fruitless = cost, 0
            offer(child)


def on_threads(tasks: Iterable[Callable[[], object]], deadline: Deadline) -> None:
    """Run the tasks side by side. One that fails ends the others."""

    def run(task: Callable[[], object]) -> None:
        try:
            task()
        except BaseException:
            deadline.stop()
            raise

    tasks = list(tasks)
    with ThreadPoolExecutor(len(tasks), "ucell") as threads:
        list(threads.map(run, tasks))


def _admit(population: dict[int, Ints], cost: int, child: Ints) -> bool:
    if cost in population:
        return False
    population[cost] = child
    if len(population) > MEMETIC.population:
        del population[max(population)]
    return cost in population
