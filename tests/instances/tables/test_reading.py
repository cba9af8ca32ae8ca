"""How the four tables join into a plant."""

import random
import subprocess
import sys
from fractions import Fraction as F

import pytest
from ucell.instances.model.products import MachineType
from ucell.instances.model.settings import SETTING_NAMES
from ucell.instances.tables import read_plant
from ucell.instances.tables.recognition import loading
from ucell.instances.tables.schema import SETTING_MEANINGS

ONE = "product,demand,machine,time\nA,5,Saw,1\nA,5,Weld,2\n"
STEPS = "product,demand,step,machine,time,after\n"


def routing(path):
    return [(operation.machine, operation.after) for operation in read_plant(path).products[0].operations]


def test_every_column_is_read(folder):
    path = folder(
        Operations="product,machine,time,operator_time\nA,Saw,1/3,0\nA,Weld,2,\n",
        PRODUCTS="product,demand,transport_cost,family\nA,5,0,Frames\n",
        machines="machine,capacity,present,simultaneous\nWeld,100,2,Yes\nSaw,,,\n",
        settings='Setting,Value\nHorizon,480\nMax cell size,4\ncycle_time,\napart,"Saw, Weld"\napart,Weld\n',
    )
    plant = read_plant(path)
    (product,) = plant.products
    assert (product.demand, product.transport_cost, product.family) == (5, 0, "Frames")
    assert [(step.time, step.operator_time) for step in product.operations] == [(F(1, 3), 0), (2, None)]
    assert plant.machines == (MachineType("Weld", F(100), 2, True), MachineType("Saw"))
    assert plant.settings.given() == {"horizon": 480, "max_cell_size": 4, "apart": (("Saw", "Weld"), ("Weld",))}
    assert plant.warnings == ()


def test_all_faults_come_at_once_in_order_of_row(folder, faults):
    path = folder(
        operations="product,step,machine,time\nA,10,M14,x\n\nA,10,M24,1\nB,10,M14,\nPart-C,10,M14,1\n",
        products="product,demand\nA,5\nB,-1\nA,5\nPart C,3\n",
        machines="machine,capacity,present,simultaneous\nM14,0,1.5,maybe\nM14\n",
        settings='setting,value\nhorizn,1\ncycles,never\nmax_cells,2\nmax_cells,3\ntogether,"M14,Drill"\n',
    )
    expected = [
        ("settings.csv, row 2", 'Did you mean "horizon"?'),
        ("settings.csv, row 3", "backflow, duplicate or split"),
        ("settings.csv, row 5", "differs from that in row 4"),
        ("settings.csv, row 6", 'no machine "Drill"'),
        ("machines.csv, row 2", "it is zero"),
        ("machines.csv, row 2", "1.5 is not a count"),
        ("machines.csv, row 2", "neither yes nor no"),
        ("machines.csv, row 3", "is in row 2 too"),
        ("products.csv, row 3", "negative"),
        ("products.csv, row 4", "has a demand in row 2 too"),
        ("operations.csv, row 2", '"x" is not a number'),
        ("operations.csv, row 4", 'machine "M24" is not in machines.csv. Did you mean "M14"?'),
        ("operations.csv, row 4", 'has step "10" in row 2 too'),
        ("operations.csv, row 5", "time is empty"),
        ("operations.csv, row 6", 'is not in products.csv. Did you mean "Part C"?'),
    ]
    for fault, (place, words) in zip(faults(path), expected, strict=True):
        assert fault.startswith(place) and words in fault


def test_one_bad_column_does_not_hide_another(folder, faults):
    found = faults(folder(operations=ONE + "A,5,Saw,slow\n" * 500 + "A,5,,1\n"))
    assert len(found) == 102
    assert "row 504: machine is empty" in found[-2] and "time has a fault in 400 more rows" in found[-1]


def test_a_table_that_cannot_be_read_causes_no_faults_in_others(folder, faults):
    (fault,) = faults(folder(operations="product,machine,time\nA,Saw,1", products=b"\x00\x00\x01\x02"))
    assert fault.startswith("products.csv")


@pytest.mark.parametrize(
    ("tables", "warning"),
    [
        ({"products": "product,demand\nA,5\nB,3"}, 'no operations: "B"'),
        ({"operations": ONE + "B,0,Saw,1"}, 'demand of zero: "B"'),
        ({"operations": ONE.replace("time", "time,notes") + ",,,,check this"}, "are left out: 4"),
        ({"operations": ONE.replace("time", "time,operater time")}, 'Did you mean "operator_time"?'),
        ({"operations": ONE.replace("time", "time,run time")}, "the first is read as time"),
        ({"operations": ONE.replace("time", "time (per shift)")}, "is not scaled"),
        ({"setings": "setting,value\nhorizon,1"}, '"setings" is not read'),
    ],
)
def test_nothing_is_left_out_in_silence(folder, tables, warning):
    plant = read_plant(folder(**{"operations": ONE} | tables))
    assert plant == read_plant(folder(operations=ONE))
    assert len(plant.warnings) == 1 and warning in plant.warnings[0]


def test_one_file_is_read_alone_and_says_so(folder):
    plant = read_plant(folder(operations=ONE, settings="setting,value\nhorizon,1") / "operations.csv")
    assert plant.settings.horizon is None and "settings.csv" in plant.warnings[0]


def test_tables_are_found_by_their_headers_unless_two_fit(folder, faults):
    assert read_plant(folder(export=ONE, notes="hello")) == read_plant(folder(operations=ONE))
    assert "could each be the table of operations" in faults(folder(may=ONE, june=ONE))[0]
    assert 'there is no table "operations"' in faults(folder())[0]


def test_after_gives_the_graph_whatever_the_order_of_rows(folder):
    rows = ["A,1,10,join,1,0030; 40", "A,1,20,cut,1,", "A,1,30,bend,1,20.0", "A,1,40,lace,1,-", "A,1,50,pack,1,10 20"]
    for seed in range(5):
        random.Random(seed).shuffle(rows)
        found = routing(folder(operations=STEPS + "\n".join(rows)))
        assert found == [("cut", ()), ("bend", (0,)), ("lace", ()), ("join", (1, 2)), ("pack", (0, 3))]


@pytest.mark.parametrize("steps", [("100", "20"), ("10.5", "10.25"), ("10A", "10"), ("OP10", "op9"), ("B", "A")])
def test_steps_give_the_order(folder, steps):
    assert routing(folder(operations=STEPS + "A,1,{},late,1\nA,1,{},early,1".format(*steps)))[0][0] == "early"


def test_steps_that_are_words_leave_the_order_to_the_rows(folder):
    path = folder(operations=STEPS + "A,1,Weld,first,1\nA,1,Assemble,second,1")
    assert routing(path) == [("first", ()), ("second", (0,))]
    assert "rows give the order" in read_plant(path).warnings[0]


@pytest.mark.parametrize(
    ("operations", "message"),
    [
        (STEPS + "A,1,10,a,1,20\nA,1,20,b,1,10", "in a cycle"),
        (STEPS + "A,1,10,a,1,10", "in a cycle"),
        (STEPS + "A,1,10,a,1,\nA,1,20,b,1,15", 'row 3: after names step "15"'),
        (STEPS + "A,1,10,a,1,\nA,1,,b,1,", "row 3: step is empty"),
        ("product,demand,machine,time,after\nA,1,a,1,\nA,1,b,1,1", "no column of steps"),
    ],
)
def test_a_broken_routing_is_refused(folder, faults, operations, message):
    (fault,) = faults(folder(operations=operations))
    assert message in fault


def test_the_limit_on_rows_counts_only_operations(folder, workbook, faults, monkeypatch):
    monkeypatch.setattr(loading, "MAX_OPERATIONS", 2)
    rows = [["Title"], [], ["product", "demand", "machine", "time"], ["A", 1, "Saw", 1], [""], ["A", 1, "Saw", 1]]
    assert len(routing(folder(operations="Title\n" + ONE + ",,,\n\n" * 9))) == 2
    assert len(routing(workbook(operations=rows))) == 2
    assert "more than 2 rows of operations" in faults(folder(operations=ONE + "A,5,Saw,1"))[0]
    assert "more than 2 rows of operations" in faults(workbook(operations=[*rows, rows[-1]]))[0]


def test_too_many_types_are_refused(folder, faults):
    assert "2,001 types" in faults(folder(operations=ONE + "".join(f"A,5,M{n},1\n" for n in range(1999))))[0]


def test_every_setting_has_a_meaning_to_write():
    assert set(SETTING_MEANINGS) == {*SETTING_NAMES, "columns"}


def test_reading_imports_no_heavy_package(workbook):
    path = workbook(operations=[line.split(",") for line in ONE.splitlines()])
    script = "import sys; from ucell.instances import read; read('rack'); read(sys.argv[1]); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True, check=True).stdout
    assert not {"pandas", "openpyxl", "numpy"} & set(loaded.split())


@pytest.mark.parametrize(
    ("name", "products", "operations", "types"),
    [("rack", 15, 66, 31), ("sequences", 25, 127, 15), ("auto-parts", 20, 105, 15), ("machine-shop", 225, 2522, 31)],
)
def test_outside_plants(shared, name, products, operations, types):
    plant = read_plant(shared / "plants" / name)
    assert (len(plant.products), len(plant.machines), plant.warnings) == (products, types, ())
    assert sum(len(product.operations) for product in plant.products) == operations
