import datetime
from fractions import Fraction as F

import pytest
from ucell.instances.tables import read_plant
from ucell.instances.tables.grids import workbook as workbook_module

HEADER = ["product", "demand", "machine", "time"]


def only_operation(path, **options):
    ((operation,),) = [product.operations for product in read_plant(path, **options).products]
    return operation


def formatted(reference, code):
    return lambda book: setattr(book["operations"][reference], "number_format", code)


def test_a_planners_workbook_gives_the_clean_plant(workbook, folder):
    def merge(book):
        for span in ("B2:F2", "B5:B6", "C5:C6", "D6:D7"):
            book["Routing 2026"].merge_cells(span)

    routing = [
        [],
        [None, "Routings"],
        [],
        [None, "Material", "Quantity", "Work Center", None, "Run Time", "Remark"],
        [None, "007", "1,200", 12.0, None, " 1.25 ", "=1/0"],
        [None, None, None, "NA", None, 0.1 * 3, datetime.date(2026, 1, 1)],
        [None, "1E5", 30, None, None, 2],
    ]
    sheets = {
        "Notes": [["product", "owner"]],
        "Routing 2026": routing,
        "SETTINGS": [["Setting", "Value"], ["horizon", 8]],
    }
    clean = folder(
        operations="product,demand,machine,time\n007,1200,12,1.25\n007,1200,NA,0.3\n1E5,30,NA,2",
        settings="setting,value\nhorizon,8",
    )
    assert read_plant(workbook(merge, **sheets)) == read_plant(clean)


@pytest.mark.parametrize(
    ("value", "code", "minutes"),
    [
        (datetime.time(0, 1, 30), "h:mm:ss", F(3, 2)),
        (datetime.timedelta(hours=40, seconds=20), "[h]:mm:ss", F(7201, 3)),
        (1.5 / 86400, "mm:ss.0", F(1, 40)),
        (0.5, "[$-F400]h:mm:ss\\ AM/PM", 720),
        (0.5, '0.0 "hours"', 30),
        (5, '0.0" h/100 Stk";"-"', 3),
        (120, 'General" pcs/h"', F(1, 2)),
        (30, "0 s", F(1, 2)),
        (0.5, "[Red]#,##0.00\\ \\m\\i\\n", F(1, 2)),
        (0.5, "0.00E+00", F(1, 2)),
        (40 / 60, "General", F(2, 3)),
        (0.123456789012345, "General", F("0.123456789012345")),
    ],
)
def test_the_format_tells_a_time_from_a_number(workbook, value, code, minutes):
    path = workbook(formatted("D2", code), operations=[HEADER, ["A", 1, "Saw", value]])
    assert only_operation(path, time_unit="minutes").time == minutes


def test_times_stored_as_iso_text(workbook):
    rows = [HEADER, ["A", 1, "Saw", datetime.time(0, 1, 30)]]
    path = workbook(lambda book: setattr(book, "iso_dates", True), operations=rows)
    assert only_operation(path, time_unit="seconds").time == 90


def test_an_id_keeps_the_zeros_that_its_format_shows(workbook):
    assert only_operation(workbook(formatted("C2", "000"), operations=[HEADER, ["A", 1, 7, 1]])).machine == "007"


def test_a_formula_gives_its_stored_value(workbook):
    stored = [
        ("<f>1+1</f><v />", "<f>1+1</f><v>2</v>"),
        ('<c r="C2"><f>Z1</f><v />', '<c r="C2" t="str"><f>Z1</f><v>Saw</v>'),
        ('<c r="E2"><f>Z2</f><v />', '<c r="E2" t="str"><f>Z2</f><v></v>'),
        ("<f>1-1</f><v />", "<f>1-1</f><v>0</v>"),
    ]
    rows = [[*HEADER, "after", "operator_time"], ["A", 1, "=Z1", "=1+1", "=Z2", "=1-1"]]
    operation = only_operation(workbook(xml=stored, operations=rows))
    assert (operation.machine, operation.time, operation.operator_time) == ("Saw", 2, 0)


def test_text_in_several_fonts_and_cells_without_references(workbook):
    runs = "<r><t>Big </t></r><r><rPr><b/></rPr><t>saw</t></r><rPh><t>guide</t></rPh>"
    xml = [("<t>Saw</t>", runs), *((f' r="{column}2"', "") for column in "ABCD"), ('<row r="2"', "<row")]
    assert only_operation(workbook(xml=xml, operations=[HEADER, ["A", 1, "Saw", 1]])).machine == "Big saw"


@pytest.mark.parametrize(
    ("row", "xml", "message"),
    [
        (["A", 1, "Saw", "=1+1"], [], "time is a formula with no stored value"),
        (["A", 1, "Saw", "=1+1"], [("<v />", "<v>0</v>")], "time is a formula with no stored value"),
        (["A", 1, "Saw", "#DIV/0!"], [], "time is the error #DIV/0!"),
        (["A", 1, datetime.date(2026, 1, 2), 1], [], "machine is a date"),
        (["A", datetime.time(1), "Saw", 1], [], "1:00:00 is a time, not a number"),
        (["A", 1, "Saw", True], [], '"TRUE" is not a number'),
        (["A", 1, "Saw", datetime.time(0, 1)], [], "Set time_unit"),
    ],
)
def test_a_cell_that_cannot_be_used(workbook, faults, row, xml, message):
    (fault,) = faults(workbook(xml=xml, operations=[HEADER, row]))
    assert fault.startswith('plant.xlsx, sheet "operations", row 2') and message in fault


def test_a_group_across_cells_is_not_cut_short(workbook, faults):
    settings = [["setting", "value"], ["horizon", 8, "hours"], ["together", "Saw", "Weld"]]
    (fault,) = faults(workbook(operations=[HEADER, ["A", 1, "Saw", 1]], settings=settings))
    assert "row 3: together goes on in the next column" in fault


def test_files_that_are_not_what_their_names_say(tmp_path, workbook, faults):
    whole = workbook(operations=[HEADER, ["A", 1, "Saw", 1]]).read_bytes()
    files = {
        "old.xls": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(512),
        "cut.xlsx": whole[:-100],
        "renamed.xls": whole,
        "text.xls": "product\tdemand\tmachine\ttime\nA\t1\tSaw\t1".encode("utf-16"),
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    assert "damaged" in faults(tmp_path / "old.xls")[0]
    assert "damaged" in faults(tmp_path / "cut.xlsx")[0]
    assert read_plant(tmp_path / "renamed.xls") == read_plant(tmp_path / "text.xls")
    assert "damaged" in faults(workbook(xml=[("</sheetData>", "")], operations=[HEADER]))[0]


def test_the_limit_is_on_the_unpacked_size(workbook, faults, monkeypatch):
    path = workbook(operations=[HEADER, *[["A", 1, "Saw" * 10_000, 1]] * 4], notes=[["x" * 30_000, "y" * 30_000]])
    monkeypatch.setattr(workbook_module, "MAX_FILE_BYTES", 5 * path.stat().st_size)
    assert "unpacks to" in faults(path)[0]
