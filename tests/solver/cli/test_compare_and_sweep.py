import json

import pytest
import toy_methods as toy
from typer.testing import CliRunner
from ucell.solver.cli.app import app


@pytest.fixture
def ucell(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    toy.write_problem(tmp_path / "[bold]a_b.json")
    (tmp_path / "toy.py").write_text("from toy_methods import boastful, exact, poor")
    return lambda words: CliRunner().invoke(app, words.split(), catch_exceptions=False)


def test_compare_prints_and_writes_the_table(ucell, tmp_path):
    done = ucell("compare [bold]a_b.json --method toy.py:poor --station-cost 2 --out t.csv --out t.md --out t.tex")
    assert done.exit_code == 0
    assert done.stdout.splitlines()[1].split()[:6] == [
        "[bold]a_b.json",
        "toy.py:poor",
        "feasible",
        "2.5",
        "0",
        "100.00%",
    ]
    assert "[1/1]" in done.stderr
    assert "[bold]a_b.json,toy.py:poor,feasible,2.5,0,1," in (tmp_path / "t.csv").read_text()
    assert r"\[bold\]a_b.json" in (tmp_path / "t.md").read_text()
    assert r"{[}bold{]}a\_b.json" in (tmp_path / "t.tex").read_text()


def test_compare_fails_loudly_on_a_false_bound(ucell):
    done = ucell("compare [bold]a_b.json --method toy.py:boastful --method toy.py:exact --json --quiet")
    assert done.exit_code == 1
    assert [row["bound"] for row in json.loads(done.stdout)] == [2.5, 1]
    assert "CONTRADICTION: the bound 2.5" in done.stderr


@pytest.mark.parametrize("words", ["--out t.pdf", "--out absent/t.csv", "--method mlip", "--jobs 0", "absent.json"])
def test_compare_refuses_before_it_runs(ucell, words):
    done = ucell(f"compare rack {words}")
    assert (done.exit_code, done.stdout) == (2, "")
    assert "to run" not in done.stderr


def test_sweep_lists_runs_and_fails_on_a_false_bound(ucell, tmp_path):
    grid = '[grid]\nmethod = ["toy.py:boastful", "toy.py:exact"]'
    (tmp_path / "study.toml").write_text(f'sources = ["*.json"]\nplots = "none"\n{grid}')
    listed = ucell("sweep study.toml --dry-run")
    assert listed.stdout.splitlines()[2].split() == ["[bold]a_b.json", "toy.py:exact", "to-do"]
    assert not (tmp_path / "results").exists()
    for news in ("2 to run", "0 to run, 2 already done"):
        done = ucell("sweep study.toml")
        assert done.exit_code == 1
        assert news in done.stderr and "CONTRADICTION" in done.stderr
        assert "2 runs: 2 optimal." in done.stdout
