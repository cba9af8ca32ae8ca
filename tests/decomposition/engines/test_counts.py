"""What an outcome counts, against what each engine was seen to get and says itself."""

import math
import random

import gurobipy
import pyscipopt
import pytest
from exhaustive import small_problem
from ucell.decomposition.engines.choice import Engines
from ucell.decomposition.engines.program import Program, Referee, Row, Variable
from ucell.decomposition.model.search import Search
from ucell.decomposition.runtime.deadline import Deadline
from ucell.solver import solve


@pytest.fixture(params=["gurobi", "scip"])
def engine(request):
    return request.param


@pytest.fixture
def seen(monkeypatch):
    """Listens at the engines' own doors."""
    seen = {"lazy": set(), "cuts": 0}

    class Gurobi(gurobipy.Model):
        def cbLazy(self, total, *rest):
            seen["lazy"].add((str(total), *rest))
            super().cbLazy(total, *rest)

        def cbCut(self, *row):
            seen["cuts"] += 1
            super().cbCut(*row)

        def optimize(self, callback):
            super().optimize(callback)
            seen.update(nodes=self.NodeCount, variables=self.NumVars, rows=self.NumConstrs + self.NumQConstrs)

    class Scip(pyscipopt.Model):
        def addCons(self, row, name):
            if self.getStage() == pyscipopt.SCIP_STAGE.SOLVING:
                seen["lazy"].add(str(row))
            return super().addCons(row, name)

        def addCut(self, cut):
            seen["cuts"] += 1
            return super().addCut(cut)

        def optimizeNogil(self):
            seen.update(variables=self.getNVars(), rows=self.getNConss())
            super().optimizeNogil()
            seen.update(nodes=self.getNTotalNodes())

    monkeypatch.setattr(gurobipy, "Model", Gurobi)
    monkeypatch.setattr(pyscipopt, "Model", Scip)
    return seen


def knapsacks(seed, count=20):
    rng = random.Random(seed)
    weights = [[rng.randint(50, 99) for _ in range(count)] for _ in range(4)]
    program = Program([Variable(-sum(column) - rng.randint(0, 30)) for column in zip(*weights, strict=True)])
    program.rows += [Row(range(count), row, upper=sum(row) // 2) for row in weights]
    return program


class NoNeighbours(Referee):
    """No two variables side by side are both 1."""

    def check(self, values):
        return self.separate(values)[:1]

    def separate(self, values):
        return [Row([k, k + 1], [1, 1], upper=1) for k in range(len(values) - 1) if values[k] + values[k + 1] > 1.01]


def run(engine, program, referee=None, seconds=60, **options):
    with Engines(Search(small_problem(0), Deadline(math.inf), engine=engine)) as engines:
        return engines.solve(program, referee or Referee(), Deadline(seconds), **options)


def test_cuts_and_nodes_are_those_of_the_engine(engine, seen):
    outcome = run(engine, knapsacks(0), NoNeighbours())
    assert outcome.finished and outcome.user_cuts > 0 and outcome.lazy_constraints > 0
    assert (outcome.user_cuts, outcome.nodes) == (seen["cuts"], seen["nodes"])
    assert outcome.lazy_constraints == len(seen["lazy"])


@pytest.mark.parametrize("seed", range(3))
def test_the_root_bound_is_the_bound_after_one_node(engine, seed):
    root, whole = (run(engine, knapsacks(seed), lazy=False, nodes=nodes) for nodes in (1, None))
    assert not root.finished and whole.nodes > 1
    assert whole.root_bound == pytest.approx(root.root_bound) == pytest.approx(root.bound, abs=1)
    assert whole.root_bound < whole.bound


def test_a_program_that_needs_no_branching_has_its_optimum_as_root_bound(engine):
    assert run(engine, Program([Variable(2), Variable(3)], [Row([0, 1], [1, 1], lower=1)])).root_bound == 2


def test_a_solve_that_is_stopped_within_the_root_has_no_root_bound(engine):
    deadline = Deadline(60)

    class Stopping(Referee):
        def separate(self, values):
            deadline.stop()
            return []

    with Engines(Search(small_problem(0), Deadline(math.inf), engine=engine)) as engines:
        outcome = engines.solve(knapsacks(0), Stopping(), deadline)
    assert (outcome.finished, outcome.root_bound) == (False, None)


@pytest.mark.parametrize("method", ["milp", "paper"])
def test_a_formulation_has_the_size_that_its_engine_sees(engine, method, seen):
    problem = next(p for p in map(small_problem, range(60)) if len(p.machines) == 4 and p.transport)
    statistics = solve(problem, method=method, engine=engine).statistics
    objective = (engine, method) == ("scip", "paper")  # SCIP needs a variable and a row for a sum of products
    assert (statistics["variables"], statistics["rows"]) == (seen["variables"] - objective, seen["rows"] - objective)
    assert statistics["nodes"] == seen["nodes"]
