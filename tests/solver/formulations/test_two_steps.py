"""`sequential` and `p-median`: cells first, and stations after."""

import math
import random
from dataclasses import replace
from fractions import Fraction
from functools import partial

import pytest
from exhaustive import allowed_partitions, fewest_stations, linked_problem, optimum, small_problem
from ucell.decomposition.model.search import Search
from ucell.decomposition.runtime.deadline import Deadline
from ucell.instances import read
from ucell.instances.model.audit import transport_cost
from ucell.instances.model.products import Operation
from ucell.solver import solve
from ucell.solver.formulations.p_median import median_cells, p_median, similarities
from ucell.solver.formulations.sequential import sequential
from ucell.solver.stages.lots import Lot


def lot(units, *machines):
    return Lot("lot", "product", Fraction(units), tuple(Operation(machine, Fraction(1)) for machine in machines))


def random_lots(problem, seed):
    rng = random.Random(seed)
    return [lot(rng.randint(1, 9), *rng.choices(list(problem.times), k=rng.randint(1, 4))) for _ in range(6)]


def likeness(lots, first, second):
    flows = ([each.units * sum(o.machine == m for o in each.operations) for m in (first, second)] for each in lots)
    return sum(2 * min(flow) if all(flow) else -max(flow) for flow in flows)


def score(lots, cells):
    return sum(max(sum(likeness(lots, m, median) for m in cell if m != median) for median in cell) for cell in cells)


def assert_honest(search):
    best = optimum(search.problem)
    if best is None:
        assert search.design is None
    else:
        assert search.status != "infeasible"
        assert search.bound <= best
    if search.design:
        assert len(search.design.stations) == fewest_stations(search.problem, search.design.cells)


def test_sequential_takes_the_least_transport_and_claims_only_what_is_true():
    statuses, losses = set(), 0
    for seed in range(30):
        search = Search(problem := small_problem(seed), Deadline(math.inf))
        sequential(search)
        assert_honest(search)
        statuses.add(search.status)
        if search.design:
            assert transport_cost(problem, search.design) == min(cost for _, cost in allowed_partitions(problem))
            losses += search.cost > optimum(problem)
    assert {"optimal", "feasible", "unknown"} <= statuses
    assert losses > 3


def test_cells_that_cannot_be_staffed_do_not_make_the_problem_infeasible():
    told = []
    for seed in range(30):
        search = Search(small_problem(seed), Deadline(math.inf), listener=lambda now: told.append(now.remark))
        sequential(search)
        if search.design is None and optimum(search.problem) is not None:
            assert search.status == "unknown"
            assert "cannot be staffed" in told[-1]
            return
    pytest.fail("no problem had cells that cannot be staffed")


def test_similarity_follows_its_formula():
    lots = [lot(3, "m0", "m1", "m0"), lot(5, "m1", "m2")]
    assert similarities(small_problem(1), lots)[:3, :3].tolist() == [[0, 1, -11], [1, 0, 7], [-11, 7, 0]]


@pytest.mark.parametrize("engine", ["gurobi", "scip"])
def test_p_median_finds_the_most_similar_cells_within_the_limits(engine):
    for seed in range(16):
        problem = small_problem(seed)
        if seed % 2 and len(problem.machines) > 3:
            problem = replace(problem, together=(("m0", "m1"),), apart=(("m1", "m2"),))
        lots = random_lots(problem, seed)
        cells, finished = median_cells(Search(problem, Deadline(math.inf), engine=engine), lots, Deadline(math.inf))
        allowed = {frozenset(map(frozenset, each)) for each, _ in allowed_partitions(problem)}
        assert finished
        assert (cells is None) == (not allowed)
        if cells:
            assert frozenset(map(frozenset, cells)) in allowed
            assert score(lots, cells) == max(score(lots, each) for each in allowed)


def test_p_median_claims_only_what_is_true():
    for seed in range(20):
        search = Search(problem := small_problem(seed), Deadline(math.inf))
        p_median(search, random_lots(problem, seed))
        assert_honest(search)


def test_both_keep_linked_sharing():
    for seed in range(10):
        problem = linked_problem(seed)
        for method in (sequential, partial(p_median, lots=random_lots(problem, seed))):
            method(search := Search(problem, Deadline(math.inf)))
            assert_honest(search)


def test_p_median_designs_a_plant():
    result = solve(read("rack"), method="p-median")
    assert result.status == "feasible"
    assert 0 < result.bound < 1.704 < result.cost
    assert result.statistics["variables"] == len(result.problem.machines) ** 2
