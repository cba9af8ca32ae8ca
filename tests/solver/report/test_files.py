import json
from dataclasses import replace

import openpyxl
import pytest
from drawn import HOSTILE, filled, numbered, routed, scattered
from ucell.instances import Design, InputError, read_design
from ucell.solver.report import files, workbook
from ucell.solver.solving.result import of_campaigns
from ucell.solver.whatif import check


@pytest.fixture(scope="module")
def result():
    return filled(routed(HOSTILE, HOSTILE, name="=2+2"))


def saved(result, tmp_path):
    result.write(tmp_path / "design.xlsx")
    return openpyxl.load_workbook(tmp_path / "design.xlsx")


@pytest.mark.parametrize("name", ["design.json", "design.xlsx", "DESIGN.XLSX"])
def test_a_saved_design_reads_back(result, tmp_path, name):
    result.write(tmp_path / name)
    assert read_design(tmp_path / name) == result.design


def test_the_design_file_is_the_results_dictionary(result, tmp_path):
    result.write(tmp_path / "design.json")
    assert json.loads((tmp_path / "design.json").read_text()) == result.to_dict()


@pytest.mark.parametrize("name", ["design.pdf", "design", *(f"missing/design{suffix}" for suffix in files.SUFFIXES)])
def test_a_bad_path_is_refused(result, tmp_path, name):
    with pytest.raises(InputError, match=r"End the name in|folder does not exist"):
        result.write(tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_a_failure_leaves_the_old_report(result, tmp_path, monkeypatch):
    (tmp_path / "report.html").write_text("old")
    monkeypatch.setattr(files, "report_html", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        result.write(tmp_path / "report.html")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_each_table_has_a_sheet_with_widths_formats_and_a_frozen_header(result, tmp_path):
    book = saved(result, tmp_path)
    assert book.sheetnames == ["summary", *result.tables, "busiest", "from_to", "settings"]
    for name, table in result.tables.items():
        shown = ("station", "side", "machine", "time") if name == "stations" else tuple(table.columns)
        assert next(book[name].values) == shown
        assert book[name].max_row == len(table) + 1
        assert book[name].freeze_panes == "A2"
    assert book["cells"].column_dimensions["B"].width > max(map(len, HOSTILE))
    assert book["cells"]["B2"].number_format == "@"
    assert [cell.number_format for cell in book["machines"][2]][8] == "0.0%"
    assert dict(book["summary"].values)["cost"] == result.cost
    assert ("station_cost", 50, "given") in book["settings"].values


def test_users_text_stays_text_in_the_workbook(result, tmp_path):
    cells = [cell for sheet in saved(result, tmp_path) for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert {*HOSTILE, "=2+2"} <= {cell.value for cell in cells}


def test_an_edited_workbook_gives_the_edited_design(tmp_path):
    book = saved(scattered(numbered(4), 2, 1), tmp_path)
    book["cells"]["A3"] = 2
    del book["stations"]
    book.save(tmp_path / "design.xlsx")
    design = read_design(tmp_path / "design.xlsx")
    assert (design.cells, design.stations) == ((("M1",), ("M2", "M3", "M4")), ())


def test_a_table_too_long_for_a_sheet_goes_on_in_the_next(result, tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 30)
    book = saved(result, tmp_path)
    assert book["lots"].max_row == 31
    assert book["lots 2"].max_row - 1 == len(result.tables["lots"]) - 30


def test_a_workbook_without_a_design_has_the_verdict(result, tmp_path):
    bare = replace(result, status="infeasible", design=None, exact_cost=None, families=(), metrics={})
    book = saved(bare, tmp_path)
    assert dict(book["summary"].values)["status"] == "infeasible"
    assert book["cells"].max_row == 1


def test_campaigns_are_told_apart_by_a_column(tmp_path):
    result = filled(routed(numbered(6), numbered(5, "P{}"), cycles="split"))
    book = saved(result, tmp_path)
    for name in ("cells", "settings"):
        assert {row[0] for row in book[name].values} - {None} == {"campaign", *range(1, len(result.campaigns) + 1)}


@pytest.mark.parametrize("lost", [{0}, {1}, {0, 2}, {1, 2}])
def test_a_campaign_without_a_design_keeps_its_place(tmp_path, lost):
    whole = filled(routed(numbered(6), numbered(5, "P{}"), cycles="split"))
    parts = [
        replace(part, status="unknown", design=None, exact_cost=None, families=(), metrics={}) if at in lost else part
        for at, part in enumerate(whole.campaigns)
    ]
    book = saved(of_campaigns(whole.preparation, parts), tmp_path)
    assert [row[1] for row in book["campaigns"].values] == ["status", *(part.status for part in parts)]
    assert read_design(tmp_path / "design.xlsx") == tuple(part.design or Design(()) for part in parts)
    faults = check(whole.preparation, tmp_path / "design.xlsx").faults
    assert faults == tuple(f"in campaign {at + 1}, there are no cells" for at in sorted(lost))
