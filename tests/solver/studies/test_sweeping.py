import json
import signal
import subprocess
import sys

import pandas as pd
import pytest
import toy_methods as toy
from ucell.instances import InputError, read, read_design
from ucell.instances.model.audit import audit
from ucell.solver.studies import sweep


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.setenv("TOY_FOLDER", str(tmp_path))
    toy.write_problem(tmp_path / "plants" / "toy.json")
    path = tmp_path / "study.toml"
    method = json.dumps(f"{toy.__file__}:gated")
    path.write_text(f'sources = ["plants/*.json"]\nmethod = {method}\nplots = "none"\n[grid]\nseed = [1, 2, 3]\n')
    return path


def seeds(folder):
    return [entry["seed"] for entry in toy.began(folder)]


def to_do(study, **keys):
    return list(sweep(study, dry_run=True, **keys)["status"] == "to-do")


@pytest.mark.parametrize(("ending", "status"), [(signal.SIGKILL, -9), (signal.SIGINT, 130), (signal.SIGTERM, 130)])
def test_a_stopped_sweep_leaves_no_process_and_is_taken_up_again(study, tmp_path, ending, status):
    (tmp_path / "shut-2").touch()
    with subprocess.Popen([sys.executable, "-m", "ucell.solver", "sweep", study, "-q"]) as first:
        try:
            toy.eventually(lambda: seeds(tmp_path) == [1, 2])
            with pytest.raises(InputError, match="another sweep"):
                sweep(study)
        finally:
            first.send_signal(ending)
    assert first.returncode == status
    toy.eventually(lambda: toy.all_ended(toy.began(tmp_path)[1]["pids"]))
    assert list(pd.read_csv(tmp_path / "results" / "results.csv")["seed"]) == [1]

    (tmp_path / "shut-2").unlink()
    (draft := tmp_path / "results" / "runs" / ".ucell-half.json").write_text('{"format": "ucell-')
    table = sweep(study, jobs=2)
    assert sorted(seeds(tmp_path)) == [1, 2, 2, 3]
    saved = pd.read_csv(tmp_path / "results" / "results.csv")
    assert saved[["source", "seed", "status", "cost", "bound"]].to_numpy().tolist() == [
        ["plants/toy.json", seed, "optimal", 1, 1] for seed in (1, 2, 3)
    ]
    assert list(saved.columns) == list(table.columns)
    assert not draft.exists()


def test_only_what_changed_or_was_damaged_runs_again(study, tmp_path):
    one = {"grid": {"seed": [1]}}
    (run,) = sweep(study, **one)["run"]
    record, design = (tmp_path / "results" / folder / f"{run}.json" for folder in ("runs", "designs"))
    kept = json.loads(record.read_text())
    assert (kept["options"]["seed"], kept["environment"]["versions"]["python"]) == (1, sys.version.split()[0])
    assert kept["environment"]["machine"]["cores"] >= 1
    assert audit(read(tmp_path / "plants" / "toy.json"), read_design(design)) == []

    assert to_do(study) == [False, True, True]
    assert to_do(study, grid={}, seed=1, jobs=2, station_cost="9/20", time_limit=600) == [False]
    for change in ({"station_cost": 0.5}, {"time_limit": 5}, {"method": toy.exact}, {"together": "saw,press"}):
        assert to_do(study, **one, **change) == [True]
    toy.write_problem(tmp_path / "plants" / "toy.json", press_to_weld=2)
    assert to_do(study, **one) == [True]
    toy.write_problem(tmp_path / "plants" / "toy.json")
    sweep(study, **one)
    assert seeds(tmp_path) == [1]

    record.write_text(json.dumps(kept | {"version": 2}))
    with pytest.raises(InputError, match="version 2"):
        sweep(study, **one)
    record.write_text(json.dumps(kept)[:100])
    assert to_do(study, **one) == [True]
    record.write_text(json.dumps(kept))
    design.unlink()
    assert to_do(study, **one) == [True]


def test_a_failure_is_kept_until_it_is_retried(study):
    keys = {"grid": {}, "method": toy.raising}
    assert list(sweep(study, **keys)["status"]) == ["crashed"]
    assert to_do(study, **keys) == [False]
    assert to_do(study, **keys, retry=True) == [True]


def test_the_plots_follow_the_grid_and_a_key_keeps_its_name(study, tmp_path):
    table = sweep(study, grid={"gap": [0, 0.5]}, method=toy.poor, plots="svg")
    assert (list(table["gap"]), list(table["final_gap"])) == ([0, 0.5], [1, 1])
    assert sorted(path.name for path in (tmp_path / "results" / "plots").iterdir()) == [
        "cost-against-gap.svg",
        "cost-and-bound.svg",
        "gap-profile.svg",
        "performance-profile.svg",
        "solved-over-time.svg",
    ]


def test_results_that_no_sweep_wrote_are_left_alone(study, tmp_path):
    (tmp_path / "results.csv").write_text("mine")
    with pytest.raises(InputError, match="no sweep's runs"):
        sweep(study, out=tmp_path)
    assert (tmp_path / "results.csv").read_text() == "mine"
