"""A sweep's folder, as the first release wrote it. If this fails, every user's finished runs would be made again."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
from ucell.instances import read_design
from ucell.solver import evaluate
from ucell.solver.studies import sweep, verify


@pytest.fixture
def folder(tmp_path):
    return Path(shutil.copytree(Path(__file__).parent / "stored" / "sweep-1", tmp_path / "sweep"))


def test_its_runs_are_found_done_and_give_the_same_table(folder):
    before = pd.read_csv(folder / "results" / "results.csv")
    assert list(sweep(folder / "study.toml", dry_run=True)["status"]) == ["optimal", "refused", "optimal", "feasible"]
    (folder / "results" / "results.csv").unlink()
    sweep(folder / "study.toml")
    pd.testing.assert_frame_equal(pd.read_csv(folder / "results" / "results.csv")[before.columns], before)
    assert (verify(folder / "results").faults, verify(folder / "results").designs) == ((), 3)


def test_its_designs_are_read(folder):
    table = sweep(folder / "study.toml", dry_run=True).dropna(subset="cost")
    for source, run, cost in table[["source", "run", "cost"]].to_numpy():
        design = read_design(folder / "results" / "designs" / f"{run}.json")
        assert evaluate(folder / source, design, cycle_time="31/3").cost == cost
    assert list(table["cost"]) == [1, 10, 10]


def test_fields_may_be_added_to_a_record(folder):
    for path in (folder / "results" / "runs").iterdir():
        record = json.loads(path.read_text(encoding="utf-8")) | {"added_later": 1}
        del record["peak_memory_mb"]
        path.write_text(json.dumps(record), encoding="utf-8")
    assert "to-do" not in set(sweep(folder / "study.toml", dry_run=True)["status"])
