import codecs
import os
import re
import shutil
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import toy_methods as toy
from sources import ROOT
from ucell.instances import InputError, Plant, generate
from ucell.solver.studies import sweep
from ucell.solver.studies.study import read_study

RACK = 'sources = ["rack"]\n'


def test_the_runs_are_the_sources_times_the_grid(tmp_path):
    for name in ("b", "a", "[c]"):
        toy.write_problem(tmp_path / "plants" / f"{name}.json")
    text = """
        sources = ["rack", "plants/[c].json", "plants/*.json", { generate = "tight", machines = [8, 9], seed = 4 }]
        time_limit = "60"
        threads = "1"
        [grid]
        method = ["columns", "milp"]
        max_cell_size = [7, 8]
    """
    (tmp_path / "study.toml").write_bytes(codecs.BOM_UTF8 + text.replace("\n", "\r\n").encode())
    study = read_study(tmp_path / "study.toml", {})
    names = ["rack", "plants/[c].json", "plants/a.json", "plants/b.json", "tight-008-4", "tight-009-4"]
    assert [(run.instance.name, run.keys) for run in study.runs] == [
        (name, {"method": method, "max_cell_size": size})
        for name in names
        for method in ("columns", "milp")
        for size in (7, 8)
    ]
    assert [run.instance.content.limits.max_cell_size for run in study.runs[4:8]] == [7, 8, 7, 8]
    assert study.runs[-1].instance.content.transport == generate("tight", 9, 4).transport
    assert {run.options.time_limit for run in study.runs} == {60}
    assert len({run.fingerprint for run in study.runs}) == 24
    assert study.out == tmp_path / "results"


def test_python_values(tmp_path):
    grid = {"seed": np.arange(2), "cycle_time": [Fraction(1, 3)], "together": [[], [["1", "2"]]]}
    table = sweep(sources="rack-problem", grid=grid, out=tmp_path / "out", dry_run=True)
    assert table[["seed", "cycle_time", "together"]].to_numpy().tolist()[1] == [0, "1/3", '[["1", "2"]]']
    assert table["run"].nunique() == 4
    assert not (tmp_path / "out").exists()


def test_keywords_win_over_the_file_whether_fixed_or_varied(tmp_path):
    (tmp_path / "study.toml").write_text(RACK + "time_limit = 5\n[grid]\nseed = [1, 2]")
    for keys, runs in (({"seed": 3}, [(3, 5)]), ({"grid": {"time_limit": [6, 7]}}, [(0, 6), (0, 7)])):
        study = read_study(tmp_path / "study.toml", keys)
        assert [(run.options.seed, run.options.time_limit) for run in study.runs] == runs


@pytest.mark.skipif(os.name != "posix", reason="Windows can spell any name")
def test_a_folder_that_the_system_cannot_spell_is_refused():
    with pytest.raises(InputError, match="not a path"):
        sweep(sources="rack", out="\ud800")


def test_the_knobs_of_a_generated_source_make_classes():
    source = {"generate": "dense", "machines": 9, "seed": [1, 2], "flow_density": [0.25, 1]}
    runs = read_study({"sources": source}, {}).runs
    assert [(run.instance.name, run.listed.facts["class"]) for run in runs[1:3]] == [
        ("dense-009-2-flow_density0.25", "dense-009-flow_density0.25"),
        ("dense-009-1-flow_density1", "dense-009-flow_density1"),
    ]
    assert [len(run.instance.content.transport) for run in runs] == [9, 9, 36, 36]


def test_parts_and_parameters_in_a_grid():
    def runs(**keys):
        return read_study({"sources": "rack-problem", **keys}, {}).runs

    whole, ablated = runs(grid={"without": ["", ["heuristic", "core"]]})
    assert (whole.fingerprint, ablated.keys["without"]) == (runs()[0].fingerprint, "core,heuristic")
    assert ablated.fingerprint == runs(without="heuristic, core")[0].fingerprint != whole.fingerprint
    by_name = runs(parameters={"first_pool": 3}, grid={"parameters": {"cooling": [0.5, 0.6]}})
    as_sets = runs(grid={"parameters": [{"first_pool": 3, "cooling": 0.5}, "cooling=0.6,first_pool=3"]})
    assert [dict(run.options.parameters) for run in by_name] == [{"first_pool": 3, "cooling": c} for c in (0.5, 0.6)]
    assert [run.fingerprint for run in by_name] == [run.fingerprint for run in as_sets]


def test_several_grids_make_one_table():
    grids = [{"method": ["auto", "milp"]}, {"without": ["", "core"]}, {"sources": "bikes", "time_limit": 9}]
    runs = read_study({"sources": "rack-problem", "time_limit": 5, "grid": grids}, {}).runs
    assert [(run.instance.name, *run.keys.values()) for run in runs] == [
        ("rack-problem", "auto", "", 5),
        ("rack-problem", "milp", "", 5),
        ("rack-problem", "auto", "core", 5),
        ("bikes", "auto", "", 9),
    ]


def test_a_generated_plant():
    (run,) = read_study({"sources": {"generate": "clear", "machines": 10, "plant": True}}, {}).runs
    assert isinstance(run.instance.content, Plant)


def test_a_plant_without_its_horizon_is_refused(tmp_path):
    (tmp_path / "operations.csv").write_text("product,machine,time,demand\nrack,saw,1,5\n")
    with pytest.raises(InputError, match="horizon"):
        read_study({"sources": tmp_path / "operations.csv", "station_cost": 1}, {})


def test_a_pattern_does_not_match_the_sweeps_own_files(tmp_path):
    toy.write_problem(tmp_path / "toy.json")
    toy.write_problem(tmp_path / "results" / "runs" / "record.json")
    (tmp_path / "study.toml").write_text('sources = ["**/*.json"]')
    assert list(sweep(tmp_path / "study.toml", dry_run=True)["source"]) == ["toy.json"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (RACK + "time_limt = 5", 'no key "time_limt". Did you mean "time_limit"'),
        (RACK + "[grid]\nmax_cel_size = [5]", 'Did you mean "max_cell_size"'),
        (RACK + '[grid]\nout = "results"', "Move it above"),
        (RACK + "seed = 1\n[grid]\nseed = [1, 2]", "both fixed and in the grid"),
        (RACK + "seed = [1, 2]", "Move it to the grid"),
        (RACK + "[grid]\nseed = []", "no values"),
        (RACK + "[grid]\nseed = [1, 1]", "listed twice"),
        (RACK + '[grid]\nmethod = ["milp", "colums"]', 'Did you mean "columns"'),
        (RACK + "[grid]\nmax_cell_size = [6, -1]", "max_cell_size"),
        (RACK + 'method = "absent.py:solve"', "no script"),
        (RACK + "method = 3", "neither a name"),
        (RACK + 'engine = "cplex"', "no engine"),
        (RACK + "time_limit = nan", "time_limit"),
        (RACK + "gap = 5", "0 to 1"),
        (RACK + "threads = 0", "threads"),
        (RACK + 'start = "absent.json"', "absent.json"),
        (RACK + '[grid]\nwithout = ["", "heuristics"]', "no part"),
        (RACK + "[grid]\nparameters.cooling = [2]", "cooling"),
        (RACK + 'cuts = "absent.py:cut"', "cuts: there is no script"),
        (RACK + 'log_cuts = "no"', "true or false"),
        (RACK + "grid = [3]", "not a table"),
        ('sources = [{ files = "rack" }]', "a class"),
        ('sources = [{ generate = "tight", machines = 8, tightness = 2 }]', "tightness"),
        (RACK + "grid = 3", "not a table"),
        (RACK + "out = 3", "not a path"),
        (RACK + 'out = "study.toml"', "cannot be used as a folder"),
        (RACK + 'plots = "gif"', "not a format"),
        (RACK + f"[grid]\nseed = {list(range(400))}\ntime_limit = {list(range(1, 401))}", "160,000 runs"),
        ('sources = ["rack", "rak"]', 'Did you mean "rack"'),
        ('sources = ["plants/*.json"]', "no file matches"),
        ("sources = [3]", "not a source"),
        ("sources = []", "there are none"),
        ('sources = [{ generate = "tight", machine = 8 }]', 'Did you mean "machines"'),
        ('sources = [{ generate = "loose", machines = 8 }]', "loose"),
        ("sources = [rack]", "not valid TOML.*line 1"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_faulty_study_is_refused_before_anything_is_written(tmp_path, text, words):
    (tmp_path / "study.toml").write_text(text)
    with pytest.raises(InputError, match=words):
        sweep(tmp_path / "study.toml")
    assert [path.name for path in tmp_path.iterdir()] == ["study.toml"]


@pytest.mark.parametrize("path", sorted(ROOT.glob("scripts/studies/*/*.toml")), ids=lambda path: path.stem)
def test_the_shipped_studies_are_sound(path, tmp_path):
    if outside := set(re.findall(r'"(outside/[\w-]+)"', path.read_text())):  # plants that the user has to bring
        path = Path(shutil.copy(path, tmp_path))
        for folder in outside:
            shutil.copytree(ROOT / "instances" / "examples" / "bikes", tmp_path / folder)
    assert {run.options.engine for run in read_study(path, {}).runs} == {"scip"}
