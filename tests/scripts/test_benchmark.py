import json
import runpy
from pathlib import Path

import pytest
import toy_methods as toy

pytest.importorskip("ortools")


def test_the_benchmark_runs_in_pieces_and_catches_false_results(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("os.sched_setaffinity", lambda *_: None, raising=False)
    monkeypatch.chdir(tmp_path)
    main = runpy.run_path(str(Path(__file__).parents[2] / "scripts" / "benchmark.py"))["main"]
    toy.write_problem(tmp_path / "toy.json")

    def benchmark(best_cost, *parts):
        (tmp_path / "known.csv").write_text(f"name,best_cost\ntoy,{best_cost}\n")
        status = main(["toy.json", "--known", "known.csv", "--run", *parts])
        printed = capsys.readouterr()
        return status, " ".join(printed.out.split()), printed.err

    assert benchmark(1, "baseline")[0] == 0
    status, report, news = benchmark(1, "ucell", "baseline")
    assert (status, news.count("optimal")) == (0, 1)
    assert "| Plants proven | 1 of 1 | 1 of 1 |" in report
    assert "| Cost above the best known, or no design | 0 of 1 | 0 of 1 |" in report

    status, report, _ = benchmark(0.9, "report")
    assert status == 1
    assert "the bound 1.0 of toy method=auto is above the known cost 0.9" in report
    assert "| Cost above the best known, or no design | 1 of 1 | 1 of 1 |" in report

    design = next((tmp_path / "benchmark" / "designs").iterdir())
    design.write_text(json.dumps(json.loads(design.read_text()) | {"cells": [["saw", "press", "weld"]]}))
    status, report, _ = benchmark(1, "report")
    assert status == 1
    assert "is invalid" in report
