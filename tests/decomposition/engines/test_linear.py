import math
import random

import numpy as np
import pytest
from exhaustive import small_problem
from ucell.decomposition.engines.choice import Engines
from ucell.decomposition.engines.program import Column, Row
from ucell.decomposition.model.search import Search
from ucell.decomposition.runtime.deadline import Deadline

SIDES = [(1, 1), (1, math.inf), (-math.inf, 2), (0.5, 3), (-math.inf, math.inf)]


class Mirror:
    """Makes random changes to a linear program and to dense arrays, which then certify each optimum."""

    def __init__(self, program, seed):
        self.program, self.rng = program, random.Random(seed)
        self.matrix, self.costs, self.bounds, self.sides = np.zeros((0, 0)), [], [], []

    def sparse(self, length):
        vector = np.array([self.rng.choice([0, 0, 1, 2]) for _ in range(length)], float)
        return vector, np.flatnonzero(vector), vector[vector != 0]

    def add_row(self):
        (vector, *entries), sides = self.sparse(len(self.costs)), self.rng.choice(SIDES)
        self.program.add_rows([Row(*entries, *sides)])
        self.matrix = np.vstack([self.matrix, vector])
        self.sides.append(sides)

    def add_columns(self, count=4):
        columns = [(self.rng.uniform(-1, 5), *self.sparse(len(self.sides))) for _ in range(count)]
        self.program.add_columns([Column(cost, *entries, 2) for cost, _, *entries in columns])
        self.matrix = np.column_stack([self.matrix, *(column[1] for column in columns)])
        self.costs += [column[0] for column in columns]
        self.bounds += [(0, 2)] * count

    def set_bounds(self):
        column, bounds = self.rng.randrange(len(self.costs)), self.rng.choice([(0, 0), (0.1, 1), (0, 3)])
        self.program.set_bounds([column], [bounds[0]], [bounds[1]])
        self.bounds[column] = bounds

    def set_sides(self):
        row, sides = self.rng.randrange(len(self.sides)), self.rng.choice(SIDES)
        self.program.set_sides(row, *sides)
        self.sides[row] = sides

    def delete_columns(self):
        gone = sorted(self.rng.sample(range(len(self.costs)), min(3, len(self.costs) - 1)))
        self.program.delete_columns(gone)
        self.matrix = np.delete(self.matrix, gone, 1)
        for column in reversed(gone):
            del self.costs[column], self.bounds[column]

    def delete_rows(self):
        gone = sorted(self.rng.sample(range(len(self.sides)), min(2, len(self.sides) - 1)))
        self.program.delete_rows(gone)
        self.matrix = np.delete(self.matrix, gone, 0)
        for row in reversed(gone):
            del self.sides[row]

    def change(self):
        adding = [self.add_row, self.add_row, self.add_columns, self.add_columns]
        self.rng.choice([*adding, self.set_bounds, self.set_sides, self.delete_columns, self.delete_rows])()

    def certify(self, solution):
        """A feasible point whose cost equals the bound that the duals give is optimal."""
        for values, limits in ((self.matrix @ solution.values, self.sides), (solution.values, self.bounds)):
            assert all(low - 1e-6 <= value <= high + 1e-6 for value, (low, high) in zip(values, limits, strict=True))
        duals = [*solution.duals, *(self.costs - solution.duals @ self.matrix)]
        limits = zip(duals, self.sides + self.bounds, strict=True)
        bound = sum(dual * sides[int(dual < 0)] for dual, sides in limits if abs(dual) > 1e-9)
        assert solution.value == pytest.approx(bound, abs=1e-5)
        assert solution.value == pytest.approx(solution.values @ self.costs, abs=1e-5)


def start(engines, seed):
    mirror = Mirror(engines.linear_program(), seed)
    mirror.add_row()
    mirror.add_columns(12)
    return mirror


def test_both_engines_follow_every_kind_of_change():
    searches = [Search(small_problem(0), Deadline(math.inf), engine=name) for name in ("gurobi", "scip")]
    solved = 0
    with Engines(searches[0]) as gurobi, Engines(searches[1]) as scip:
        for seed in range(20):
            mirrors = start(gurobi, seed), start(scip, seed)
            for step in range(40):
                for mirror in mirrors:
                    mirror.change()
                if step % 3 == 0:
                    continue
                solutions = [mirror.program.solve(Deadline(60)) for mirror in mirrors]
                assert (solutions[0] is None) == (solutions[1] is None)
                if solutions[0]:
                    solved += 1
                    for mirror, solution in zip(mirrors, solutions, strict=True):
                        mirror.certify(solution)
    assert solved > 300


def test_a_program_that_outgrows_the_licence_moves_to_scip_whole():
    told = []
    search = Search(small_problem(0), Deadline(math.inf), listener=told.append)
    with Engines(search) as engines:
        mirror = start(engines, 1)
        for _ in range(40):
            mirror.change()
        mirror.add_columns(50)
        mirror.certify(mirror.program.solve(Deadline(60)))
        assert (search.engine_used, told) == ("gurobi", [])
        mirror.add_columns(2000)
        mirror.certify(mirror.program.solve(Deadline(60)))
        if search.engine_used == "gurobi":
            pytest.skip("this licence has no size limit")
        mirror.add_row()
        mirror.certify(mirror.program.solve(Deadline(60)))
    assert [progress.remark for progress in told] == [
        "Using SCIP: the model is too large for Gurobi's size-limited licence."
    ]
