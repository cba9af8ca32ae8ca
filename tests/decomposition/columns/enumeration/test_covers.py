import random
from itertools import combinations

import numpy as np
import pytest
from exhaustive import partitions
from ucell.decomposition.columns.enumeration.covers import Budgets, list_covers
from ucell.instances import generate
from workers import worker_for


@pytest.mark.parametrize("padding", [0, 60, 125])
def test_the_covers_are_the_partitions_within_every_budget(padding):
    """Padding is one more cell, of so many machines, which moves the others across the words of the bitsets."""
    total, worker = 0, worker_for(generate("clear", 12, 0))
    worker.shop.count = padding + 7
    for seed in range(25):
        rng, machines = random.Random(seed), list(range(padding, padding + 7))
        cells = [cell for size in (1, 2, 3, 4) for cell in combinations(machines, size) if rng.random() < 0.7]
        extra = [tuple(range(padding))] * bool(padding)
        weights = {cell: [rng.randint(0, 9), rng.randint(0, 9), rng.randint(-5, 5)] for cell in cells + extra}
        limits = np.array([rng.randint(8, 25), rng.randint(8, 25), rng.randint(-3, 6)], float)
        whole = ([*map(tuple, groups), *extra] for groups in partitions(machines))
        possible = (groups for groups in whole if all(cell in weights for cell in groups))
        expected = [groups for groups in possible if (np.sum([weights[cell] for cell in groups], 0) <= limits).all()]

        count, table, cells = padding + 7, np.array(list(weights.values()), float), list(weights)
        members = np.array([[*cell] + [count] * (max(4, padding) - len(cell)) for cell in cells], np.int16)
        guides, checks = Budgets(table[:, :2], limits[:2]), Budgets(table[:, 2:], limits[2:])
        covers = list_covers(worker, members, guides, checks, 10**9)
        assert sorted(sorted(cells[c] for c in row if c >= 0) for row in covers) == sorted(map(sorted, expected))
        total += len(expected)
    assert total > 200
