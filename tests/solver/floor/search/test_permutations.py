"""The searches for bays and for one row, against every permutation."""

import math
from itertools import combinations, permutations

import numpy as np
import pytest
from ucell.decomposition.runtime.deadline import Deadline
from ucell.solver.floor.search.bays import Bays, best_assignment, gilmore_lawler
from ucell.solver.floor.search.memetic import evolve
from ucell.solver.floor.search.single_row import Lineup, best_row, star_bound

FOREVER = Deadline(math.inf)


def row_cost(lengths, flows, order):
    """Doubled, as the searches have it."""
    pairs = combinations(range(len(order)), 2)
    spans = ((order[a], order[b], sum(lengths[k] for k in order[a + 1 : b])) for a, b in pairs)
    return sum(flows[i][j] * (lengths[i] + 2 * between + lengths[j]) for i, j, between in spans)


@pytest.mark.parametrize("seed", range(16))
def test_bays_with_any_matrices(seed):
    """Each matrix is symmetric or not, and the diagonals are not zero."""
    random, size = np.random.default_rng(seed), 3 + seed // 4
    flows, distances, rents = random.integers(0, 9, (3, size, size))
    flows, distances = flows + flows.T * (seed % 2), distances + distances.T * (seed // 2 % 2)
    every = np.array(list(permutations(range(size))))
    costs = (flows * distances[every[:, :, None], every[:, None, :]]).sum((1, 2))
    cost_of = dict(zip(map(tuple, every), costs, strict=True))
    assert gilmore_lawler(flows, distances) <= costs.min() == cost_of[*best_assignment(flows, distances, FOREVER)]
    rented = Bays(flows, distances, random, 9 * rents)
    found = rented.improve(random.permutation(size), FOREVER)
    assert rented.cost(found) == (costs + 9 * rents[range(size), every].sum(1)).min()


def test_the_proof_for_bays_does_not_lean_on_a_good_start(monkeypatch):
    monkeypatch.setattr(Bays, "improve", lambda _self, order, _deadline: order)
    flows, distances = np.random.default_rng(1).integers(0, 9, (2, 6, 6))
    bays = Bays(flows, distances, np.random.default_rng(0))
    assert bays.cost(best_assignment(flows, distances, FOREVER)) == min(
        bays.cost(np.array(p)) for p in permutations(range(6))
    )


@pytest.mark.parametrize("seed", range(12))
def test_a_row(seed):
    random, size = np.random.default_rng(seed), 1 + seed // 2
    lengths, flows = random.integers(1, 12, size), np.triu(random.integers(0, 9, (size, size)) ** (1 + seed % 2), 1)
    flows += flows.T
    least = min(row_cost(lengths.tolist(), flows.tolist(), order) for order in permutations(range(size)))
    best = best_row(lengths, flows, FOREVER)
    assert (
        star_bound(lengths, flows)
        <= least
        == row_cost(lengths, flows, best)
        == Lineup(lengths, flows, random).cost(best)
    )


def test_the_search_of_a_row_reaches_what_is_proven():
    random, offered = np.random.default_rng(0), []
    lengths, flows = random.integers(1, 20, 16), np.triu(random.integers(0, 10, (16, 16)), 1)
    flows += flows.T
    evolve(Lineup(lengths, flows, random), random, offered.append, FOREVER)
    assert row_cost(lengths, flows, offered[-1]) == row_cost(lengths, flows, best_row(lengths, flows, FOREVER))


def test_a_proof_that_runs_out_of_time_claims_nothing():
    flows, passed = 1 - np.eye(9, dtype=np.int64), Deadline(0)
    passed.stop()
    assert best_row(np.arange(1, 10), flows, passed) is None and best_assignment(flows, flows, passed) is None
