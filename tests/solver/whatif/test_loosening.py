from dataclasses import replace
from fractions import Fraction
from itertools import count, islice

import pytest
from exhaustive import optimum, small_problem
from ucell.instances import InputError, Problem, read
from ucell.instances.audit import audit
from ucell.solver import solve
from ucell.solver.whatif import loosen


def infeasible_problems(how_many):
    """Every other one may have no more stations than its work needs."""
    drawn = (small_problem(3 * index) for index in count())
    problems = (
        replace(p, limits=replace(p.limits, max_stations=max(1, p.fewest_stations - index % 3))) if index % 2 else p
        for index, p in enumerate(drawn)
    )
    return islice((p for p in problems if len(p.machines) in (4, 5, 6) and optimum(p) is None), how_many)


def nearest_value(problem, name):
    """The first looser value of a limit that has a design, by trying everything."""
    old = getattr(problem.limits, name)
    values = range(old + 1, len(problem.machines) + 1) if name.startswith("max") else range(old - 1, 0, -1)
    loosened = {value: replace(problem, limits=replace(problem.limits, **{name: value})) for value in values}
    return next((value for value in values if optimum(loosened[value]) is not None), None)


def test_the_advice_agrees_with_exhaustive_search():
    advised = set()
    for problem in infeasible_problems(12):
        advice = loosen(solve(problem), threads=1, engine="scip")
        given = {loosening.setting: loosening.new for loosening in advice.loosenings}
        assert advice.complete and all(loosening.least for loosening in advice.loosenings)
        for name in vars(problem.limits):
            assert given.get(name) == nearest_value(problem, name), name
        if cycle := given.get("cycle_time"):
            assert optimum(replace(problem, cycle_time=cycle)) is not None
            assert optimum(replace(problem, cycle_time=cycle - Fraction(1, 10**9))) is None
        for loosening in advice.loosenings:
            assert not audit(loosening.result.problem, loosening.result.design)
        advised |= given.keys()
    assert {"max_stations", "cycle_time", "max_cell_size"} <= advised


def advice_for(**fields):
    problem = Problem(**({"machines": {"a": 3, "b": 4, "c": 2}, "cycle_time": 5, "station_cost": 1} | fields))
    return loosen(solve(problem))


def test_a_slow_machine_sets_the_cycle_time():
    (loosening,) = advice_for(machines={"a": "1/3", "b": "2/3"}, cycle_time=0.5).loosenings
    assert str(loosening) == "raise cycle_time from 0.5 to 2/3"
    assert loosening.to_dict() == {"setting": "cycle_time", "old": 0.5, "new": "2/3", "least": True}


def test_awkward_times_give_a_cycle_time_that_can_be_typed():
    (loosening,) = advice_for(machines={"a": "7000001/1000003", "b": 1}).loosenings
    assert loosening.new == 7


def test_rules_that_clash_are_dropped_one_at_a_time():
    advice = advice_for(together="a,b", apart="a,b")
    assert list(map(str, advice.loosenings)) == ["drop the rule together a, b", "drop the rule apart a, b"]


def test_two_obstacles_have_no_single_remedy():
    advice = advice_for(cycle_time=3, limits={"max_cells": 1, "max_cell_size": 2})
    assert advice.loosenings == () and advice.complete


def test_a_plant_is_loosened_through_its_settings():
    first = loosen(solve(read("rack", max_stations=4))).loosenings[0]
    assert (first.setting, first.new, first.least) == ("max_stations", 6, True)
    assert first.result.preparation.plant.settings.max_stations == 6


def test_trials_that_settle_nothing_claim_nothing():
    result = solve(Problem(machines={"a": 3, "b": 4}, cycle_time=5, station_cost=1, limits={"max_stations": 1}))
    advice = loosen(result, method=lambda search: None)
    assert advice.loosenings == () and not advice.complete


def test_a_feasible_result_is_refused():
    with pytest.raises(InputError, match="not infeasible"):
        advice_for()
