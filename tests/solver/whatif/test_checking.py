import math
from dataclasses import replace

import pytest
from exhaustive import allowed_partitions, fewest_stations, small_problem
from ucell.instances import Design, InputError, Problem, Station
from ucell.solver.whatif import check

CHAIN = Problem(
    machines={"a": 4, "b": 4, "c": 4, "d": 4},
    cycle_time=8,
    station_cost=5,
    precedence=[("a", "b"), ("b", "c"), ("c", "d")],
    transport=[("a", "b", 3), ("b", "c", 1), ("c", "d", 3)],
    limits={"max_cell_size": 2, "min_cell_size": 1},
)
CELLS = (("a", "b"), ("c", "d"))
LAVISH = Design(CELLS, (Station(("a",)), Station(("b",)), Station(("c", "d"))))


def test_a_valid_design_gets_its_cost_and_no_claim():
    found = check(CHAIN, LAVISH)
    assert found.valid and (found.result.cost, found.result.status, found.result.design) == (6, "feasible", LAVISH)
    assert check(CHAIN, LAVISH, cells_only=True).result.cost == 1


def test_settings_win_over_the_source():
    assert check(CHAIN, LAVISH, max_stations=2).faults == ("there are 3 stations, over the limit of 2",)


def test_cells_keep_the_users_numbers():
    assert check(CHAIN, Design(CELLS[::-1])).result.design.cells == CELLS[::-1]


def test_a_misplaced_machine_hides_no_other_fault():
    design = Design((("a", "b", "c"), ("D",)), (Station(("b", "c", "d")), Station(("a",))))
    assert check(replace(CHAIN, apart="a,c"), design).faults == (
        'machine "d" is in no cell',
        'a cell holds "D", which is not a machine of the problem (perhaps "d")',
        "cell 1 has 3 machines, outside the limits of 1 to 2",
        "machines a, c must be apart, but some share a cell",
        "station 1 is over the cycle time by 4",
        'machine "b" comes before "a" along the U, but must follow it',
    )


def test_a_machine_listed_twice_causes_no_false_fault():
    design = Design(CELLS, (*LAVISH.stations, Station(("a",))))
    assert check(CHAIN, design).faults == ('machine "a" is listed 2 times among the stations',)


@pytest.mark.parametrize("seed", range(1, 30, 3))
def test_cells_alone_get_the_fewest_stations(seed):
    problem = small_problem(seed)
    for cells, _ in list(allowed_partitions(problem))[:4]:
        fewest, found = fewest_stations(problem, cells), check(problem, Design(tuple(map(tuple, cells))))
        stations = len(found.result.design.stations) if found.valid else math.inf
        assert stations == (fewest if fewest <= problem.limits.max_stations else math.inf)
        assert found.valid != bool(found.faults)


@pytest.mark.parametrize("design", [None, [], {"cells": []}, [LAVISH, LAVISH]])
def test_what_is_not_one_design_is_refused(design):
    with pytest.raises(InputError, match="design"):
        check(CHAIN, design)


def test_one_of_a_thing_is_singular():
    limits = {"min_cells": 2, "min_cell_size": 2, "max_shared_stations_per_cell": 0}
    problem = Problem(machines={"a": 1, "b": 1}, cycle_time=2, station_cost=1, limits=limits)
    assert check(problem, Design((("a", "b"),))).faults[0].startswith("there is 1 cell, outside")
    faults = check(problem, Design((("a",), ("b",)), (Station(("a", "b")),))).faults
    assert {"cell 2 has 1 machine", "cell 2 has 1 shared station"} <= {fault.partition(",")[0] for fault in faults}


def test_a_name_that_only_looks_right_is_spelt_out():
    problem = Problem(machines={"Test rig": 1, "Saw": 1}, cycle_time=2, station_cost=1)
    assert check(problem, Design((("Test\xa0rig", "Saw"),))).faults[1] == (
        'a cell holds "Test\\xa0rig", which is not a machine of the problem (perhaps "Test rig")'
    )
