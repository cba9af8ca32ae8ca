"""The formulations end with at least what takes no search, and never see it."""

import math
from fractions import Fraction

import pytest
from exhaustive import linked_problem, optimum, small_problem
from ucell.decomposition.model.ledger import FalseClaimError
from ucell.decomposition.model.search import Search
from ucell.decomposition.runtime.deadline import Deadline
from ucell.instances import Design, Problem, Station
from ucell.instances.model.audit import audit
from ucell.solver import Interrupted, solve
from ucell.solver.formulations import compact
from ucell.solver.solving.methods import find_method


def triangles(count):
    """Cells of two keep one flow of each triangle. The obvious ones keep only some."""
    ids = [f"m{i}" for i in range(3 * count)]
    transport = [(ids[i], ids[i - i % 3 + (i + 1) % 3], 1) for i in range(len(ids))]
    limits = {"min_cell_size": 1, "max_cell_size": 2, "max_cells": len(ids)}
    return Problem(machines=dict.fromkeys(ids, 1), cycle_time=2, station_cost=1, transport=transport, limits=limits)


@pytest.mark.parametrize("method", ["paper", "milp", "cpsat"])
def test_a_model_too_large_to_build_still_leaves_a_design_and_a_bound(method):
    if method == "cpsat":
        pytest.importorskip("ortools")
    result = solve(problem := triangles(100), method=method)
    assert (result.status, result.bound) == ("feasible", 150)
    assert not audit(problem, result.design)
    assert (result.history, result.root_bound) == ((), None)
    assert result.remarks[0].startswith("The design and the bound took no search")
    assert "over the limit" in result.remarks[-1]


def test_ctrl_c_leaves_them_too_and_they_are_true(monkeypatch):
    def interrupt(search):
        assert (search.design, search.bound) == (None, 0)
        raise KeyboardInterrupt

    monkeypatch.setattr(compact, "milp", interrupt)
    designs = bounds = 0
    for problem in (*map(small_problem, range(10)), *map(linked_problem, range(1, 10))):
        if (best := optimum(problem)) is not None:
            with pytest.raises(Interrupted) as caught:
                solve(problem, method="milp")
            result = caught.value.result
            assert result.exact_bound <= best
            assert result.design is None or not audit(problem, result.design)
            designs, bounds = designs + bool(result.design), bounds + bool(result.exact_bound)
    assert designs > 3 and bounds > 3


def test_the_search_is_the_same_as_without_them():
    alone = Search(problem := triangles(2), Deadline(math.inf), engine="scip")
    find_method("milp")(alone)
    result = solve(problem, method="milp", engine="scip")
    assert (result.design, result.root_bound, result.remarks) == (alone.design, alone.measures.root_bound, ())
    assert result.statistics.items() >= alone.statistics.items()
    assert [(now.cost, now.bound) for now in result.history] == [(now.cost, now.bound) for now in alone.history]


def test_a_design_that_is_as_good_is_kept(monkeypatch):
    monkeypatch.setattr(compact, "milp", lambda search: None)
    obvious = solve(triangles(2), method="milp").design
    mirrored = Design(obvious.cells[::-1], tuple(Station(each.machines[::-1]) for each in obvious.stations))
    monkeypatch.setattr(compact, "milp", lambda search: search.offer(mirrored))
    result = solve(triangles(2), method="milp")
    assert (result.design, result.bound) == (mirrored, 3)
    assert result.remarks == ("The bound took no search: milp ended with nothing as good.",)


@pytest.mark.parametrize("claim", [lambda search: search.prove(Fraction(99)), Search.prove_exhausted])
def test_the_obvious_design_disproves_a_false_claim(claim, monkeypatch):
    monkeypatch.setattr(compact, "milp", claim)
    with pytest.raises(FalseClaimError):
        solve(triangles(2), method="milp")


def test_your_own_method_gets_neither():
    result = solve(triangles(2), method=lambda search: None)
    assert (result.status, result.bound) == ("unknown", 0)
