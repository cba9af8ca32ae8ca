from itertools import permutations

import numpy as np
import pytest
from ucell.solver.floor.walking import shortest_round


def length(distances, order):
    return distances[list(order), np.roll(order, 1)].sum()


def between(points):
    return np.linalg.norm(points[:, None] - points, axis=2)


@pytest.mark.parametrize("size", range(1, 8))
def test_a_round_is_the_shortest_of_all(size):
    distances = between(np.random.default_rng(size).random((size, 2)))
    order = shortest_round(distances)
    assert sorted(order) == list(range(size))
    least = min(length(distances, (0, *rest)) for rest in permutations(range(1, size)))
    assert length(distances, order) == pytest.approx(least)


def test_a_long_round_inside_one_cell_goes_around_it():
    angles = np.random.default_rng(0).permutation(30) * 2 * np.pi / 30
    distances = between(np.column_stack([np.cos(angles), np.sin(angles)]))
    assert length(distances, shortest_round(distances)) == pytest.approx(60 * np.sin(np.pi / 30))
