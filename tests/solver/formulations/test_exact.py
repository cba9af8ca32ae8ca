"""`paper`, `milp` and `cpsat` against exhaustive search."""

import math
from dataclasses import replace
from fractions import Fraction

import pytest
from exhaustive import HAIR, awkward, linked_problem, optimum, small_problem
from ucell.decomposition.model.search import Search
from ucell.decomposition.runtime.deadline import Deadline
from ucell.instances import Design, Limits, Machine, Problem, Station
from ucell.solver.solving.methods import find_method

EXACT = [("paper", "gurobi"), ("paper", "scip"), ("milp", "gurobi"), ("milp", "scip"), ("cpsat", "auto")]


@pytest.fixture(params=EXACT, ids="-".join)
def run(request):
    method, engine = request.param
    if method == "cpsat":
        pytest.importorskip("ortools")

    def run(problem, start=None, deadline=None, **options):
        search = Search(problem, deadline or Deadline(math.inf), engine=engine, **options)
        if start:
            search.offer(start)
        find_method(method)(search)
        return search

    # The printed model has every symmetry, and Gurobi's evaluation licence admits 200 variables beside products.
    run.seeds = (
        [seed for seed in range(60) if len(small_problem(seed).machines) <= 5][:6] if method == "paper" else range(8)
    )
    run.linked_seeds = [12, 24] if method == "paper" else [1, 2, 4, 15]
    return run


def assert_exact(search):
    best = optimum(search.problem)
    assert (search.status, search.cost) == ("infeasible" if best is None else "optimal", best)


def loose(times, **fields):
    count = len(times)
    limits = dict.fromkeys(["max_cells", "max_cell_size", "max_stations", "max_cells_per_station"], count)
    return Problem(
        machines=tuple(Machine(f"m{i}", Fraction(time)) for i, time in enumerate(times)),
        cycle_time=Fraction(1),
        station_cost=fields.pop("station_cost", Fraction(1)),
        limits=Limits(
            min_cells=1, min_cell_size=1, max_shared_stations_per_cell=2, **limits | fields.pop("limits", {})
        ),
        **fields,
    )


def test_small_problems(run):
    for seed in run.seeds:
        search = run(small_problem(seed))
        assert_exact(search)
        if search.design:
            assert list(search.measures.seconds) == ["master"]
            root = search.measures.root_bound
            assert root is None if search.engine_used == "cp-sat" else 0 <= root <= search.cost


def test_linked_sharing(run):
    for seed in run.linked_seeds:
        assert_exact(run(linked_problem(seed)))


@pytest.mark.parametrize(("flows", "stations"), [(0, 3), (2, 2), (3, 1)])
def test_each_two_cells_of_a_station_need_a_link_of_their_own(run, flows, stations):
    transport = (("m0", "m1", 1), ("m2", "m1", 1), ("m0", "m2", 1))[:flows]
    search = run(loose([Fraction(1, 3)] * 3, transport=transport, limits={"max_cell_size": 1}, sharing="linked"))
    assert (search.status, len(search.design.stations)) == ("optimal", stations)


@pytest.mark.parametrize(("flow", "cost"), [(0, 1), (HAIR, HAIR)])
def test_the_least_flow_links_two_cells_though_it_is_rounded_to_nothing(run, flow, cost):
    fields = {"transport": (("m0", "m1", flow),), "limits": {"max_cell_size": 1}, "sharing": "linked"}
    search = run(loose([Fraction(1, 2)] * 2, **fields))
    assert (search.status, search.cost) == ("optimal", cost)


def test_awkward_fractions(run):
    for seed in run.seeds[:4]:
        assert_exact(run(awkward(seed)))


def test_long_numbers_do_not_mislead_the_presolve_of_cpsat():
    pytest.importorskip("ortools")
    search = Search(awkward(79), Deadline(math.inf))
    find_method("cpsat")(search)
    assert_exact(search)


def test_a_load_over_the_cycle_time_by_a_hair_needs_another_station(run):
    search = run(loose([Fraction(1, 3) + HAIR] * 5 + [Fraction(1, 3) - 6 * HAIR, 0], limits={"max_cells": 1}))
    assert (search.status, search.cost) == ("optimal", 1)


def test_a_saving_of_a_hair_is_found(run):
    for cheap in range(3):
        pairs = [("m0", "m1"), ("m1", "m2"), ("m0", "m2")]
        transport = tuple((*pair, 1 + HAIR * (n == cheap)) for n, pair in enumerate(pairs))
        search = run(loose([Fraction(1, 4)] * 3, transport=transport, limits={"max_cell_size": 2}))
        assert (search.status, search.cost) == ("optimal", 2)


def test_a_tiny_saving_beside_one_huge_cost_is_found(run):
    """In the model's units only the huge cost is left, and half a unit is far within a tolerance on that."""
    transport = (("m0", "m1", Fraction(10**9)), ("m1", "m2", Fraction(1, 1000)))
    start = Design((("m0", "m1"), ("m2",)), (Station(("m0", "m1", "m2")),))
    search = run(loose([Fraction(1, 4)] * 3, transport=transport, station_cost=Fraction(0)), start)
    assert (search.status, search.cost) == ("optimal", 0)


def test_long_times_do_not_lift_a_bound_past_the_optimum(run):
    times = [Fraction(time, 49980) for time in (4998, 39984, 44983, 4997)]
    fields = {"transport": (("m0", "m3", 1), ("m0", "m1", 2)), "apart": (("m2", "m1", "m0"),), "station_cost": 2}
    problem = loose(times, limits={"max_cells": 3, "max_cell_size": 3, "max_stations": 3}, **fields)
    problem = replace(problem, limits=replace(problem.limits, min_cells=3))
    for seed in range(3):
        search = run(problem, seed=seed)
        assert (search.status, search.cost) == ("optimal", 2)


def test_a_machine_of_no_time_pays_for_its_station(run):
    search = run(loose([1, 0], apart=(("m0", "m1"),), limits={"max_cells_per_station": 1}))
    assert (search.status, search.cost) == ("optimal", 1)


def test_groups_are_kept(run):
    transport = (("m0", "m1", Fraction(5)), ("m2", "m3", Fraction(3)), ("m1", "m2", Fraction(1)))
    search = run(loose([Fraction(1, 4)] * 4, transport=transport, together=(("m0", "m2"),), apart=(("m0", "m1"),)))
    assert (search.status, search.cost) == ("optimal", 6)


def test_limits_far_above_the_number_of_machines_cost_nothing(run):
    names = ["max_cells", "max_cell_size", "max_stations", "max_cells_per_station"]
    search = run(loose([Fraction(2, 3)] * 3, limits=dict.fromkeys(names, 10**9)))
    assert (search.status, search.cost) == ("optimal", 1)
    assert 0 < search.statistics["variables"] < 100
    assert 0 < search.statistics["rows"] < 150
    assert "nodes" in search.statistics


@pytest.mark.parametrize("stations", [2, 3])
def test_a_start_is_proven_or_beaten(run, stations):
    crews = [("m0",), ("m1", "m2")] if stations == 2 else [("m0",), ("m1",), ("m2",)]
    start = Design((("m0", "m1", "m2"),), tuple(map(Station, crews)))
    search = run(loose([Fraction(1, 2)] * 3, transport=(("m0", "m1", Fraction(1)),)), start)
    assert (search.status, search.cost) == ("optimal", 0)


class Countdown(Deadline):
    """Passes when it has been asked so many times, which no load on the machine can change."""

    def __init__(self, questions):
        super().__init__(math.inf)
        self.questions = questions

    @property
    def passed(self):
        self.questions -= 1
        if self.questions < 0:
            self.stop()
        return super().passed


def test_the_deadline_ends_the_building_of_a_model(run):
    deadline = Countdown(50)
    search = run(loose([Fraction(1, 3)] * 60), deadline=deadline)
    assert (search.status, search.bound, search.statistics["rows"]) == ("unknown", 0, 0)
    assert deadline.questions < 0


def test_a_model_too_large_for_memory_is_not_built(run):
    told = []
    search = run(loose([Fraction(1, 3)] * 1000), listener=told.append)
    assert search.status == "unknown"
    assert "over the limit" in told[0].remark


def test_a_stop_at_the_first_design_claims_no_more_than_is_true(run):
    for seed in (1, 4):
        problem, deadline = small_problem(seed), Deadline(math.inf)
        search = run(problem, deadline=deadline, listener=lambda now, stop=deadline.stop: now.cost is None or stop())
        assert search.bound <= optimum(problem) <= search.cost
