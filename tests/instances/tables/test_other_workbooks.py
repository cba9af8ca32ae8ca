"""Workbooks other than .xlsx keep their units, errors and merged cells too."""

import struct
import zipfile
from fractions import Fraction as F
from pathlib import Path

import pytest
import xlwt
from ucell.instances.tables import read_plant

HEADER = ["product", "demand", "machine", "time"]
INPUTS = Path(__file__).parent / "inputs"
SPACES = " ".join(
    f'xmlns:{each}="urn:oasis:names:tc:opendocument:xmlns:{each}:1.0"' for each in ("office", "table", "text")
)


def steps(path):
    (product,) = read_plant(path, time_unit="minutes").products
    return [(step.machine, step.time) for step in product.operations]


def xls(path, *times):
    book = xlwt.Workbook()
    sheet = book.add_sheet("operations")
    for column, text in enumerate(HEADER):
        sheet.write(0, column, text)
    sheet.write_merge(1, len(times), 0, 0, "A")
    sheet.write(1, 1, 5)
    for row, (time, code) in enumerate(times, 1):
        sheet.write(row, 2, row, xlwt.easyxf(num_format_str="000"))
        sheet.write(row, 3, time, xlwt.easyxf(num_format_str=code))
    book.save(path / "plant.xls")
    return path / "plant.xls"


def rewritten(name, folder, part, change):
    with zipfile.ZipFile(INPUTS / name) as old, zipfile.ZipFile(folder / name, "w") as new:
        for member in old.namelist():
            new.writestr(member, change(old.read(member)) if member.endswith(part) else old.read(member))
    return folder / name


def ods(folder, *times, more=""):
    def text(value):
        return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'

    rows = ["".join(map(text, HEADER))]
    for attributes, shown in times:
        time = f"<table:table-cell {attributes}><text:p>{shown}</text:p></table:table-cell>"
        rows.append(f"{text('A')}{text(5)}{text('Saw')}{time}")
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows) + more
    table = f'<office:spreadsheet><table:table table:name="operations">{body}</table:table></office:spreadsheet>'
    content = f"<office:document-content {SPACES}><office:body>{table}</office:body></office:document-content>"
    return rewritten("open-document.ods", folder, "content.xml", lambda _: content)


def test_an_xls_workbook_has_its_formats(tmp_path):
    path = xls(tmp_path, (30, '0" s"'), (90 / 86400, "mm:ss"), (2, "General"))
    assert steps(path) == [("001", F(1, 2)), ("002", F(3, 2)), ("003", 2)]


def test_an_ods_workbook_has_its_formats(tmp_path):
    empty = (
        '<table:table-row table:number-rows-repeated="1048000"><table:table-cell table:number-columns-repeated="999"/>'
    )
    path = ods(
        tmp_path,
        ('office:value-type="float" office:value="0.051"', "0,05 Std."),
        ('office:value-type="time" office:time-value="PT30H00M30S"', "30:00:30"),
        more=f"{empty}</table:table-row>",
    )
    assert steps(path) == [("Saw", F("3.06")), ("Saw", F("1800.5"))]


def test_formulas_without_a_value_are_named(tmp_path, faults):
    assert "row 2: time is a formula with no stored value" in faults(xls(tmp_path, (xlwt.Formula("1+2"), "General")))[0]
    failed = ods(tmp_path, ('table:formula="of:=1/0" office:value-type="string"', "#DIV/0!"))
    assert "row 2: time is the error #DIV/0!" in faults(failed)[0]
    zero = ('table:formula="of:=1+2" office:value-type="float" office:value="0"', 0)
    assert "row 2: time is a formula whose stored value is 0" in read_plant(ods(tmp_path, zero)).warnings[0]
    computed = ('table:formula="of:=1+2" office:value-type="float" office:value="3"', 3)
    assert read_plant(ods(tmp_path, zero, computed)).warnings == ()


def test_an_error_in_a_binary_workbook_is_no_empty_cell(tmp_path, faults):
    def with_error(sheet):
        at = sheet.index(struct.pack("<d", 1.2)) - 10  # a number's record is 16 bytes, and an error's 9
        return sheet[:at] + b"\x03\x09" + sheet[at + 2 : at + 10] + b"\x2a" + sheet[at + 18 :]

    assert (
        "row 7: time is the error #N/A"
        in faults(rewritten("binary-workbook.xlsb", tmp_path, "sheet1.bin", with_error))[0]
    )


def test_a_cell_in_the_far_corner_is_refused_before_memory_is_spent(tmp_path, faults):
    far = '<table:table-row table:number-rows-repeated="1000000"><table:table-cell/></table:table-row><table:table-row>'
    far += '<table:table-cell table:number-columns-repeated="16000"/><table:table-cell office:value-type="float"/>'
    assert "more than 20,000,000 cells" in faults(ods(tmp_path, more=f"{far}</table:table-row>"))[0]


@pytest.mark.parametrize("name", ["old-workbook.xls", "open-document.ods", "binary-workbook.xlsb"])
def test_a_workbook_that_is_cut_short(tmp_path, faults, name):
    (tmp_path / name).write_bytes((INPUTS / name).read_bytes()[:1300])
    assert "damaged" in faults(tmp_path / name)[0]
