"""Files that a release wrote. Every later release must open them: add new ones, and never edit these."""

from fractions import Fraction
from pathlib import Path

import pytest
from ucell.instances import Design, Limits, Machine, Station, read, read_design
from ucell.instances.model.audit import audit, cost
from ucell.instances.model.plant import Plant
from ucell.instances.model.products import MachineType, Operation, Product
from ucell.solver import evaluate

STORED = Path(__file__).parent / "stored"
PLANT = Plant(
    products=[
        Product(
            "007",
            12,
            [Operation("Säge", "1/3"), Operation("=press", 2, (), "0.5"), Operation("weld", 3, (0, 1))],
            "0.25",
            "A",
        ),
        Product("NA", "7.5", [Operation("weld", 1), Operation("Säge", "1.125", (0,))]),
        Product("loose", 1, [Operation("weld", 0), Operation("=press", 1)]),
    ],
    machines=[MachineType("Säge", 50, 2, True), MachineType("=press"), MachineType("weld", present=0)],
    settings={
        **{"horizon": 100, "station_cost": "4.5", "cycle_time": "16/3", "min_cells": 1, "max_cells": 3},
        **{"min_cell_size": 1, "max_cell_size": 2, "max_stations": 3, "max_cells_per_station": 2},
        **{"max_shared_stations_per_cell": 1, "transport": "moves", "cycles": "split", "cell_rule": "al-kattan"},
        **{"time_unit": "minutes", "together": "=press, weld", "apart": "Säge, weld"},
    },
)


def test_a_problem_file_of_version_1_opens():
    problem = read(STORED / "problem-1.json")
    assert (problem.name, problem.cycle_time, problem.station_cost) == ("demo", Fraction(3, 20), Fraction(9, 20))
    assert problem.machines == (
        Machine("saw", Fraction(1, 10), "cutting"),
        Machine("press", Fraction(1, 30)),
        Machine("weld", Fraction(3, 25)),
        Machine("Prüfung", Fraction(123456789012345678901, 10**41)),
    )
    assert problem.limits == Limits(
        min_cells=1,
        max_cells=3,
        min_cell_size=1,
        max_cell_size=2,
        max_stations=4,
        max_cells_per_station=2,
        max_shared_stations_per_cell=0,
    )
    assert problem.precedence == (("saw", "press"), ("press", "weld"))
    assert problem.transport == (("saw", "press", Fraction(5, 2)), ("press", "weld", 1))
    assert (problem.together, problem.apart) == ((("weld", "Prüfung"),), (("saw", "weld"),))


def test_a_design_file_of_version_1_opens():
    problem, design = read(STORED / "problem-1.json"), read_design(STORED / "design-1.json")
    stations = (Station(("saw", "press")), Station(("weld",), ("Prüfung",)))
    assert design == Design((("saw", "press"), ("weld", "Prüfung")), stations)
    assert (audit(problem, design), cost(problem, design)) == ([], 1)


def test_version_1_is_still_what_is_written(tmp_path):
    read(STORED / "problem-1.json").write(tmp_path / "again.json")
    assert (tmp_path / "again.json").read_text("utf-8") == (STORED / "problem-1.json").read_text("utf-8")


@pytest.mark.parametrize("name", ["plant-1", "plant-1.xlsx"])
def test_a_plant_opens(name):
    assert read(STORED / name) == PLANT


@pytest.mark.parametrize("name", ["campaigns-1.json", "campaigns-1.xlsx"])
def test_a_saved_result_of_campaigns_opens(name):
    result = evaluate(PLANT, read_design(STORED / name))
    assert [campaign.exact_cost for campaign in result.campaigns] == [3, Fraction(15, 2)]


def test_a_workbook_that_libreoffice_calculated_and_saved_opens():
    """It has a title, ERP headers, merged cells, time cells, and formulas that give numbers, text and nothing."""
    assert read(STORED / "libreoffice.xlsx") == Plant(
        products=[
            Product(
                "007",
                1200,
                [Operation("12", "1.5", (), "1/3"), Operation("Säge", "1/3", (0,)), Operation("NA", "0.3", (1,), 0)],
                "0.25",
            ),
            Product("1E5", 3, [Operation("Säge", 1500, (), "2.5"), Operation("12", 3, (0,), 0)], "0.5"),
        ],
        machines=[MachineType("12", 6000, 1, True), MachineType("Säge", None, 2), MachineType("NA", 4800, None, True)],
        settings={"horizon": 9600, "station_cost": 3000, "time_unit": "minutes"},
    )
