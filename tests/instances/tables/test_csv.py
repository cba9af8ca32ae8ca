"""CSV files as people save them give the clean file's plant, or a message that names the cause."""

import datetime
from fractions import Fraction as F

import pytest
from ucell.instances import InputError, read
from ucell.instances.model.plant import Plant
from ucell.instances.model.products import Operation, Product
from ucell.instances.tables import read_plant

CLEAN = "product,demand,step,machine,time\nCafé,1200,10,Saw,1.25\nCafé,1200,20,007,0.5\nNA,30,10,1E5,2\n"
PLANT = Plant(
    products=(
        Product("Café", F(1200), (Operation("Saw", F(5, 4)), Operation("007", F(1, 2), (0,)))),
        Product("NA", F(30), (Operation("1E5", F(2)),)),
    )
)
HEADER, BODY = CLEAN.split("\n", 1)
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
SIMPLE = "product,demand,machine,time\n"

SAME = {
    "clean": CLEAN,
    **{encoding: CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "mac line ends": CLEAN.replace("\n", "\r"),
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "sep line": "sep=;\r\n" + GERMAN,
    "decimal commas": GERMAN,
    "quoted decimal commas": CLEAN.replace("1.25", '"1,25"').replace("0.5", '"0,5"'),
    "thousands commas": CLEAN.replace("1200", '"1,200"'),
    "thousands points": GERMAN.replace("1200", "1.200"),
    "thousands spaces": GERMAN.replace("1200", "1\xa0200,00"),
    "thousands apostrophes": CLEAN.replace("1200", "1'200"),
    "spaces": CLEAN.replace(",", " , ").replace("Saw", '"Saw"'),
    "separate accent": CLEAN.replace("é", "e\u0301", 1),
    "title": "Routings, plant 2, all parts, as of May\n\n" + GERMAN,
    "empty rows and columns": "".join(f",{line},,\n,,,\n\n" for line in CLEAN.splitlines()),
    "separator after each row": HEADER + ",notes\n" + BODY.replace("\n", ",x,\n"),
    "column order": "\n".join(",".join(line.split(",")[::-1]) for line in CLEAN.splitlines()),
    "notes of two lines": HEADER + ",notes\n" + BODY.replace("\n", ',"deburr, then\ncheck"\n'),
    "letter case": HEADER.upper() + "\n" + BODY,
    "erp names": "Part,Quantity,Operation,Work Center,Run Time\n" + BODY,
    "other erp names": "Item No.,Volume,Sequence,RESOURCE_ID,Run time (min)\n" + BODY,
    "row of units": HEADER + "\n,pcs,,-,min/pc\n" + BODY,
    "a time for each unit": "Part,Qty,Op,Resource,Run Time/Unit\n" + BODY,
    "column of units": HEADER + ",Unit\n" + BODY.replace("\n", ",MIN\n"),
    "column of other units": HEADER + ",Unit\n" + BODY.replace("\n", ",PC\n").replace("PC", "KG", 1),
    "header on each page": CLEAN.replace("NA,", HEADER + "\nNA,"),
    "product on its first row": CLEAN.replace("Café,1200,20", ",,20"),
    "product as a heading": f"{HEADER}\nCafé,1200\n,,10,Saw,1.25\n,,20,007,0.5\nNA,30\n,,10,1E5,2\n",
    "zeros kept from a spreadsheet": CLEAN.replace("007", '="007"'),
    "padded steps": CLEAN.replace(",10,", ",9,").replace(",20,", ",0010,"),
    "labelled steps": CLEAN.replace(",10,", ",Op 9,").replace(",20,", ",Op 10,"),
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_same_plant_as_the_clean_file(folder, content):
    assert read_plant(folder(operations=content) / "operations.csv") == PLANT


REFUSED = {
    "comma alone": (SIMPLE + 'A,"1,200",Saw,2', 'row 2: in demand, "1,200" is ambiguous'),
    "point among semicolons": ("product;demand;machine;time\nA;1.200;Saw;2", 'row 2: in demand, "1.200" is ambiguous'),
    "marks that disagree": (SIMPLE + 'A,"1,200",Saw,"0,5"\nB,3,Saw,0.5', '"1,200" is ambiguous'),
    "letter case": (SIMPLE + "A,1,Saw,2\nA,1,saw,2", 'row 3: machine "saw" looks like "Saw" in row 2'),
    "decimal id": (SIMPLE + "A,1,12,2\nA,1,12.0,2", 'row 3: machine "12.0" looks like "12"'),
    "two demands": (SIMPLE + "A,1,Saw,2\nA,5,Weld,2", 'row 3: the demand of product "A" is 5 here, but 1 in row 2'),
    "no demand": (SIMPLE + "A,,Saw,2", 'row 2: product "A" has no demand'),
    "no demands": ("product,machine,time\nA,Saw,2", 'no column "demand"'),
    "all demands zero": (SIMPLE + "A,0,Saw,2", "every demand is zero"),
    "unquoted comma": (SIMPLE + "A,1,Saw,2,5", "row 2: the row has 5 values, but the header has 4"),
    "comma into notes": (SIMPLE[:-1] + ",notes\nA,1,Saw,2,\nA,1,Weld,2,5,", "row 3: the row has 6 values"),
    "open quote": (SIMPLE[:-1] + ',notes\nA,1,Saw,2,"big\nA,1,Weld,2,\n', "row 2: a quotation mark opens"),
    "two stray quotes": (SIMPLE + 'A,1,"Saw,2\nA,1,Pipe 5",2\n', "row 2: a quotation mark opens"),
    "endless value": (SIMPLE + "A,1,Saw," + "9" * 200_000, "row 2: a value is longer than"),
    "first product missing": (SIMPLE + ",1,Saw,2", "row 2: product is empty"),
    "product between two": (SIMPLE + "A,1,a,2\nA,1,b,2\n,,c,2\nB,1,a,2\nB,1,b,2", "row 4: product is empty"),
    "negative": (SIMPLE + "A,1,Saw,-2", "row 2: in time, -2 is negative"),
    "not finite": (SIMPLE + "A,1,Saw,inf", "not a finite number"),
    "huge exponent": (SIMPLE + "A,1,Saw,1e999999999", "outside the limits"),
    "bad grouping": (SIMPLE + 'A,"1,20,0",Saw,2', '"1,20,0" is not a number'),
    "failed lookup": (SIMPLE + "A,1,#N/A,2", "row 2: machine is the error #N/A"),
    "two-part time": (SIMPLE + "A,1,Saw,1:30", '"1:30" is ambiguous'),
    "duration without unit": (SIMPLE + "A,1,Saw,2\nA,1,Weld,0:01:30", 'row 3: "0:01:30" is a duration'),
    "two units": ("product,demand,machine,time (s),operator time (min)\nA,1,Saw,2,1", "Set time_unit"),
    "units by row": (
        SIMPLE[:-1] + ",UoM\nA,1,a,1,H\nA,1,b,9,MIN",
        "has times in minutes, but others are in hours. Set time_unit",
    ),
    "units elsewhere": ("time unit," + SIMPLE + "h,A,1,a,1\ns,A,1,b,9", "has times in seconds, but others"),
    "row of totals": (SIMPLE + "A,1,a,1\n,,b,2\n,,Total,4", 'row 4: machine "Total" looks like a row of totals'),
    "demand by another name": ("product,Shipped Volume,machine,time\nA,1,Saw,2", '--columns "demand=Shipped Volume"'),
    "two headers": ("part,item,demand,machine,time\nA,B,1,Saw,2", '"part" and "item" could each be product'),
    "missing column": ("product,demand,Asset,time\nA,1,Saw,2", '--columns "machine='),
    "no rows": (SIMPLE, "there are no operations"),
    "empty": ("", "it is empty"),
    "web page": ("<html><table></table></html>", "a web page"),
}


@pytest.mark.parametrize(("content", "message"), REFUSED.values(), ids=REFUSED)
def test_refused_with_its_cause_and_nothing_else(folder, faults, content, message):
    (fault,) = faults(folder(operations=content))
    assert message in fault
    assert fault.startswith("operations.csv")


@pytest.mark.parametrize(
    ("operations", "products", "demand"),
    [
        ("A;Saw;0,5", "A;1,200", F(6, 5)),
        ("A;Saw;0,5", "A;1.200", 1200),
        ("A;Saw;0.5", "A;1,200", 1200),
        ("A;Saw;0,5", "A;1,200\nB;1,000,000", 1200),
        ("A;Saw;2", "A;12,00,000", 1_200_000),
    ],
)
def test_the_nearest_evidence_settles_a_number(folder, operations, products, demand):
    path = folder(operations="product;machine;time\n" + operations, products="product;demand\n" + products)
    assert read_plant(path).products[0].demand == demand


def test_a_file_saved_otherwise_is_no_evidence(folder, faults):
    path = folder(operations="product,machine,time\nA,Saw,0.5", products="product;demand\nA;1,200")
    assert "ambiguous" in faults(path)[0]


def test_a_group_of_numbered_machines_is_no_evidence(folder):
    path = folder(operations=SIMPLE + "A,1,1,1.125\nA,1,2,3", settings='setting,value\ntogether,"1,2"')
    assert read_plant(path).products[0].operations[0].time == F(9, 8)


@pytest.mark.parametrize("written", ["0:01:30", "00:01:30.000", "0 days 00:01:30", "90 s", "1.5min", "0.025 h", "1.5"])
def test_durations_take_the_time_unit(folder, written):
    path = folder(operations=SIMPLE + f"A,1,Saw,{written}", settings="setting,value\ntime_unit,min\nhorizon,40:00:00")
    plant = read_plant(path)
    assert (plant.products[0].operations[0].time, plant.settings.horizon) == (F(3, 2), 2400)
    assert read_plant(path, time_unit="hours").settings.horizon == 40


def test_durations_need_no_unit_where_all_times_are_durations(folder):
    plant = read_plant(folder(operations=SIMPLE + "A,1,Saw,0:01:30", settings="setting,value\nhorizon,8:00:00"))
    assert (plant.settings.horizon, plant.settings.time_unit) == (480, "minutes")
    assert "counted in minutes" in plant.warnings[0]


def test_a_header_in_another_unit_is_converted_aloud(folder):
    plant = read_plant(folder(operations="part,qty,resource,Run time [s]\nA,1,Saw,90"), time_unit="minutes")
    assert plant.products[0].operations[0].time == F(3, 2)
    assert "converted from seconds" in plant.warnings[0]


@pytest.mark.parametrize(
    "columns",
    [
        {"product": "Teil", "machine": "Platz", "time": "Zeit (min)"},
        {"Teil": "product", "Platz": "machine", "Zeit": "time"},
        ["product=Teil", "machine=platz", "time=Zeit"],
        "product=Teil, machine=Platz; time=Zeit",
    ],
)
def test_other_headers_are_mapped(folder, columns):
    assert read_plant(folder(operations="Teil,demand,step,Platz,Zeit (min)\n" + BODY), columns=columns) == PLANT


def test_a_mapping_wins_over_a_name_and_a_flag_over_the_setting(folder, faults):
    path = folder(operations=SIMPLE[:-1] + ",t1,t2\nA,1,Saw,1,2,3", settings="setting,value\ncolumns,time=t1")
    assert read_plant(path).products[0].operations[0].time == 2
    assert read_plant(path, columns={"time": "t2"}).products[0].operations[0].time == 3
    assert 'no table has the header "t3"' in faults(path, columns={"time": "t3"})[0]
    assert 'Did you mean "time"?' in faults(path, columns={"tme": "t1"})[0]


@pytest.mark.parametrize(
    ("shown", "minutes"), [("12:01:30 AM", F(3, 2)), ("01:00:00 am", 60), ("12:00:00 PM", 720), ("1:30:00 PM", 810)]
)
def test_a_time_cell_that_was_saved_as_a_time_of_day(folder, shown, minutes):
    plant = read_plant(folder(operations=SIMPLE + f"A,1,Saw,{shown}"), time_unit="minutes")
    assert plant.products[0].operations[0].time == minutes


def test_a_column_of_units_is_converted(folder):
    operations = SIMPLE[:-1] + ",unit\nA,1,Saw,90,s"
    plant = read_plant(
        folder(operations=operations, settings="setting,value,unit\nhorizon,2,h\nstation_cost,5,EUR\ntime_unit,min,")
    )
    assert (plant.products[0].operations[0].time, plant.settings.horizon, plant.settings.station_cost) == (
        F(3, 2),
        120,
        5,
    )


@pytest.mark.parametrize(
    ("header", "doubt"),
    [
        ("product,demand,machine,time (pcs/h)", "are read in hours"),
        ("product,demand (miles),machine,time", "is not scaled"),
        ("product,demand,machine,time [d]", "24 hours each"),
        ("product,demand,machine,time (pcs/shift)", "is not scaled"),
        ("Material,demand,machine,time,Part name", '"Material" and "Part name", the first is read'),
        ("Part no,demand,machine,time (min/pc),Part name", ""),
    ],
)
def test_a_doubtful_header_gets_a_warning(folder, header, doubt):
    warnings = read_plant(folder(operations=header + "\nA,1,Saw,2")).warnings
    assert [doubt in warning for warning in warnings] == [True] * bool(doubt)


@pytest.mark.parametrize("prefix", ["plant-", "My plant - "])
def test_sheets_saved_under_the_workbooks_name(folder, prefix):
    tables = {"Operations": "product,machine,time\nA,Saw,2", "Products": "product,demand\nA,7", "Notes": "none"}
    plant = read_plant(folder(**{prefix + name: text for name, text in tables.items()}))
    assert (plant.products[0].demand, plant.warnings) == (7, ())


@pytest.mark.parametrize("title", ["2026-05-01", "[Plant 4] routings"])
def test_a_title_does_not_make_a_text_file_something_else(tmp_path, title):
    (tmp_path / "export.txt").write_text(f"{title}\n{CLEAN}", encoding="utf-16")
    assert read(tmp_path / "export.txt") == PLANT


def test_a_folder_with_only_a_workbook_points_to_it(workbook, faults):
    assert "plant.xlsx" in faults(workbook(operations=[]).parent)[0]


@pytest.mark.parametrize("horizon", ["8 h", "8:00:00", datetime.timedelta(hours=8)], ids=str)
@pytest.mark.parametrize(
    ("operations", "unit"),
    [(SIMPLE + "A,1,Saw,2", "min"), (SIMPLE + "A,1,Saw,0:02:00", None), (SIMPLE[:-1] + " (min)\nA,1,Saw,2", None)],
)
def test_a_flag_may_be_a_duration(folder, horizon, operations, unit):
    plant = read(folder(operations=operations), horizon=horizon, time_unit=unit)
    assert (plant.settings.horizon, plant.products[0].operations[0].time) == (480, 2)
    assert read(plant, cycle_time="90 s").settings.cycle_time == F(3, 2)
    with pytest.raises(InputError, match="already in minutes"):
        read(plant, time_unit="hours")


@pytest.mark.parametrize(("horizon", "message"), [("8 h", "nothing says which unit"), ("8:00", "ambiguous")])
def test_a_flag_that_is_a_duration_is_never_guessed(folder, horizon, message):
    with pytest.raises(InputError, match=f"horizon: .*{message}"):
        read(folder(operations=SIMPLE + "A,1,Saw,2"), horizon=horizon)


@pytest.mark.parametrize(
    ("settings", "flags", "places"),
    [
        ("", {}, ["operations.csv, row 2", "horizon", "station_cost"]),
        ("horizon,9", {"station_cost": 1}, ["operations.csv, row 2"]),
        ("horizon,x", {}, ["settings.csv, row 2", "operations.csv, row 2", "station_cost"]),
    ],
)
def test_missing_settings_are_reported_with_the_other_faults(folder, settings, flags, places):
    with pytest.raises(InputError) as refusal:
        read(folder(operations=SIMPLE + "A,1,Saw,x", settings="setting,value\n" + settings), **flags)
    assert [fault.place for fault in refusal.value.faults] == places
