import functools
import threading

import pytest
import toy_methods as toy
from ucell.instances import InputError, read
from ucell.solver.studies import ContradictionError, compare, local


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
    table = compare(problem, methods, memory_limit=0.2).set_index("method")
    assert list(table["status"]) == ["crashed", "crashed", "out-of-memory", "optimal"]
    assert table["message"]["raising"] == "KeyError: 'typo'"
    assert "signal 11" in table["message"]["segfaulting"]
    assert table["peak_memory_mb"]["greedy"] > 200 > table["peak_memory_mb"]["exact"]
    assert table["nodes"]["exact"] == 7
    assert table["cost"].count() == 1


def test_a_run_that_ignores_its_deadline_is_ended(problem):
    assert list(compare(problem, [toy.deaf], time_limit=0.1, grace=0.1)["status"]) == ["overrun"]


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
    from ucell.solver.studies import cores, runs

    full, running, most = threading.Barrier(together, timeout=60), [], []

    def supervise(*_):
        running.append(None)
        most.append(len(running))
        full.wait()
        threading.Event().wait(0.02)
        running.pop()
        return runs.Record(status="unknown", seconds=0)

    monkeypatch.setattr(local, "usable_cores", lambda: 4)
    monkeypatch.setattr(cores, "supervise", supervise)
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
