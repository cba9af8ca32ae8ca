import math
import random

import numpy as np
import pytest
from ucell.decomposition.runtime.deadline import Deadline
from ucell.decomposition.stations.bounds import packing, patterns
from ucell.decomposition.stations.bounds.choice import PackingBounds


def draw(seed):
    """Times on and beside the fractions of the cycle where rounding turns."""
    rng = random.Random(seed)
    cycle = rng.choice([1, 2, 7, 12, 60, 101, 10**6, 2**48])
    near = [cycle * rng.randint(1, 2) // rng.randint(2, 7) + rng.randint(-1, 1) for _ in range(10)]
    return np.array([*near[:8], rng.randint(0, cycle), rng.randint(0, cycle)]).clip(0, cycle), cycle


def assert_no_load_is_too_heavy(function, times, cycle):
    subsets = np.arange(2 ** len(times))[:, None] >> np.arange(len(times)) & 1
    assert (subsets[subsets @ times <= cycle] @ function.weights).max() <= function.capacity


@pytest.mark.parametrize("family", [packing._thresholds, packing._fractions, packing._counts])
def test_every_quick_function_holds(family):
    functions = [(function, *draw(seed)) for seed in range(60) for function in family(*draw(seed))]
    assert any(function.fill > times.sum() / cycle + 0.01 for function, times, cycle in functions)
    for case in functions:
        assert_no_load_is_too_heavy(*case)


@pytest.mark.parametrize("table", [patterns.BOUNDS.knapsack, 100])
def test_the_linear_programs_function_holds_after_every_round(table, monkeypatch):
    monkeypatch.setattr(patterns, "BOUNDS", patterns.BOUNDS._replace(knapsack=table))
    for seed in range(60):
        times, cycle = draw(seed)
        program = patterns.Patterns(times, cycle)
        while not program.finished:
            program.improve(Deadline(math.inf))
            assert_no_load_is_too_heavy(program.best, times, cycle)
        assert program.best.fill == pytest.approx(program.ceiling, abs=1e-3)


def test_the_linear_program_sees_what_the_quick_functions_miss():
    """Two stations would need loads of 19 and 20, but the 12 is in none between 18 and 22."""
    bounds = PackingBounds(np.array([4, 6, 6, 11, 12]), 20)
    assert bounds.stations == 2
    bounds.refine(10**9, Deadline(math.inf))
    assert bounds.stations == 3
