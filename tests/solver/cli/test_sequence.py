import json
from collections import Counter

import openpyxl
import pytest
from typer.testing import CliRunner
from ucell.instances import read_design
from ucell.solver.cli.app import app


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*arguments):
    return CliRunner().invoke(app, ["sequence", *arguments])


def test_bare_demands_stay_text_in_every_file(tmp_path):
    done = run("--demand", '"=1+1"=2,<b>x</b>=1', "--demand", "C=1", "--json", "-o", "s.html", "-o", "s.xlsx")
    document = json.loads(done.stdout)
    assert (done.exit_code, document["format"], document["status"]) == (0, "ucell-sequence", "optimal")
    assert Counter(document["sequence"]) == {"=1+1": 2, "<b>x</b>": 1, "C": 1}
    assert "<bdi>&lt;b&gt;x&lt;/b&gt;</bdi>" in (tmp_path / "s.html").read_text(encoding="utf-8")
    name, *cards = openpyxl.load_workbook("s.xlsx")["board"][2]
    assert (name.value, name.data_type) == ("=1+1", "s")
    assert [bool(card.value) for card in cards] == [product == "=1+1" for product in document["sequence"]]


def test_a_plant_is_solved_and_sequenced(tmp_path):
    done = run("bikes", "--period", "8", "--threads", "1", "-o", "s.json", "-o", "s.xlsx", "-o", "s.html")
    assert done.exit_code == 0 and "Each product in one batch" in done.stdout
    saved = json.loads((tmp_path / "s.json").read_text())
    assert (len(saved["sequence"]), saved["status"], saved["design"]["cost"]) == (8, "optimal", 250)
    assert [set(s.machines) for s in read_design("s.json").stations] == [
        set(s.machines) for s in read_design("s.xlsx").stations
    ]
    loads = [row[2:] for row in openpyxl.load_workbook("s.xlsx")["cycle_loads"].iter_rows(min_row=2, values_only=True)]
    flat = [load for row in loads for load in row]
    assert sum(abs(load - sum(flat) / len(flat)) for load in flat) == pytest.approx(saved["imbalance"])
    assert (tmp_path / "s.html").read_text(encoding="utf-8").count("in each cycle: at most") == len(loads[0])
    again = json.loads(run("bikes", "--period", "8", "--from", "s.json", "--json").stdout)
    assert (again["imbalance"], again["rebalanced"]) == (saved["imbalance"], False)


def test_exit_statuses():
    assert run().exit_code == run("bikes", "--demand", "A=1").exit_code == 2
    done = run("bikes", "--max-stations", "1", "--json")
    assert (done.exit_code, json.loads(done.stdout)["imbalance"]) == (3, None)
