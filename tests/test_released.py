"""The two promises: a program written against a release keeps working, and what it stored opens whole.

Everything in `released/0.1.0` was written by that release, commit 2311026, from the bundled `bikes`. Never remake or
edit it: a later release gets a folder of its own.
"""

import json
import shutil
import sys
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
import released_names
from ucell import read, read_design, solve
from ucell.solver import evaluate, prepare
from ucell.solver.studies import sweep
from ucell.solver.whatif import check, tradeoff

RELEASE = Path(__file__).parent / "released" / "0.1.0"


def stored(name):
    return json.loads((RELEASE / name).read_text(encoding="utf-8"))


def accepts_calls_of(now, then):
    """Every parameter is as it was, and each new one is optional and takes no old one's position."""
    added = [parameter for parameter in now if parameter not in then]
    by_position = [parameter for parameter in then if parameter.startswith(("POSITIONAL", "VAR_POSITIONAL"))]
    optional = all("=" in parameter or parameter.startswith("VAR_") for parameter in added)
    return set(then) <= set(now) and now[: len(by_position)] == by_position and optional


def lost(then, now, but_for=(), path=""):
    """The places in a stored document whose value a new one lacks. The new one may have further keys."""
    if isinstance(then, dict) and isinstance(now, dict):
        missing = [f"{path}/{key}" for key in then if key not in now]
        kept = (key for key in then if key in now and key not in but_for)
        return missing + [place for key in kept for place in lost(then[key], now[key], but_for, f"{path}/{key}")]
    if isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        return [place for old, new in zip(then, now, strict=True) for place in lost(old, new, but_for, path)]
    return [] if then == now else [path]


def test_every_name_is_there_with_its_parameters():
    now = {path: released_names.parameters(value) for path, value in released_names.exports()}
    then = stored("names.json")["names"]
    assert [path for path in then if path not in now or not accepts_calls_of(now[path] or [], then[path] or [])] == []


def test_every_command_is_there_with_its_flags_and_defaults():
    then, now = stored("names.json")["commands"], released_names.commands()
    assert lost(then, now) == []
    assert [
        flag for name in then for flag, (needed, *_) in now[name].items() if needed and flag not in then[name]
    ] == []


def test_functions_and_sources_keep_their_fingerprints():
    """If a function has moved, give its first module in `_FIRST_HOMES`, or finished runs would be made again."""
    assert lost(stored("names.json")["fingerprints"], released_names.fingerprints()) == []


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="a user's function counts by its bytecode, here of 3.11")
def test_a_finished_sweep_has_nothing_left_to_run(tmp_path):
    folder = Path(shutil.copytree(RELEASE, tmp_path / "sweep"))
    before = pd.read_csv(folder / "results" / "results.csv")
    now = sweep(folder / "study.toml", dry_run=True)
    assert list(now["status"]) == list(before["status"]) == ["optimal", "feasible", "feasible", "unknown", "unknown"]
    assert list(now["run"]) == list(before["run"])
    assert list(now["seconds"]) == pytest.approx(list(before["seconds"]))


def test_plants_and_problems_open():
    plant = read(RELEASE / "plant")
    assert read(RELEASE / "plant.xlsx") == plant
    problem, prepared = read(RELEASE / "problem.json"), prepare(plant).problem
    assert problem.precedence == tuple(map(tuple, stored("problem.json")["precedence"]))
    assert replace(problem, precedence=()) == replace(prepared, precedence=())  # Stage 2 keeps more of a route's order


@pytest.mark.parametrize("name", ["design.json", "design.xlsx"])
def test_a_design_opens_and_measures_the_same(name):
    now = evaluate(RELEASE / "plant", read_design(RELEASE / name)).to_dict()
    of_the_search = ("status", "bound", "gap", "seconds", "engine", "method", "statistics")
    assert lost({key: value for key, value in stored("design.json").items() if key not in of_the_search}, now) == []


def test_new_files_say_what_the_stored_ones_do():
    plant, options = read(RELEASE / "plant"), {"engine": "scip", "threads": 1}
    may_differ = ("seconds", "engine", "statistics", "cells", "stations", "families", "metrics")  # among ties
    curve = tradeoff(plant, max_cells_per_station=1, **options)
    assert lost(stored("design.json"), solve(plant, **options).to_dict(), may_differ) == []
    assert lost(stored("tradeoff.json"), curve.to_dict(), may_differ) == []
    assert lost(stored("check.json"), check(plant, RELEASE / "design.json", max_stations=2).to_dict()) == []


def test_a_break_is_noticed():
    a, b, c = "POSITIONAL_OR_KEYWORD a", "POSITIONAL_OR_KEYWORD b=1", "POSITIONAL_OR_KEYWORD c=2"
    assert accepts_calls_of([a, b, c], [a, b])
    breaks = [[a], [a, c, b], [a, b, "KEYWORD_ONLY d"], [a, "POSITIONAL_OR_KEYWORD b=2"]]
    assert not any(accepts_calls_of(now, [a, b]) for now in breaks)
    assert lost({"a": [{"b": 1, "c": 2}], "d": 3}, {"a": [{"b": 0, "c": 2, "e": 4}]}) == ["/d", "/a/b"]
