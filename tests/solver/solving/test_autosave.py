import json
import time
from fractions import Fraction

import pytest
from four_machines import BEST, POOR, PROBLEM, TWO_WAYS
from ucell.decomposition.model.ledger import FalseClaimError
from ucell.instances import Design, Station, read_design
from ucell.solver import Autosave, prepare, solve
from ucell.solver.whatif import improve, tradeoff


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.setattr("ucell.solver.solving.autosave._GLANCE", 0.005)
    monkeypatch.setattr("ucell.solver.solving.autosave._LONGEST_REST", 0.005)
    return tmp_path / "design.json"


def wait_until(condition):
    end = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.005)


def saved(file, *keys):
    return [json.loads(file.read_text())[key] for key in keys] if file.exists() else None


def test_the_file_follows_the_cost_and_the_bound(file):
    def method(search):
        search.offer(POOR)
        wait_until(lambda: saved(file, "cost", "bound") == [11, 0])
        search.offer(BEST)
        search.prove(Fraction(1, 2))
        wait_until(lambda: saved(file, "cost", "bound") == [1, 0.5])

    with Autosave(file) as autosave:
        solve(PROBLEM, method=method, autosave=autosave)
    assert read_design(file) == BEST and saved(file, "status", "interrupted") == ["feasible", True]
    assert list(file.parent.iterdir()) == [file]


def test_an_earlier_file_stays_until_there_is_a_design(file):
    file.write_text("earlier")
    with pytest.raises(ZeroDivisionError), Autosave(file) as autosave:
        solve(PROBLEM, method=lambda search: [search.prove(1), 1 / 0], autosave=autosave)
    assert file.read_text() == "earlier"


def test_a_method_that_crashes_leaves_its_design(file):
    with pytest.raises(ZeroDivisionError), Autosave(file) as autosave:
        solve(PROBLEM, method=lambda search: [search.offer(BEST), 1 / 0], autosave=autosave)
    assert read_design(file) == BEST


def test_a_proof_that_turns_out_false_is_taken_out_of_the_file(file):
    def method(search):
        search.offer(POOR)
        search.prove(11)
        wait_until(lambda: saved(file, "status") == ["optimal"])
        search.offer(BEST)

    with pytest.raises(FalseClaimError), Autosave(file) as autosave:
        solve(PROBLEM, method=method, autosave=autosave)
    assert saved(file, "status", "cost", "bound") == ["feasible", 11, 0]


def test_a_save_that_fails_warns_once_and_is_tried_again(file):
    warnings = []

    def method(search):
        file.mkdir()
        search.offer(BEST)
        wait_until(lambda: warnings)
        time.sleep(0.03)
        file.rmdir()
        wait_until(file.exists)

    with Autosave(file, warn=warnings.append) as autosave:
        solve(PROBLEM, method=method, autosave=autosave)
    assert len(warnings) == 1 and "it is a folder" in warnings[0] and read_design(file) == BEST


@pytest.mark.parametrize("search_from", [solve, improve])
def test_campaigns_that_wait_keep_their_starts(file, search_from):
    starts = tuple(Design(tuple((m,) for m in ids), tuple(Station((m,)) for m in ids)) for ids in ("ABC", "BAD"))
    source = prepare(TWO_WAYS, min_cell_size=1, max_cells=3, max_stations=3)
    with pytest.raises(ZeroDivisionError), Autosave(file) as autosave:
        search_from(source, start=starts, method=lambda search: 1 / 0, autosave=autosave)
    assert read_design(file) == starts and saved(file, "status") == ["feasible"]


def test_a_tradeoff_saves_its_table_so_far(file):
    with pytest.raises(ZeroDivisionError), Autosave(file) as autosave:
        tradeoff(PROBLEM, method=lambda search: [search.offer(POOR), 1 / 0], autosave=autosave)
    kind, [point] = saved(file, "format", "points")
    assert (kind, point["operators"], point["transport"], point["proven"]) == ("ucell-tradeoff", 2, 11, False)
