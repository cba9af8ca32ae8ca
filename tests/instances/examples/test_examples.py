from fractions import Fraction

import openpyxl
import pytest
from ucell.instances import read
from ucell.solver import prepare, solve

TABLE_9 = ["1 2 4 7 11 14 17", "3 5 9 10 13", "15 19 20 22 25 26 28 30", "6 18 21 23 27 29", "8 12 16 24 31"]


def test_the_rack_workbook_gives_the_papers_cells_at_exactly_their_cost(tmp_path):
    read("rack").write(tmp_path / "plant.xlsx")
    assert read(tmp_path / "plant.xlsx") == read("rack")
    result = solve(read(tmp_path / "plant.xlsx"), engine="scip", threads=1)
    assert (result.status, result.exact_cost, len(result.design.stations)) == ("optimal", Fraction("1.704"), 6)
    assert set(map(frozenset, result.design.cells)) == {frozenset(cell.split()) for cell in TABLE_9}


def test_the_rack_plant_gives_the_papers_tables():
    made, printed = prepare(read("rack")).problem, read("rack-problem")
    assert (made.times, made.cycle_time, made.limits) == (printed.times, printed.cycle_time, printed.limits)
    assert set(made.precedence) == set(printed.precedence)
    costs = {frozenset(pair): cost for *pair, cost in made.transport}
    assert len(costs) == len(printed.transport)
    assert all(abs(costs[frozenset(pair)] - cost) <= Fraction("0.0005") for *pair, cost in printed.transport)


def test_bikes_shows_identical_machines_a_revisit_and_an_assembly():
    plant = read("bikes")
    routes = [[step.machine for step in product.operations] for product in plant.products]
    assert [machine.type for machine in prepare(plant).problem.machines].count("Welder") == 2
    assert any(route.count("Welder") == 2 for route in routes)
    assert any(len(step.after) == 2 for product in plant.products for step in product.operations)


@pytest.mark.parametrize("name", ["bikes", "template"])
def test_a_small_example_solves_as_a_workbook_that_explains_itself(tmp_path, name):
    read(name).write(tmp_path / "plant.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plant.xlsx")
    assert book.sheetnames == ["operations", "products", "machines", "settings", "help"]
    assert all(cell.comment.text for sheet in book.worksheets[:4] for cell in sheet[1])
    plant = read(tmp_path / "plant.xlsx")
    assert plant.warnings == ()
    assert solve(plant, engine="scip", threads=1).status == "optimal"
