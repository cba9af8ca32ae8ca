import math
import os
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import gurobipy
import pytest
from exhaustive import small_problem
from ucell.decomposition.engines import gurobi
from ucell.decomposition.engines.choice import Engines
from ucell.decomposition.engines.program import Bilinear, Column, Program, Referee, Row, Variable
from ucell.decomposition.model.search import Search
from ucell.decomposition.runtime.deadline import Deadline
from ucell.instances import InputError


def new_search(engine="auto"):
    remarks = []
    listener = lambda progress: remarks.append(progress.remark)  # noqa: E731
    return Search(small_problem(0), Deadline(math.inf), engine=engine, listener=listener), remarks


def cheapest_of(search, count, products=()):
    program = Program([Variable(5 + k) for k in range(count)], [Row(range(count), [1] * count, 1, 1)], list(products))
    with Engines(search) as engines:
        return engines.solve(program, Referee(), Deadline(60), lazy=False)[:2]


@pytest.fixture(params=["missing", "unlicensed", "expired"])
def without_gurobi(request, monkeypatch, tmp_path):
    """Takes Gurobi away, and gives a word of the reason."""
    if request.param == "missing":
        monkeypatch.setitem(sys.modules, "gurobipy", None)
        monkeypatch.delitem(sys.modules, "ucell.decomposition.engines.gurobi", raising=False)
        return "not installed"
    if request.param == "unlicensed":
        (tmp_path / "gurobi.lic").write_text("not a licence\n")
        monkeypatch.setenv("GRB_LICENSE_FILE", str(tmp_path / "gurobi.lic"))
        return "no valid licence"

    def expired(**_):
        raise gurobipy.GurobiError(10009, "License expired 2020-01-01")

    monkeypatch.setattr(gurobipy, "Env", expired)
    return "expired 2020-01-01"


@pytest.fixture(scope="module")
def size_limit():
    with gurobipy.Env(params={"OutputFlag": 0}) as environment, gurobipy.Model(env=environment) as model:
        model.addVars(2001)
        try:
            model.optimize()
        except gurobipy.GurobiError:
            return
    pytest.skip("this licence has no size limit")


@pytest.mark.parametrize(("engine", "used"), [("auto", "gurobi"), ("gurobi", "gurobi"), ("scip", "scip")])
def test_a_small_model_runs_in_silence_on_the_engine_asked_for(engine, used, capfd):
    search, remarks = new_search(engine)
    assert cheapest_of(search, 3) == (True, 5)
    assert (search.engine_used, remarks, capfd.readouterr()) == (used, [], ("", ""))


def test_auto_moves_to_scip_without_gurobi(without_gurobi, capfd):
    search, remarks = new_search()
    assert cheapest_of(search, 3) == (True, 5)
    with Engines(search) as engines:
        program = engines.linear_program()
        program.add_columns([Column(-1, [], [], 4)])
        assert program.solve(Deadline(60)).value == -4
    assert (search.engine_used, len(remarks), capfd.readouterr()) == ("scip", 1, ("", ""))
    assert without_gurobi in remarks[0]


def test_asking_for_gurobi_explains_why_it_is_not_there(without_gurobi):
    with pytest.raises(InputError, match=f"{without_gurobi}.*--engine scip"):
        cheapest_of(new_search("gurobi")[0], 3)


@pytest.mark.parametrize("model", [(2001, ()), (201, [Bilinear(0, 1, 1)])], ids=["linear", "quadratic"])
def test_a_model_too_large_for_the_licence(size_limit, model):
    search, remarks = new_search()
    assert [cheapest_of(search, *model), cheapest_of(search, 3)] == [(True, pytest.approx(5))] * 2
    assert (search.engine_used, len(remarks)) == ("scip", 1)
    with pytest.raises(InputError, match=r"too large.*--engine scip"):
        cheapest_of(new_search("gurobi")[0], *model)


def test_threads_have_an_environment_each_and_move_with_one_remark(size_limit, monkeypatch):
    owners, start = [], gurobipy.Env
    together = threading.Barrier(3, timeout=60)
    optimize = gurobi.optimize

    def meeting(*arguments):
        together.wait()
        optimize(*arguments)

    def recording(**options):
        owners.append(threading.get_ident())
        return start(**options)

    monkeypatch.setattr(gurobipy, "Env", recording)
    monkeypatch.setattr(gurobi, "optimize", meeting)
    search, remarks = new_search()
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(cheapest_of, [search] * 3, [3, 2001, 2002])) == [(True, 5)] * 3
    assert (len(set(owners)), search.engine_used, len(remarks)) == (3, "scip", 1)


@pytest.mark.skipif(os.name != "posix", reason="sends itself a signal")
def test_ctrl_c_still_wakes_a_waiting_main_thread_after_gurobi_has_started():
    reading, writing = os.pipe()
    main, woken = threading.get_ident(), threading.Event()

    def interrupt_once(*_):
        if not woken.is_set():
            woken.set()
            raise KeyboardInterrupt

    def keep_pressing():
        """One press could fall just before the wait begins."""
        for _ in range(200):
            if woken.wait(0.1):
                return
            signal.pthread_kill(main, signal.SIGINT)
        gave_up.append(True)
        os.write(writing, b"x")

    gave_up, presser = [], threading.Thread(target=keep_pressing)
    previous = signal.signal(signal.SIGINT, interrupt_once)
    try:
        cheapest_of(new_search("gurobi")[0], 3)
        with pytest.raises(KeyboardInterrupt):
            presser.start()
            os.read(reading, 1)
        presser.join()
    finally:
        signal.signal(signal.SIGINT, previous)
        os.close(reading)
        os.close(writing)
    assert not gave_up


def test_an_unknown_engine_is_refused():
    with pytest.raises(InputError, match="auto, gurobi, scip"):
        Engines(new_search("cplex")[0])


def test_gurobi_is_told_to_keep_its_presolve_fit_for_cuts(monkeypatch):
    """Without `PreCrush` it may drop a cut unseen, and no small model makes it do so."""
    settings, optimize = [], gurobi.optimize

    def watching(model, *rest):
        settings.append(model.Params.PreCrush)
        optimize(model, *rest)

    class Separating(Referee):
        def separate(self, values):
            return []

    monkeypatch.setattr(gurobi, "optimize", watching)
    with Engines(new_search("gurobi")[0]) as engines:
        engines.solve(Program([Variable(1)]), Separating(), Deadline(60))
    assert settings == [1]
