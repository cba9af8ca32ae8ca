"""What is assumed or left out is said, and a plant under established headers opens whatever else it holds."""

import datetime
import json
from fractions import Fraction as F

import pytest
from typer.testing import CliRunner
from ucell.instances import InputError, read
from ucell.instances.tables import read_plant
from ucell.instances.tables.recognition.measures import SECONDS_IN
from ucell.instances.tables.schema import PLANT_SCHEMAS
from ucell.instances.tables.words import entries
from ucell.solver import prepare
from ucell.solver.cli.app import app

ONE = "product,demand,machine,time\nA,5,Saw,1\nA,5,Weld,2\n"


def beside(header, first, second=None):
    """The plant with one more column."""
    return f"product,demand,machine,time,{header}\nA,5,Saw,1,{first}\nA,5,Weld,2,{first if second is None else second}"


def machines(header, value):
    return f"machine,{header}\nSaw,{value}\nWeld,"


SAME_PLANT = {
    "another time": ({"operations": beside("Queue time", 30)}, '"Queue time" looks like a time'),
    "another quantity": ({"operations": beside("Ausschussmenge", 3)}, "looks like a quantity"),
    "unknown units": ({"operations": beside("UoM", "AW")}, '"UoM" looks like a unit'),
    "one unknown unit": ({"operations": beside("Unit", "min", "AW")}, 'row 3: the unit "AW" of time is not known'),
    "an alternative": ({"operations": beside("Machine 2,Time 2", "Laser,3")}, '"Machine 2" looks like more machines'),
    "a bad set-up": ({"operations": beside("setup_time", "ask Production")}, "left out. Write a decimal"),
    "a set-up in hours": ({"operations": beside("setup_time", "1:00:00")}, "the other times have no unit"),
    "a bad role": ({"machines": machines("role", "cutting")}, "Choose cell, shared or outside"),
    "shifts": ({"machines": machines("availability", 2)}, "Write 2% or 0.02"),
    "half a point": ({"machines": machines("x", 2)}, "x but no y"),
    "other doors": ({"doors": "model,price\nOak,100"}, "doors.csv is not read"),
    "other positions": ({"positions": "machine,x,y\nOven,1,2,3"}, "the row has 4 values"),
    "a copy": ({"operations (2)": ONE}, '"operations (2)" is not read'),
    "another version": ({"obsolete": ONE.replace("A,", "B,")}, '"obsolete" is not read'),
    "a faulty continuation": ({"operations 2": "product,machine,time\nB,Saw,1"}, 'product "B" has no demand'),
    "a second demand": ({"Bedarf": "Teil,Bedarf\nA,7"}, "is 5 here, but 7"),
    "a batch of no size": ({"operations": ONE.replace("time", "Time (min/batch)")}, "whose size is not given"),
    "a title with a time": ({"operations": "Working time: 40 hours\n" + ONE}, None),
    "sizes that look like units": ({"operations": beside("Class", "S", "M")}, None),
    "the unit of the material": ({"operations": beside("Note,UoM", ",H", ",ST")}, '"UoM" looks like a unit'),
    "passes": ({"operations": beside("Passes", 2)}, '"Passes" looks like a quantity'),
    "a deleted step": ({"operations": beside("Löschkennzeichen", "", "X")}, 'row 3: "Löschkennzeichen" is "X" here'),
    "two routings": ({"operations": beside("Alternative", 1, 2)}, "all rows of the product are read as its steps"),
    "one status": ({"operations": beside("Status", "released")}, None),
    "a machine's share": ({"operations": beside("Uptime %", 90)}, 'it belongs in the table "machines"'),
    "a machine's set-up": ({"machines": machines("Setup time", 5)}, 'it belongs in the table "operations"'),
    "a routing with no product": ({"Hub": "machine,time\nSaw,3"}, '"Hub" is not read'),
    "a note on other times": ({"operations": ONE + "Lead times in days"}, "notes below the table"),
    "a title on set-ups": ({"operations": "Setup times in hours\n" + ONE}, None),
    "a sum called so": ({"operations": ONE + "Gesamt,5,alle,3"}, "rows of totals are left out: 4"),
    "thousands that are not": (
        {"operations": ONE.replace("demand", "demand (k)"), "products": "product,demand\nA,5"},
        "is not scaled",
    ),
    "a price": ({"operations": beside("Cost per hour", 40)}, None),
    "the unit of another time": ({"operations": beside("Note,Wait time,Unit", ",2,H")}, '"Wait time" looks like'),
}


@pytest.mark.parametrize(("tables", "warning"), SAME_PLANT.values(), ids=SAME_PLANT)
def test_it_opens_as_it_would_without_and_says_why(folder, tables, warning):
    plant = read_plant(folder(**{"operations": ONE} | tables))
    assert plant == read_plant(folder(operations=ONE))
    assert any(warning in each for each in plant.warnings) if warning else not plant.warnings, plant.warnings


@pytest.mark.parametrize(
    ("operations", "message"),
    [
        ("Part,Qty,Route,Times\nA,1,a > b,1 > 2\nB,1,a > b,1", "row 3: time is a list with more or fewer values"),
        ("Part,Qty,Route,a,b\nA,1,a-b,3,4\nB,1,b-a-b,5,6", "row 3: time is in a row whose route does not name"),
        ("Part,Qty,Route,a,b\nA,1,b-a,3,4\nB,1,a,5,6", "row 3: time is in a row whose route does not name"),
        ("Teil;Bedarf;Maschine;Zeit\nA;1.125;a;2\nB;300;a;2", '"1.125" is ambiguous'),
        ("Part,Qty,a,b\nA,1,1,2\nB,1,2,1", "time is the number of a step"),
        ("Teil,Bedarf,Maschine,Zeit pro Charge\nA,1,a,2", "whose size is not given"),
        ("Teil,Bedarf,Vorgang,Maschine,Zeit\nA,1,10,a,2\nA,1,10,b,2\nA,1,20,c,1", 'has step "10" in row 2 too'),
        ("Teil,Bedarf,Maschine,Stückzeit,Zykluszeit\nA,1,a,2,3", "could each be time"),
        ("product,demand,machine,time\nA,1,a,2 days", "is in days"),
        ("product,demand,machine,time (s),unit\nA,1,a,1,h", "in hours here, but in seconds in its header"),
        (
            "Item,Demand,Workstation (Operations),Time (Operations)\nA,1,a,1\n,,b,1\nA,1,c,1",
            "a bill of materials in row 2",
        ),
    ],
)
def test_a_real_doubt_is_refused(folder, faults, operations, message):
    assert message in faults(folder(operations=operations), time_unit="minutes")[0]


@pytest.mark.parametrize(
    ("operations", "demand", "warning"),
    [
        ("Teil;Bedarf;Maschine;Zeit\nA;1.200;a;2\nB;300;a;2", 1200, '"1.200" is read as 1200, since others'),
        ("Teil;Bedarf;Maschine;Zeit\nA;1,200;a;0,5\nB;300;a;2", F(6, 5), '"1,200" is read as a decimal'),
        ("Part,Demand,Machine,Time\nA,1.200,a,2\nB,300,a,2", F(6, 5), '"1.200" is read as a decimal'),
        ("Part,Demand,Op1,Op2\nA,3,Saw (1),Mill 2", 3, 'in "Mill 2" and the like'),
        ("Pieza;Demanda (miles);Máquina;Tiempo\nA;1,5;a;2", 1500, "is read in thousands"),
        ("Part,Bedarf in Tsd.,Machine,Time\nA,2,a,2", 2000, "is read in thousands"),
        ("Part,Qty/1000,Machine,Time\nA,2,a,2", 2, "is not scaled"),
        ("product,demand,machine,time\nTotal,3,a,2", 3, '"Total" looks like a row of totals, but is read'),
        ("Part,Demand,Route\nA,3,Lathe 1 > Mill 2", 3, 'in "Lathe 1" and the like, the number is read as the time'),
    ],
)
def test_what_is_taken_for_granted_is_said(folder, operations, demand, warning):
    plant = read_plant(folder(operations=operations))
    assert plant.products[0].demand == demand
    assert any(warning in each for each in plant.warnings), plant.warnings


def test_a_sheet_may_name_the_unit_and_a_format_of_thousands_is_named(workbook):
    sheet = {"Times in seconds": [["Part", "Demand", "Machine", "Time"], ["A", 1200, "Saw", 30]]}
    path = workbook(lambda book: setattr(book.active["B2"], "number_format", '0 "k"'), **sheet)
    plant = read_plant(path, time_unit="minutes")
    assert (plant.products[0].demand, plant.products[0].operations[0].time) == (1200, F(1, 2))
    assert 'demand is shown with "k"' in plant.warnings[0] and "read in seconds" in plant.warnings[1]


def test_a_choice_of_machines_with_a_decimal_comma_is_no_route(folder):
    plant = read_plant(folder(operations="Teil;Bedarf;Maschine;Zeit\nA;1;DM1, DM2;1,5\nA;1;Fräse, groß;2"))
    assert [step.time for step in plant.products[0].operations] == [F(3, 2), 2]
    assert ['"DM1, DM2" looks like several' in warning for warning in plant.warnings] == [True]


def test_minutes_and_seconds_that_a_spreadsheet_took_for_hours_and_minutes(workbook):
    rows = [["Part", "Demand", "Machine", "Time (mm:ss)"], ["A", 1, "Saw", datetime.time(0, 30)]]
    path = workbook(lambda book: setattr(book["operations"]["D2"], "number_format", "h:mm"), operations=rows)
    plant = read_plant(path, time_unit="seconds")
    assert plant.products[0].operations[0].time == 30 and "hours and minutes" in plant.warnings[0]


def test_machines_in_other_words_and_units(folder):
    table = "Maschine;Rolle;Verfügbarkeit (%);Länge [mm];Breite;Kapazität (Stk/h)\nSaw;extern;85;2500;150 cm;120\nWeld"
    plant = read_plant(folder(operations=ONE, Maschinen=table))
    saw = plant.machines[0]
    assert (saw.role, saw.availability, saw.length, saw.width) == ("outside", F(17, 20), F(5, 2), F(3, 2))
    assert ["is not scaled" in warning for warning in plant.warnings] == [True]


def test_a_column_of_units_may_be_mapped(folder):
    plant = read_plant(folder(operations=beside("K", "H", "S")), time_unit="seconds", columns="unit=K")
    assert [step.time for step in plant.products[0].operations] == [3600, 2]


def test_what_was_read_is_told_in_the_terminal_and_in_json(folder):
    path = folder(operations="Teil,Bedarf,Maschine,Zeit (h/100),Text\nA,5,Saw,1,x", notes="hello")
    done = CliRunner().invoke(app, ["prepare", str(path), "--horizon", "8 h", "--station-cost", "1", "--json"])
    assert done.stderr.splitlines() == [
        'Read: operations (operations.csv, 1 row): product from "Teil", demand from "Bedarf", machine from "Maschine", '
        'time from "Zeit (h/100)" [hours per 100]. Left out: "Text".',
        'Read: times in hours. Left out: "notes.csv".',
    ]
    assert json.loads(done.stdout)["format"] == "ucell-problem"
    reading = prepare(read(path, horizon="8 h", station_cost=1)).to_dict()["reading"]
    assert reading["tables"][0]["columns"][3] == {"column": "time", "header": "Zeit (h/100)", "unit": "hours per 100"}
    assert (reading["tables"][0]["left_out"], reading["left_out"]) == (["Text"], ["notes.csv"])


def test_prepare_warns_of_a_rule_that_no_design_can_keep(folder):
    flags = ["--horizon", "99", "--station-cost", "1", "--max-cell-size", "1", "--together", "Saw,Weld"]
    done = CliRunner().invoke(app, ["prepare", str(folder(operations=ONE)), *flags])
    assert done.exit_code == 0 and "Warning: There can be no design" in done.stderr and "max_cell_size" in done.stderr


def test_the_words_are_for_columns_tables_and_units_that_exist():
    columns = {column.name for schema in PLANT_SCHEMAS for column in schema.columns} | {"route"}
    assert {*entries("columns"), *entries("vague"), *entries("activities")} <= columns
    assert {*entries("units"), *entries("codes")} <= SECONDS_IN.keys()
    assert {*entries("tables")} == {schema.name for schema in PLANT_SCHEMAS}


JOB_SHOPS = {
    "from 0": "2 2\n0 3 1 4\n1 5 0 0",
    "described": "+++++\ninstance ab2\n+++++\nA 2x2 instance\n2 2\n0 3 1 4\n1 5 0 0\n+++++",
    "Taillard": "Nb of jobs, Nb of Machines, Time seed\n2 2 1840612802\nTimes\n3 4\n5 0\nMachines\n0 1\n1 0",
}


@pytest.mark.parametrize("text", JOB_SHOPS.values(), ids=JOB_SHOPS)
def test_a_job_shop(tmp_path, text):
    (tmp_path / "ab2").write_text(text)
    routes = [
        [(step.machine, step.time, step.after) for step in job.operations] for job in read(tmp_path / "ab2").products
    ]
    assert routes == [[("0", 3, ()), ("1", 4, (0,))], [("1", 5, ())]]


@pytest.mark.parametrize("text", ["2 2\n0 3 1 4", "2 2\n0 3 1 4\n1 5", "2 2\n0 3 1 4\n2 5 0 1"])
def test_a_broken_job_shop(tmp_path, text):
    (tmp_path / "ab2").write_text(text)
    with pytest.raises(InputError, match="job shop"):
        read(tmp_path / "ab2")
