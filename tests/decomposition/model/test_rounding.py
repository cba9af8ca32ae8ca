import math
import random
from fractions import Fraction
from itertools import combinations

import pytest
from ucell.decomposition.model.rounding import LONGEST_CYCLE, whole_times
from ucell.instances import Problem
from ucell.solver import solve


@pytest.mark.parametrize(("hair", "sharp"), [(10**17 + 3, True), (10**40 + 1, True), (10**7 + 19, False)])
def test_every_load_that_fits_still_fits(hair, sharp):
    wrongly = 0
    for seed in range(40):
        rng = random.Random(seed)
        shares = [Fraction(rng.randint(1, 5), 6) + Fraction(rng.choice([-11, 2, 5]), hair + k) for k in range(7)]
        times, cycle = whole_times(shares, math.lcm(*(share.denominator for share in shares)))
        assert 0 <= min(times) <= max(times) <= cycle <= LONGEST_CYCLE
        for load in (load for size in range(1, 5) for load in combinations(range(7), size)):
            fits, truly = sum(times[m] for m in load) <= cycle, sum(shares[m] for m in load) <= 1
            assert fits or not truly
            wrongly += fits and not truly
    assert not (sharp and wrongly)


def test_floats_that_overfill_a_station_by_a_hair_are_proven_to():
    """Three times 50/60 is a hair over 2.5 in floats, so 24 machines need 12 stations where the work asks for 9."""
    problem = Problem(
        machines={f"m{i}": 50 / 60 for i in range(24)},
        cycle_time=2.5,
        station_cost=5,
        transport=[(f"m{i}", f"m{i + 1}", 1) for i in range(23)],
        limits={"max_cell_size": 5},
    )
    result = solve(problem, time_limit=60)
    assert (result.status, result.cost) == ("optimal", 4 + 3 * 5)
