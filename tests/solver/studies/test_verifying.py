import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
import toy_methods as toy
from typer.testing import CliRunner
from ucell.instances import InputError, generate_plant
from ucell.solver.cli.app import app
from ucell.solver.studies import plot_cost_and_bound, sweep, verify
from ucell.solver.studies.runs import TABLE_FILES

SCRIPT = """import os, pathlib
from helper import measured, separating, at_most_three_cells
pathlib.Path(os.environ["TOY_FOLDER"], "ran").touch()
def mine(search):
    (separating if search.cuts else measured)(search)
"""
STUDY = """sources = [{ files = "toy.json", class = "toys" }]
method = "mine.py:mine"
plots = "none"
[[grid]]
without = "core"
parameters.cooling = [0.5]
[[grid]]
cuts = "mine.py:at_most_three_cells"
[[grid]]
sources = ["plant"]
method = "milp"
engine = "scip"
"""


@pytest.fixture(scope="module")
def swept(tmp_path_factory):
    """The results alone: all that they were made from is gone."""
    home = tmp_path_factory.mktemp("home")
    toy.write_problem(home / "toy.json")
    generate_plant("tight", 5).write(home / "plant")
    for name, text in {"mine.py": SCRIPT, "helper.py": "from toy_methods import *", "study.toml": STUDY}.items():
        (home / name).write_text(text)
    (home / "results").mkdir()
    (home / "results" / "summary.md").write_text("my own")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TOY_FOLDER", str(home))
        sweep(home / "study.toml", jobs=2)
    moved = shutil.move(home / "results", tmp_path_factory.mktemp("away"))
    shutil.rmtree(home)
    return Path(moved)


@pytest.fixture
def folder(swept, tmp_path, monkeypatch):
    monkeypatch.setenv("TOY_FOLDER", str(tmp_path))
    return Path(shutil.copytree(swept, tmp_path / "moved"))


def runs(folder):
    return list(pd.read_csv(folder / "results.csv")["run"])


def edit(path, **changes):
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))


def test_the_table_and_the_record_have_the_measures(swept):
    first, second, third = pd.read_csv(swept / "results.csv").astype(object).fillna("").to_dict("records")
    names = ["class", "without", "parameters.cooling", "root_bound", "root_gap", "final_cuts", "cuts_core"]
    assert [first[name] for name in names] == ["toys", "core", 0.5, 0.5, 0.5, 3, 2]
    assert [second[name] for name in ("rests_on", "root_bound", "master_seconds")] == [
        "cut at_most_three_cells",
        "",
        "",
    ]
    assert (third["class"], third["pricing_seconds"], third["root_bound"]) == ("plant", "", third["cost"])
    record = json.loads((swept / "runs" / f"{first['run']}.json").read_text())
    assert (record["options"]["parameters"], record["history"][-1]["bound"]) == ({"cooling": 0.5}, 1)
    cost, bound, *_ = plot_cost_and_bound(swept / "designs" / f"{first['run']}.json").axes[0].lines
    assert (list(cost.get_ydata()), list(bound.get_ydata())) == ([2.5, 2.5, 1, 1, 1], [0, 0.5, 0.5, 1, 1])


def test_the_folder_holds_what_it_was_made_from(swept):
    kept = {path.name: path.read_text() for path in (swept / "provenance").rglob("*.*")}
    assert (kept["study.toml"], kept["mine.py"]) == (STUDY, SCRIPT)
    assert {"helper.py", "operations.csv"} <= set(kept) and "pyscipopt" in json.loads(kept["study.json"])["versions"]
    assert (swept / "summary-yours-1.md").read_text() == "my own"


def test_a_moved_folder_is_audited_and_its_tables_rebuilt_with_no_script_run(folder, swept, tmp_path):
    assert (verify(folder).faults, verify(folder).notes) == ((), ())
    for name in TABLE_FILES:
        (folder / name).unlink()
    done = CliRunner().invoke(app, ["verify", str(folder)], catch_exceptions=False)
    assert (done.exit_code, done.stdout) == (0, "All holds: 3 sound runs, 3 valid designs.\n")
    assert all((folder / name).read_bytes() == (swept / name).read_bytes() for name in TABLE_FILES)
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("places", "changes", "words"),
    [
        ("designs", {"cells": [["saw", "press", "weld"]]}, "not valid"),
        ("designs", {"cells": [["saw"], ["press", "weld"]]}, "costs 2.5, not 1"),
        ("designs", {"cells": []}, "there are none"),
        ("runs", {"seconds": 0.0}, "differ in seconds"),
        ("runs", {"cost": "low"}, "differ in cost"),
        ("runs", {"metrics": 3}, "damaged"),
        ("runs", {"format": "other"}, "missing or damaged"),
        ("runs", {"status": "crashed"}, "has a result"),
        ("runs designs", {"cost": 0.5, "bound": 0.5}, "costs 1.0, not 0.5"),
        ("runs designs", {"bound": 0.75}, "optimal at cost 1.0, but its bound is 0.75"),
        ("runs designs", {"bound": 2}, "bound 2 is not one"),
        ("runs designs", {"root_bound": 2}, "root bound"),
        ("runs designs", {"gap": 0.5}, "its gap"),
        ("runs designs", {"status": "unknown"}, "has a design"),
    ],
)
def test_a_changed_run_is_named_and_the_tables_are_left(folder, swept, places, changes, words):
    run = runs(folder)[0]
    for place in places.split():
        edit(folder / place / f"{run}.json", **changes)
    found = verify(folder)
    assert words in found.faults[0] and all(f"run {run} (toy.json" in fault for fault in found.faults)
    assert len(found.table) == 2 and runs(folder) == runs(swept)


def test_a_consistent_lie_is_contradicted_by_another_run(folder):
    for place in ("runs", "designs"):
        edit(folder / place / f"{runs(folder)[1]}.json", cells=[["saw"], ["press", "weld"]], cost=2.5, bound=2.5)
    done = CliRunner().invoke(app, ["verify", str(folder), "--json"], catch_exceptions=False)
    (fault,) = json.loads(done.stdout)["faults"]
    assert done.exit_code == 1 and "is above the cost 1.0" in fault and "your cut at_most_three_cells" in fault


def test_changed_instances_are_faults_and_a_changed_script_is_a_note(folder):
    next((folder / "provenance").rglob("mine.py")).write_text("")
    assert verify(folder).valid and "mine.py" in verify(folder).notes[0]
    next((folder / "provenance").rglob("operations.csv")).write_text("")
    assert [runs(folder)[2] in fault for fault in verify(folder).faults] == [True]
    for path in (folder / "provenance" / "instances").glob("*.json"):
        edit(path, station_cost=7)
    assert sum("not the problem that was solved" in fault for fault in verify(folder).faults) == 3


@pytest.mark.parametrize(("name", "column"), [("results.csv", "cost"), ("summary.csv", "proven")])
def test_a_changed_table_is_a_fault_and_is_mended(folder, name, column):
    table = pd.read_csv(folder / name)
    table.loc[0, column] = 0
    table.to_csv(folder / name, index=False)
    (fault,) = verify(folder).faults
    assert name in fault and f"{column} was" in fault and verify(folder).valid


def test_the_designs_of_an_earlier_grid_are_audited_too(folder):
    path, run = folder / "provenance" / "study.json", runs(folder)[0]
    edit(path, runs=json.loads(path.read_text())["runs"][1:])
    edit(folder / "designs" / f"{run}.json", cells=[["saw", "press", "weld"]])
    assert f"run {run}: its design is not valid" in verify(folder).faults[0]


def test_nothing_outside_the_folder_is_written(folder, tmp_path):
    (mine := tmp_path / "mine.md").write_text("mine")
    (folder / "results.md").unlink()
    (folder / "results.md").symlink_to(mine)
    assert "is a link" in verify(folder).notes[0] and mine.read_text() == "mine"


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"version": 2}, "Upgrade"),
        ({"runs": []}, "damaged"),
        ({"runs": [3]}, "damaged"),
        ({"files": {"../a": ""}}, "damaged"),
    ],
)
def test_a_folder_that_cannot_be_read_is_refused(folder, changes, words):
    edit(folder / "provenance" / "study.json", **changes)
    with pytest.raises(InputError, match=words):
        verify(folder)
    with pytest.raises(InputError, match="not a sweep's folder"):
        verify(folder / "runs")
