import random
from dataclasses import replace
from fractions import Fraction
from itertools import count, islice, pairwise

import pytest
from exhaustive import optimum, small_problem
from ucell.instances import Design, InputError, Problem, Station, read
from ucell.instances.model.audit import audit
from ucell.solver import solve
from ucell.solver.whatif import least_change, loosen, loosening
from ucell.solver.whatif.adjustments import adjustments
from ucell.solver.whatif.budget import Budget


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    """However busy the machine, no trial is cut short."""
    monkeypatch.setattr(loosening, "_FIRST_TRIAL", 600)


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
        given = {each.setting: each.new for each in advice.loosenings}
        assert advice.complete and all(each.least for each in advice.loosenings)
        for name in vars(problem.limits):
            assert given.get(name) == nearest_value(problem, name), name
        if cycle := given.get("cycle_time"):
            assert optimum(replace(problem, cycle_time=cycle)) is not None
            assert optimum(replace(problem, cycle_time=cycle - Fraction(1, 10**9))) is None
        for each in advice.loosenings:
            assert not audit(each.result.problem, each.result.design)
        advised |= given.keys()
    assert {"max_stations", "cycle_time", "max_cell_size"} <= advised


def advice_for(**fields):
    problem = Problem(**({"machines": {"a": 3, "b": 4, "c": 2}, "cycle_time": 5, "station_cost": 1} | fields))
    return loosen(solve(problem))


def test_a_slow_machine_sets_the_cycle_time():
    (change,) = advice_for(machines={"a": "1/3", "b": "2/3"}, cycle_time=0.5).loosenings
    assert str(change) == "raise cycle_time from 0.5 to 2/3"
    assert change.to_dict() == {"setting": "cycle_time", "old": 0.5, "new": "2/3", "least": True}


def test_awkward_times_give_a_cycle_time_that_can_be_typed():
    (change,) = advice_for(machines={"a": "7000001/1000003", "b": 1}).loosenings
    assert change.new == 7


def test_rules_that_clash_are_dropped_one_at_a_time():
    advice = advice_for(together="a,b", apart="a,b")
    assert list(map(str, advice.loosenings)) == ["drop the rule together a, b", "drop the rule apart a, b"]


def test_a_rule_between_types_is_dropped_whole(tmp_path):
    machines = [{"id": f"{kind}{number}", "time": 1, "type": kind} for kind in ("saw", "oven") for number in (1, 2)]
    Problem(machines=machines, cycle_time=4, station_cost=1, limits={"max_cells": 1}).write(tmp_path / "shop.json")
    problem = read(read(tmp_path / "shop.json", apart="saw,oven"), station_cost=2)
    [dropped] = [each for each in loosen(solve(problem)).loosenings if each.setting == "apart"]
    assert (str(dropped), dropped.result.problem.apart) == ("drop the rule apart saw, oven", ())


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


def test_a_value_is_found_though_the_loosest_makes_the_default_cell_too_small():
    """Three operators who may not share need three cells of nine. With four cells allowed, the default is eight."""
    limits = {"max_cells": 1, "max_stations": 3, "max_cells_per_station": 1}
    machines = {f"m{number}": 1 for number in range(27)}
    problem = Problem(machines=machines, cycle_time=9, station_cost=1, limits=limits, apart="m0,m1,m2")
    advice = loosen(solve(problem), threads=1, engine="scip")
    assert {"setting": "max_cells", "old": 1, "new": 3, "least": True} in [each.to_dict() for each in advice.loosenings]


def test_no_limit_tightens_within_a_stretch():
    chance, split = random.Random(0), 0
    result = solve(Problem(machines={"a": 2}, cycle_time=1, station_cost=1))
    for _ in range(25):
        size = chance.randint(3, 30)
        names = chance.sample(["min_cells", "max_cells", "min_cell_size", "max_cell_size"], chance.randint(0, 3))
        problem = Problem(
            machines={f"m{number}": chance.randint(1, 9) for number in range(size)},
            cycle_time=1,
            station_cost=1,
            apart=chance.choice(["", "m0,m1,m2"]),
        )
        rule = chance.choice(["default", "al-kattan"])
        problem = read(problem, cell_rule=rule, **{name: chance.randint(1, size) for name in names})
        for adjustment in adjustments(replace(result, problem=problem)):
            split += len(adjustment.stretches) > 1
            for stretch in adjustment.stretches if adjustment.setting.endswith(("cells", "size")) else ():
                for low, high in pairwise(adjustment.source_with(adjustment.value(step)).limits for step in stretch):
                    assert low.min_cells >= high.min_cells and low.min_cell_size >= high.min_cell_size
                    assert low.max_cells <= high.max_cells and low.max_cell_size <= high.max_cell_size
    assert split


def test_a_trial_that_a_busy_machine_starved_gets_another(monkeypatch):
    solve_once, seen = Budget.solve, set()

    def starved_at_first(budget, source, seconds, **options):
        result = solve_once(budget, source, seconds, **options)
        if source not in seen and source.limits.max_stations == 2:
            seen.add(source)
            return replace(result, status="unknown", design=None, exact_cost=None, seconds=seconds)
        return result

    monkeypatch.setattr(Budget, "solve", starved_at_first)
    monkeypatch.setattr(least_change, "process_time", lambda: 0)
    first = advice_for(limits={"max_stations": 1}).loosenings[0]
    assert seen and (first.setting, first.new, first.least) == ("max_stations", 2, True)


def test_a_feasible_result_is_refused():
    with pytest.raises(InputError, match="not infeasible"):
        advice_for()


def test_one_cell_for_the_whole_plant_is_not_the_first_advice():
    """Seven over three is a smaller ratio than three over one."""
    limits = {"max_cell_size": 3, "max_stations": 1, "max_cells_per_station": 1}
    advice = advice_for(machines={f"m{k}": 1 for k in range(7)}, cycle_time=7, limits=limits)
    assert [(each.setting, each.new) for each in advice.loosenings] == [
        ("max_stations", 3),
        ("max_cells_per_station", 3),
        ("max_cell_size", 7),
    ]


def test_a_longer_cycle_says_what_it_costs_and_if_slight_comes_before_a_drastic_change():
    machines = {f"m{k}": 1 for k in range(6)}
    limits = {"max_stations": 2, "max_cells_per_station": 1, "min_cell_size": 3, "max_cell_size": 3}
    longer = advice_for(machines=machines, cycle_time="2.85", limits=limits).loosenings[-1]
    assert longer.instruction == "Raise cycle_time from 2.85 to 3 (--cycle-time 3), which cuts output by 5.0%"
    drastic = replace(longer, setting="max_stations", old=2, new=20)
    doubled = replace(longer, new=Fraction(19))
    assert sorted([doubled, drastic, longer], key=loosening._severity) == [longer, drastic, doubled]


def test_a_design_shows_how_little_of_a_loose_limit_it_needs():
    """The method finds its one design only where nothing limits the stations, and never proves anything."""
    ids = [f"m{k}" for k in range(40)]
    groups = [tuple(ids[k : k + 8]) for k in range(0, 40, 8)]

    def method(search):
        if search.problem.limits.max_stations == 40:
            search.offer(Design(tuple(groups), tuple(map(Station, groups))))

    problem = Problem(machines=dict.fromkeys(ids, 1), cycle_time=8, station_cost=1, limits={"max_stations": 1})
    [change] = loosen(solve(problem), method=method).loosenings
    assert (change.setting, change.new, change.least) == ("max_stations", 5, True)


def test_a_limit_that_only_moves_another_is_not_advised():
    """Machine a must be alone in one of two cells. More cells allow it only by lowering the least size."""
    machines = {"a": 2, "b": 1, "c": 1, "d": 1, "e": 1}
    advice = advice_for(machines=machines, cycle_time=4, apart="a,b; a,c; a,d; a,e", limits={"max_stations": 2})
    assert "min_cell_size" in (settings := [each.setting for each in advice.loosenings]) and "max_cells" not in settings


def test_any_sharing_is_offered_where_it_helps():
    fields = {"machines": {"a": 2, "b": 2}, "limits": {"max_cell_size": 1, "max_stations": 1}, "sharing": "linked"}
    (change,) = (each for each in advice_for(**fields).loosenings if each.setting == "sharing")
    assert str(change) == "change sharing from linked to any"
    assert change.instruction == "Change sharing from linked to any (--sharing any)"
    assert change.to_dict() == {"setting": "sharing", "old": "linked", "new": "any", "least": True}
    assert (change.result.problem.sharing, len(change.result.design.stations)) == ("any", 1)
    advice = advice_for(**fields | {"machines": {"a": 3, "b": 3}})
    assert advice.complete and "sharing" not in [each.setting for each in advice.loosenings]
