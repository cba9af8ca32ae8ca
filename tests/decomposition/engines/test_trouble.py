"""Engines that fail, limits that are not ucell's, and a licence for one."""

import json
import random
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import gurobipy
import pyscipopt
import pytest
from exhaustive import small_problem
from ucell.decomposition.engines.choice import Engines
from ucell.decomposition.engines.errors import EngineError
from ucell.decomposition.engines.program import Column, Program, Referee, Row, Variable
from ucell.decomposition.model.search import Search
from ucell.decomposition.runtime.deadline import Deadline
from ucell.instances import generate
from ucell.solver import solve

LIMITS = {
    "MemLimit 0.0001": "MemLimit",
    "WorkLimit 0": "WorkLimit",
    "IterationLimit 1": "IterationLimit",
    "SolutionLimit 1": "SolutionLimit",
}


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def licence_for_one(monkeypatch):
    """Gives the counts of environments that are open, and that were refused."""
    counts = {"open": 0, "refused": 0}

    class Counted(gurobipy.Env):
        def __init__(self, **options):
            if counts["open"]:
                counts["refused"] += 1
                raise gurobipy.GurobiError(10009, "Request denied: use limit (1) exceeded")
            super().__init__(**options)
            counts["open"] += 1

        def dispose(self):
            counts["open"] -= 1
            super().dispose()

    monkeypatch.setattr(gurobipy, "Env", Counted)
    return counts


def new_search(engine):
    remarks = []
    return Search(small_problem(0), Deadline(60), engine=engine, listener=lambda p: remarks.append(p.remark)), remarks


def knapsacks(seed=0, count=16):
    rng = random.Random(seed)
    weights = [[rng.randint(50, 99) for _ in range(count)] for _ in range(4)]
    program = Program([Variable(-sum(column) - rng.randint(0, 30)) for column in zip(*weights, strict=True)])
    program.rows += [Row(range(count), row, upper=sum(row) // 2) for row in weights]
    return program


def optimum(search, program, referee=None):
    with Engines(search) as engines:
        outcome = engines.solve(program, referee or Referee(), search.deadline, lazy=False)
    assert outcome.finished
    return round(outcome.bound)


def relaxed_optimum(search, program):
    with Engines(search) as engines:
        linear = engines.linear_program()
        linear.add_columns([Column(variable.cost, [], [], 1) for variable in program.variables])
        linear.add_rows(program.rows)
        return round(linear.solve(search.deadline).value, 4)


@pytest.mark.parametrize(
    ("line", "job"), [*((line, optimum) for line in LIMITS), *((line, relaxed_optimum) for line in list(LIMITS)[:3])]
)
def test_a_limit_in_gurobi_env_is_named_and_scip_takes_over(line, job):
    Path("gurobi.env").write_text(line + "\n")
    search, remarks = new_search("auto")
    assert job(search, knapsacks()) == job(new_search("scip")[0], knapsacks())
    assert search.engine_used == "scip" and len(remarks) == 1 and LIMITS[line] in remarks[0]
    with pytest.raises(EngineError, match=LIMITS[line]):
        job(new_search("gurobi")[0], knapsacks())


def test_gurobi_env_cannot_weaken_a_proof():
    Path("gurobi.env").write_text("MIPGap 0.9\nMIPGapAbs 1000\nCutoff -1e9\nFeasibilityTol 0.01\nNodeLimit 0\n")
    for job in (optimum, relaxed_optimum):
        assert job(new_search("gurobi")[0], knapsacks()) == job(new_search("scip")[0], knapsacks())


def test_gurobi_env_puts_no_text_among_the_json():
    Path("gurobi.env").write_text("LogToConsole 1\nOutputFlag 1\nSeed 3\n")
    small_problem(1).write("shop.json")
    command = [sys.executable, "-m", "ucell.solver", "solve", "shop.json", "--method", "milp", "--json", "-q"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (json.loads(done.stdout)["engine"], done.stderr) == ("gurobi", "")


@pytest.mark.parametrize("method", ["columns", "benders"])
def test_a_search_that_gurobi_cannot_finish_keeps_its_design_and_says_why(method):
    Path("gurobi.env").write_text("MemLimit 0.0001\n")
    result = solve(generate("strict", 24, seed=1), method=method, engine="gurobi", threads=1)
    assert result.status == "feasible" and "MemLimit" in result.reason and "MemLimit" in result.remarks[-1]


def test_an_error_of_scip_keeps_the_design_and_is_named(monkeypatch):
    class Failing(pyscipopt.Model):
        def optimizeNogil(self):
            self.setParam("limits/solutions", 1)
            super().optimizeNogil()
            raise Exception("SCIP: error in LP solver!")

    monkeypatch.setattr(pyscipopt, "Model", Failing)
    result = solve(generate("mixed", 8, seed=1), method="milp", engine="scip")
    assert result.design and result.reason == "the search ended early: SCIP failed (error in LP solver)"


def test_one_thread_asks_for_one_licence(licence_for_one):
    search = new_search("gurobi")[0]
    with Engines(search) as outer:
        outer.linear_program()
        assert optimum(search, knapsacks()) == optimum(new_search("scip")[0], knapsacks())
        assert licence_for_one == {"open": 1, "refused": 0}
    assert licence_for_one["open"] == 0


def test_threads_take_turns_with_one_licence(licence_for_one):
    """No solve can end before all three are under way."""
    search, remarks = new_search("gurobi")
    together = threading.Barrier(3, timeout=30)

    def work(seed):
        class Meeting(Referee):
            met = False

            def check(self, values):
                if not self.met:
                    self.met = True
                    together.wait()
                    assert relaxed_optimum(search, knapsacks(seed)) < 0
                return []

        return optimum(search, knapsacks(seed), Meeting())

    with ThreadPoolExecutor(3) as pool:
        found = list(pool.map(work, range(3)))
    assert found == [optimum(new_search("scip")[0], knapsacks(seed)) for seed in range(3)]
    assert (search.engine_used, remarks, licence_for_one["open"]) == ("gurobi", [], 0)
