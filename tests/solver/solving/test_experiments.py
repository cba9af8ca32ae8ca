"""What `solve` passes to a search for an experiment, and what it reports of it."""

import csv
import itertools
import json
from pathlib import Path

import pytest
import toy_methods as toy
from exhaustive import optimum, small_problem
from typer.testing import CliRunner
from ucell.decomposition.parameters import OFFERED, PARTS, Parameters
from ucell.instances import InputError, generate, read
from ucell.solver import Cut, FalseClaimError, solve
from ucell.solver.cli.app import app
from ucell.solver.solving.measuring import PART_SECONDS, Measured, summed_measures


@pytest.fixture
def problem(tmp_path):
    return read(toy.write_problem(tmp_path / "toy.json"))


def test_the_design_file_has_the_measures_and_ends_its_history_with_the_result(problem):
    result = solve(problem, method=toy.measured, log_cuts=True)
    document = json.loads(json.dumps(result.to_dict()))
    assert (document["root_bound"], document["cuts_by_family"]) == (0.5, {"core": 2, "no-good": 1})
    assert document["statistics"]["cuts"] == 3
    assert [document[name] is None for name in PART_SECONDS] == [False, True, True, True]
    assert [(step["cost"], step["bound"]) for step in document["history"]] == [
        (2.5, 0),
        (2.5, 0.5),
        (1, 0.5),
        (1, 1),
        (1, 1),
    ]
    times = [step["seconds"] for step in document["history"]]
    assert times == sorted(times) and times[-1] == result.seconds
    assert [(cut["family"], cut["reason"]) for cut in document["cut_log"]][-1] == ("no-good", "=why")


def test_what_does_not_apply_is_empty(problem):
    document = solve(problem, method=toy.defeatist).to_dict()
    assert [document[name] for name in ("root_bound", *PART_SECONDS)] == [None] * 5
    assert not {"cut_log", "rests_on"} & set(document) and "cuts" not in document["statistics"]
    assert document["history"] == [{"seconds": document["seconds"], "cost": None, "bound": None}]


def test_campaigns_add_up():
    first = Measured(root_bound=1, master_seconds=2, cuts_by_family={"core": 1}, rests_on={"cuts": ["a"]})
    second = Measured(root_bound=2, master_seconds=1, cuts_by_family={"core": 2}, rests_on={"cuts": ["a", "b"]})
    total = Measured(root_bound=3, master_seconds=3, cuts_by_family={"core": 3}, rests_on={"cuts": ["a", "b"]})
    assert Measured(**summed_measures([first, second])) == total
    assert summed_measures([first, Measured()])["root_bound"] is None


@pytest.mark.parametrize("engine", ["scip", "gurobi"])
def test_a_formulations_root_bound_is_from_before_it_branches(problem, engine):
    if engine == "gurobi":
        pytest.importorskip("gurobipy")
    branched = solve(generate("tight", 10, 1), method="milp", engine=engine, threads=1)
    assert branched.status == "optimal" and branched.root_bound <= branched.cost
    assert (branched.root_bound < branched.cost) == (branched.statistics["nodes"] > 1)
    assert solve(problem, method="milp", engine=engine).root_bound == 1


@pytest.mark.parametrize(
    ("without", "parameters"),
    [
        ("heuristic, enumeration", "cooling=1/2,first_pool=3"),
        (["enumeration", "", "heuristic"], {"cooling": 0.5, "first_pool": 3}),
    ],
)
def test_parts_and_parameters_reach_the_search(problem, without, parameters):
    seen = []
    solve(problem, method=seen.append, without=without, parameters=parameters)
    assert seen[0].without == {"heuristic", "enumeration"}
    assert (seen[0].parameters.generation.cooling, seen[0].parameters.enumeration.first_pool) == (0.5, 3)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"without": "heuristics"}, "no part"),
        ({"without": 3}, "no part"),
        ({"parameters": "cooling"}, "no value"),
        ({"parameters": "cooling=0.5,cooling=0.6"}, "twice"),
        ({"parameters": {"cooling": 7}}, "from 0.1 to 0.99"),
        ({"parameters": {"cooling": "fast"}}, "parameter cooling"),
        ({"cuts": [3]}, "cuts: 3 is not a function"),
        ({"pricers": "absent.py:price"}, "pricers: there is no script"),
        ({"method": toy.separating, "cuts": lambda point: [3]}, "Have it yield Cut"),
        ({"log_cuts": "yes"}, "true or false"),
    ],
)
def test_refusals(problem, options, words):
    with pytest.raises(InputError, match=words):
        solve(problem, **options)


def test_a_result_names_the_functions_that_were_called(problem):
    result = solve(problem, method=toy.separating, cuts=toy.at_most_three_cells, pricers=[toy.poor])
    assert (result.status, result.to_dict()["rests_on"]) == ("optimal", {"cuts": ["at_most_three_cells"]})
    assert "with your cut at_most_three_cells" in repr(result)
    assert result.remarks == ("The search ended without calling your poor.",)


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("alone", ["saw", "weld"])  # as in the design before the cut, and in the one after it
def test_a_cut_that_removes_a_valid_design_is_a_false_claim(problem, alone, seed):
    def mine(point):
        yield Cut(lambda cell: cell == {alone})

    with pytest.raises(FalseClaimError, match='the cut "mine" removes'):
        solve(problem, method=toy.separating, cuts=mine, seed=seed)


def triangles(point):
    for three in itertools.combinations(point.problem.times, 3):
        yield Cut(lambda cell, three=three: len(cell.intersection(three)) >= 2, limit=1)


def work_fits(point):
    yield Cut(lambda cell: sum(map(point.problem.times.get, cell)), per_station=point.problem.cycle_time)


def every_pair(pricing):
    return itertools.combinations(pricing.duals, 2)


@pytest.mark.parametrize(
    "options",
    [
        {"cuts": [triangles, work_fits], "pricers": every_pair, "without": "heuristic,subset-row"},
        {"parameters": {name: offer.least for name, offer in OFFERED.items()}},
        {"parameters": {name: offer.most for name, offer in OFFERED.items()}, "without": "heuristic"},
    ],
    ids=["own", "least", "most"],
)
def test_every_variant_is_exact(options):
    results = [solve(small_problem(seed), engine="scip", threads=1, time_limit=30, **options) for seed in range(12)]
    for result in results:
        best = optimum(result.problem)
        assert (result.status, result.exact_cost) == ("infeasible" if best is None else "optimal", best)
    assert ("cuts" in options) == any(result.cuts_by_family.get("triangles") for result in results)


@pytest.mark.parametrize("method", ["columns", "benders", "sequential", "milp"])
def test_the_measures_agree_with_one_another(method):
    result = solve(generate("strict", 10, 1), method=method, engine="scip", threads=1, log_cuts=True)
    assert sum(result.cuts_by_family.values()) == result.statistics.get("cuts", 0) == len(result.cut_log)
    assert 0 < sum(getattr(result, name) or 0 for name in PART_SECONDS) <= result.seconds
    assert (result.pricing_seconds is None) == (method in ("benders", "milp"))
    assert ("cuts" in result.statistics, result.root_bound is None) == (method != "milp", method == "sequential")


def test_the_flags(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    toy.write_problem(tmp_path / "toy.json")
    (tmp_path / "toy.py").write_text("from toy_methods import *")

    def ucell(words):
        return CliRunner().invoke(app, f"solve toy.json {words}".split(), catch_exceptions=False)

    assert ucell("--method toy.py:measured --cut-log cuts.csv --without core --parameter cooling=0.5").exit_code == 0
    rows = list(csv.DictReader((tmp_path / "cuts.csv").read_text().splitlines()))
    assert [(row["family"], row["reason"]) for row in rows] == [("core", "'=why")] * 2 + [("no-good", "'=why")]
    done = ucell("--method toy.py:separating --cut toy.py:at_most_three_cells")
    assert "rests on your own cut at_most_three_cells" in done.stdout
    done = ucell("--method toy.py:separating --cut toy.py:one_cell")
    assert done.exit_code == 1 and 'false-claim: the cut "one_cell" removes' in done.stderr
    assert [ucell(words).exit_code for words in ("--without cor", "--parameter cooling=9", "--cut-log a.doc")] == [
        2
    ] * 3


def test_the_manual_has_every_part_and_parameter():
    page = (Path(__file__).parents[3] / "docs" / "reference" / "experiments.md").read_text(encoding="utf-8")
    assert [part for part in PARTS if f"\n| `{part}` |" not in page] == []
    for name, (group, least, most, _) in OFFERED.items():
        default = getattr(getattr(Parameters(), group), name)
        assert f"| `{name}` | {default:g} | {least:g} to {most:g} |" in page
