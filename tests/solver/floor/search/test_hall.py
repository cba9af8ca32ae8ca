"""The searches of a hall, against every arrangement."""

import itertools
import math

import numpy as np
import pytest
from floors import random_floor
from ucell.decomposition.runtime.deadline import Deadline
from ucell.solver import evaluate
from ucell.solver.floor.geometry.schemes import fitting
from ucell.solver.floor.premises import Premises
from ucell.solver.floor.search.annealing import anneal
from ucell.solver.floor.search.branching import best_arrangement
from ucell.solver.floor.search.hall import entered
from ucell.solver.floor.traffic import Traffic

FOREVER = Deadline(math.inf)


def first_entry(seed, cells):
    plant, design = random_floor(seed, cells=cells)
    result = evaluate(plant, design)
    premises = Premises(result.preparation, plant.settings)
    traffic = Traffic(premises, result, list(enumerate(design.cells, 1)), design.stations)
    return entered(traffic, next(fitting(premises.site, traffic.shapes)))


@pytest.mark.parametrize("seed", range(3))
def test_the_proof_finds_the_best_from_any_start(seed):
    placing, start = first_entry(seed, cells=3)
    keep = np.random.default_rng(seed).random(placing.spots.reach.shape) < 14 / placing.spots.reach.shape[1]
    keep[range(placing.size), start] = True
    placing.spots.reach *= keep  # so that every arrangement can be listed
    every = map(np.array, itertools.product(*map(np.flatnonzero, placing.spots.reach)))
    valid = [arrangement for arrangement in every if not placing.faults(arrangement)]
    best, cost = best_arrangement(placing, start, FOREVER)
    assert placing.value(best) == placing.exact(cost) == min(map(placing.value, valid)) and not placing.faults(best)
    assert placing.bound <= min(map(placing.travel, valid))


@pytest.mark.parametrize("seed", range(4))
def test_annealing_reaches_what_is_proven(seed):
    placing, start = first_entry(seed, cells=4)
    found = min((anneal(placing, start, 30_000, 3, attempt, FOREVER) for attempt in range(3)), key=placing.value)
    assert not placing.faults(found)
    assert placing.value(found) == placing.value(best_arrangement(placing, found, FOREVER)[0])
