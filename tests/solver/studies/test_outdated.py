"""A sweep of the first release, on plants that it read wrongly: a revisit, and set-ups. Its third plant was right."""

import json
import shutil
from pathlib import Path

import pytest
from ucell.instances import read_design
from ucell.solver.studies import sweep
from ucell.solver.whatif import check

STORED = Path(__file__).parent / "stored" / "corrected-1"
SETTINGS = {"horizon": 45, "station_cost": 1}


def design_of(name):
    records = (json.loads(path.read_bytes()) for path in (STORED / "results" / "runs").iterdir())
    return next(STORED / "results" / "designs" / f"{r['fingerprint']}.json" for r in records if r["source"] == name)


def test_only_runs_of_a_changed_problem_are_made_again(tmp_path):
    study = shutil.copytree(STORED, tmp_path / "sweep") / "study.toml"
    assert list(sweep(study, dry_run=True)["status"]) == ["to-do", "to-do", "optimal"]
    sweep(study)
    assert list(sweep(study, dry_run=True)["status"]) == ["optimal"] * 3
    (kept,) = (study.parent / "results" / "designs" / "superseded").iterdir()
    assert kept.read_bytes() == design_of("loop.csv").read_bytes()


@pytest.mark.parametrize(
    ("name", "from_file", "reasons"),
    [
        ("loop.csv", True, ["which made it, lost part of a route's order"]),
        ("loop.csv", False, ["if it made this design, lost part of a route's order"]),
        (
            "setups.csv",
            True,
            ['"Saw" had a workload of 10 and now has 20; "Turn" had 1 machine and now has 2', "Set-ups"],
        ),
        ("setups.csv", False, ["set setups to ignore"]),
        ("back.csv", True, []),
    ],
)
def test_check_says_why_an_old_design_no_longer_fits(name, from_file, reasons):
    found = check(STORED / name, design_of(name) if from_file else read_design(design_of(name)), **SETTINGS)
    assert found.valid == (not reasons)
    assert all(reason in change for reason, change in zip(reasons, found.changes, strict=True))


def test_the_remedy_for_setups_makes_the_old_design_fit():
    assert check(STORED / "setups.csv", design_of("setups.csv"), setups="ignore", **SETTINGS).valid
