"""The cuts of the set-partitioning master. Each gives every cell of a pool a coefficient, and limits their sum."""

from typing import NamedTuple

import numpy as np

from ..model.graph import groups
from ..model.line import FREE
from ..model.shop import Shop
from ..runtime.compiled import Floats, Ints
from ..stations.bounds.dual_feasible import TOLERANCE, usage
from ..stations.bounds.plans import Plans
from .cells import Cells


class Cut(NamedTuple):
    coefficients: Floats
    limit: float


def station_cut(shop: Shop, cells: Cells, plans: Plans, tariff: Floats, stations: float) -> Cut:
    """Under any valid tariff, the cells of a balance use no more stations than it has: see `tariff.py`.

    The work, which is the same for every partition, is taken off both sides. What is left is the time that each cell
    wastes, against the idle time that there is.
    """
    work = shop.line.times / shop.line.cycle
    return Cut(usage(plans, tariff) - cells.total(work), stations - float(work.sum()) + TOLERANCE)


def core_cut(cells: Cells, core: Ints) -> Cut:
    """Not every group of a refuted core gets a cell with all its machines and none of the core's others.

    Only a partition that groups the core's machines as the refuted one did has such a cell for each group. When no
    machine is free, this is the no-good.
    """
    numbers = np.arange(len(core))
    in_core = cells.total((core != FREE).astype(np.int64))
    coefficients = np.zeros(len(cells))
    for group in groups(core):
        coefficients += (in_core == len(group)) & (cells.total(np.isin(numbers, group).astype(np.int64)) == len(group))
    return Cut(coefficients, len(groups(core)) - 1)


def triple_cut(cells: Cells, triple: tuple[int, int, int]) -> Cut:
    """Of three machines, only one cell can hold two or more: the subset-row cut of Jepsen and others."""
    first, second, third = map(cells.holding, triple)
    return Cut(((first & second) | (third & (first | second))).astype(np.float64), 1)


def violated_triples(count: int, cells: Cells, amounts: Floats, most: int) -> list[tuple[int, int, int]]:
    """For each machine its most violated triple, the worst first."""
    holds, machines = np.unique(cells.incidence(count), axis=0, return_index=True)
    together = holds * amounts @ holds.T
    found: dict[tuple[int, int, int], float] = {}
    for first in range(len(holds)):
        near = np.flatnonzero((together[first] > 0.01) & (together[first] < 0.99))
        if len(near) > 1:
            all_three = holds[near] * (amounts * holds[first]) @ holds[near].T
            sums = together[first, near][:, None] + together[first, near] + together[np.ix_(near, near)] - 2 * all_three
            np.fill_diagonal(sums, 0)
            second, third = np.unravel_index(sums.argmax(), sums.shape)
            if sums[second, third] > 1.05:
                a, b, c = sorted(machines[[first, near[second], near[third]]].tolist())
                found[a, b, c] = sums[second, third]
    return sorted(found, key=found.__getitem__, reverse=True)[:most]
