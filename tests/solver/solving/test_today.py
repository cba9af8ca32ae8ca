"""The comparison with today's layout, and the warning on limits that groups have moved."""

import pytest
from small_plants import plant, product
from ucell.instances import Design, Problem
from ucell.instances.model.products import MachineType
from ucell.solver import solve
from ucell.solver.whatif import improve

ROUTES = product("P", 10, "A B"), product("Q", 30, "C D")


def standing(cells, routes=ROUTES, **settings):
    machines = [MachineType(name, cell=cell) for name, cell in zip("ABCD", cells, strict=False)]
    return plant(*routes, machines=machines, max_cell_size=2, **settings)


def test_the_result_is_set_against_today(tmp_path):
    result = solve(standing(["Saws", "Mills", "Saws", "Mills"]), threads=1)
    start = result.to_dict()["start"]
    assert (result.cost, result.metrics["parts_moved"]) == (0, 0)
    assert (start["cost"], start["saving"], start["parts_moved"], start["operators"]) == (40, 40, 40, 1)
    assert (start["names"], start["faults"], len(start["moves"])) == (["Saws", "Mills"], [], 2)
    for move in result.today.moves:
        assert move.machine in result.today.design.cells[move.old_cell - 1]
        assert move.machine in result.design.cells[move.new_cell - 1]
    result.write(tmp_path / "report.html")
    assert "Saving 40" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_today_has_a_cost_even_if_it_breaks_the_limits():
    result = solve(standing(["Hall"] * 4, together="A,C", apart="A,B"), threads=1)
    assert (result.cost, result.today.cost, len(result.today.faults)) == (40, 0, 3)


def test_a_type_without_a_cell_stands_alone():
    result = solve(standing(["Hall", "Hall"]), threads=1)
    assert (result.today.names, result.today.transport_cost) == (("Hall", "C", "D"), 30)
    assert 'a cell of its own: "C", "D"' in result.warnings[0]


def test_campaigns_add_up():
    result = solve(standing("XY", [product("P", 10, "A B"), product("Q", 30, "B A")], cycles="split"), threads=1)
    assert (result.today.cost, result.today.parts_moved) == (40, 40)
    assert [move.campaign for move in result.today.moves] == [1, 2]


def test_a_start_takes_the_place_of_today():
    found = improve(standing("XYXY"), Design([["A", "B"], ["C", "D"]]), threads=1)
    assert (found.result.today, found.to_dict()["start"]["cost"]) == (None, 0)


@pytest.mark.parametrize(
    ("rules", "change"),
    [
        ({"together": [list("ABCDEFGHI")]}, "max_cell_size from 8 to 9"),
        ({"apart": [list("ABCDEF")]}, "min_cell_size from 2 to 1"),
        ({"together": [list("ABCDEFGHI")], "limits": {"max_cell_size": 9, "min_cell_size": 1}}, None),
        ({"together": [list("AB")], "apart": [list("BC")]}, None),
    ],
)
def test_a_result_says_which_limits_its_groups_moved(rules, change):
    problem = Problem(machines=dict.fromkeys("ABCDEFGHIJK", 1), cycle_time=11, station_cost=1, **rules)
    warnings = solve(problem, threads=1).to_dict().get("warnings", [])
    assert [change in warning for warning in warnings] == [True] * bool(change)
