import itertools
import math
import random

import numpy as np
import pytest
from exhaustive import small_problem

from ucell.decomposition.deadline import Deadline
from ucell.decomposition.engines.choice import Engines
from ucell.decomposition.engines.program import Program, Referee, Row, Variable
from ucell.decomposition.search import Search


@pytest.fixture(params=["gurobi", "scip"])
def engines(request):
    with Engines(Search(small_problem(0), Deadline(math.inf), engine=request.param)) as engines:
        yield engines


def holds(row, point):
    return (
        row.lower - 1e-6
        <= sum(c * point[v] for v, c in zip(row.variables, row.coefficients, strict=True))
        <= row.upper + 1e-6
    )


def price(program, point):
    return sum(variable.cost * value for variable, value in zip(program.variables, point, strict=True))


def no_good(point):
    return Row(range(len(point)), [1 if value else -1 for value in point], upper=sum(point) - 1)


class Picky(Referee):
    """Accepts only the points that it is given, or all."""

    def __init__(self, allowed=None):
        self.allowed, self.seen, self.accepted, self.bounds = allowed, [], [], []

    def check(self, values):
        point = tuple(values)
        self.seen.append(point)
        if self.allowed is not None and point not in self.allowed:
            return [no_good(point)]
        self.accepted.append(point)
        return []

    def observe(self, bound):
        self.bounds.append(bound)


def small_program(rng):
    """Few distinct costs and coefficients, so that symmetry and dominance abound."""
    count = rng.randint(1, 6)
    program = Program([Variable(rng.choice([-1, 0, 0, 1, 1, 2.5])) for _ in range(count)])
    for _ in range(rng.randint(0, 3)):
        members = rng.sample(range(count), rng.randint(1, count))
        sides = rng.choice([(1, 1), (1, math.inf), (-math.inf, 2), (1, 3)])
        program.rows.append(Row(members, [rng.choice([1, 1, 1, 2]) for _ in members], *sides))
    return program


@pytest.mark.parametrize("lazy", [True, False])
def test_the_best_accepted_point_is_found(engines, lazy):
    for seed in range(60):
        rng = random.Random(seed)
        program = small_program(rng)
        points = itertools.product((0, 1), repeat=len(program.variables))
        valid = [point for point in points if all(holds(row, point) for row in program.rows)]
        share, cutoff = rng.choice([0, 0.1, 0.5]) if lazy else 1, rng.choice([math.inf, math.inf, 0.75])
        referee = Picky({point for point in valid if rng.random() < share})
        best = min([cutoff, *(price(program, point) for point in referee.allowed)])

        outcome = engines.solve(program, referee, Deadline(60), cutoff=cutoff, lazy=lazy)

        assert (outcome.finished, outcome.bound) == (True, best), seed
        assert min([cutoff, *(price(program, point) for point in referee.accepted)]) == best
        assert set(referee.seen) <= set(valid)
        assert len(set(referee.seen)) == len(referee.seen)
        assert all(bound <= best + 1e-6 for bound in referee.bounds)
