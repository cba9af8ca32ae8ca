import functools
import importlib
import math
import threading
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
import toy_methods as toy
from ucell.instances import InputError, read
from ucell.solver.studies import ContradictionError, compare
from ucell.solver.studies.comparing import plan_comparison
from ucell.solver.studies.execution import local
from ucell.solver.studies.execution.processes import supervise
from ucell.solver.studies.execution.tasks import pack


@pytest.fixture
def problem(tmp_path):
    return read(toy.write_problem(tmp_path / "toy.json"))


def test_a_built_in_method_beside_the_users_own(problem):
    design = toy.POOR
    table = compare(problem, {"milp": "milp", "mine": lambda search: search.offer(design)}, engine="scip")
    assert table[["method", "status", "cost", "bound", "gap", "stations"]].to_numpy().tolist() == [
        ["milp", "optimal", 1, 1, 0, 2],
        ["mine", "feasible", 2.5, 0, 1, 2],
    ]
    assert table["variables"][0] > 0 and table["rows"][0] > 0
    assert table["line_efficiency"][1] == pytest.approx((0.1 + 1 / 30 + 0.12) / 0.3)


def test_each_failure_is_a_row_and_the_rest_go_on(problem):
    methods = [toy.raising, toy.segfaulting, toy.greedy, toy.exact]
    table = compare(problem, methods, memory_limit=0.4).set_index("method")
    assert list(table["status"]) == ["crashed", "crashed", "out-of-memory", "optimal"]
    assert table["message"]["raising"] == "KeyError: 'typo'"
    assert "signal 11" in table["message"]["segfaulting"]
    assert table["peak_memory_mb"]["greedy"] >= 400 > table["peak_memory_mb"]["exact"]
    assert table["nodes"]["exact"] == 7
    assert table["cost"].count() == 1


def test_a_run_that_ignores_its_deadline_is_ended(problem):
    (run,) = plan_comparison(problem, [toy.deaf], {"time_limit": 300, "grace": 2})
    task = pack(run)
    assert task.seconds == 302
    # With a short time limit, a slow machine would leave the method no time to start.
    assert supervise(replace(task, seconds=0.3), math.inf, lambda: False, print).status == "overrun"


def test_whatever_a_method_counts_or_remarks_is_kept(problem):
    def chatty(search):
        search.statistics.update({"share": Fraction(1, 4), "phase": "root", "best": math.inf, (1, 2): np.int64(3)})
        search.remark("Started.")
        search.remark("Gave up.")

    news = []
    (row,) = compare(problem, chatty, progress=news.append).to_dict("records")
    assert [row[name] for name in ("status", "share", "phase", "best", "(1, 2)")] == ["unknown", 0.25, "root", "inf", 3]
    assert row["message"] == "Gave up."
    assert news[-1].text.endswith(" s: Gave up.")


def test_each_script_gets_the_files_beside_it(problem, tmp_path):
    script = "import helper, parts.inner\nmethod = lambda s: s.statistics.update(nodes=helper.N, cuts=parts.inner.n())"
    for number in (1, 2):
        (folder := tmp_path / f"v{number}" / "parts").mkdir(parents=True)
        (folder / "inner.py").write_text(f"def n():\n    return {10 * number}")
        (folder.parent / "helper.py").write_text(f"N = {number}")
        (folder.parent / "mine.py").write_text(script)
    methods = [f"{tmp_path / version / 'mine.py'}:method" for version in ("v1", "v2")]
    table = compare(problem, methods)
    assert table[["nodes", "cuts"]].to_numpy().tolist() == [[1, 10], [2, 20]]

    (tmp_path / "v2" / "parts" / "inner.py").write_text("def n():\n    return 300")
    now = [run.fingerprint for run in plan_comparison(problem, methods, {})]
    assert list(table["run"] == now) == [True, False]


def test_loose_files_travel_with_a_method(problem, tmp_path, monkeypatch):
    (tmp_path / "loose_counter.py").write_text("def count():\n    return 5")
    with monkeypatch.context() as patch:
        patch.syspath_prepend(tmp_path)
        counter = importlib.import_module("loose_counter")
    assert list(compare(problem, lambda search: search.statistics.update(nodes=counter.count()))["nodes"]) == [5]


def test_every_kind_of_false_claim_is_an_error(problem):
    with pytest.raises(ContradictionError) as caught:
        compare(problem, [toy.boastful, toy.defeatist, toy.careless, toy.exact])
    bound, infeasible, invalid = caught.value.contradictions
    assert "bound 2.5 of toy method=boastful is above the cost 1.0 of toy method=exact" in bound
    assert "defeatist claims that there is no design" in infeasible
    assert "careless made a false claim" in invalid
    assert len(caught.value.table) == 4


@pytest.mark.parametrize(("threads", "jobs", "together"), [(1, 3, 3), (1, 9, 4), (2, 4, 2), (3, 4, 1), (8, 2, 1)])
def test_runs_fill_the_cores_and_no_more(problem, monkeypatch, threads, jobs, together):
    from ucell.solver.studies import runs
    from ucell.solver.studies.execution import cores

    full, running, most = threading.Barrier(together, timeout=60), [], []

    def pretend(*_):
        running.append(None)
        most.append(len(running))
        full.wait()
        threading.Event().wait(0.02)
        running.pop()
        return runs.Record(status="unknown", seconds=0)

    monkeypatch.setattr(local, "usable_cores", lambda: 4)
    monkeypatch.setattr(cores, "supervise", pretend)
    news = []
    compare(problem, {str(n): toy.exact for n in range(12)}, threads=threads, jobs=jobs, progress=news.append)
    assert max(most) == together
    assert any(f"Running {together} at a time" in update.text for update in news) == (together < jobs)


@pytest.mark.parametrize(
    ("methods", "options", "words"),
    [
        ([lambda search: None, lambda search: None], {}, "listed twice"),
        ([functools.partial(toy.exact, threading.Lock())], {}, "cannot be sent"),
        ([], {}, "no values"),
        (["milp"], {"time_limt": 1}, 'Did you mean "time_limit"'),
        (["milp"], {"jobs": 0}, "jobs"),
    ],
)
def test_refusals(problem, methods, options, words):
    with pytest.raises(InputError, match=words):
        compare(problem, methods, **options)
