import re
from dataclasses import replace
from fractions import Fraction

import gurobipy
import pyscipopt
import pytest
from exhaustive import linked_problem, optimum, small_problem
from typer.testing import CliRunner
from ucell.instances import InputError, Machine
from ucell.solver.cli.app import app
from ucell.solver.formulations.export import write_formulation

ODD = ["e1 <= 3", "2x End", "Säge:☃", "-", "a" * 150, "[x*y]", "\\ *", "ENDATA"]


def with_odd_ids(problem):
    odd = dict(zip(problem.times, ODD, strict=False))
    return replace(
        problem,
        machines=tuple(Machine(odd[m.id], m.time) for m in problem.machines),
        precedence=tuple((odd[a], odd[b]) for a, b in problem.precedence),
        transport=tuple((odd[a], odd[b], cost) for a, b, cost in problem.transport),
        together=tuple(tuple(map(odd.get, group)) for group in problem.together),
        apart=tuple(tuple(map(odd.get, group)) for group in problem.apart),
    )


def by_gurobi(path):
    with gurobipy.Env(params={"OutputFlag": 0, "Threads": 1, "MIPGap": 0}) as env, gurobipy.read(str(path), env) as m:
        m.optimize()
        return m.ObjVal if m.Status == gurobipy.GRB.OPTIMAL else None


def loaded(path):
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    return model


def by_scip(path):
    model = loaded(path)
    model.optimize()
    return model.getObjVal() if model.getStatus() == "optimal" else None


@pytest.mark.parametrize("reader", [by_gurobi, by_scip])
@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("method", ["paper", "milp"])
def test_a_file_read_back_gives_the_optimum(method, suffix, reader, tmp_path):
    path = tmp_path / f"my model.v1{suffix}"
    for problem in (*map(small_problem, (3, 10, 15, 21)), linked_problem(12)):
        assert write_formulation(with_odd_ids(problem), method, path) == []
        best = optimum(problem)
        assert reader(path) == (None if best is None else pytest.approx(float(best), abs=1e-5))


@pytest.mark.parametrize("method", ["paper", "milp"])
def test_the_rack_plant_has_legal_names_and_every_equation(method, tmp_path):
    path = tmp_path / "rack.lp"
    result = CliRunner().invoke(app, ["export", "rack-problem", "--method", method, "--out", str(path)])
    assert (result.exit_code, result.stdout) == (0, "")
    model = loaded(path)
    names = [item.name for item in model.getVars() + model.getConss()]
    assert len(set(names)) == len(names)
    assert all(re.fullmatch(r"[a-z]\w{0,30}", name, re.ASCII) for name in names)
    assert {f"eq{number}" for number in range(7, 18)} <= {name.split("_")[0] for name in names}
    assert any(row.isNonlinear() for row in model.getConss()) == (method == "paper")
    assert '\\ machine 31: "31"' in path.read_text("ascii")


def test_a_plant_is_prepared_and_flags_reach_the_model(tmp_path):
    path = tmp_path / "rack.MPS"
    result = CliRunner().invoke(app, ["export", "rack", "--out", str(path), "--station-cost", "123.5"])
    assert result.exit_code == 0
    assert re.search(r"r_10 .*Obj +123\.5", path.read_text())


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(["--method", "cpsat", "--out", "a.lp"], "paper or milp"), (["--out", "a.txt"], ".lp or .mps")],
)
def test_bad_requests_write_nothing(arguments, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = CliRunner().invoke(app, ["export", "rack-problem", *arguments])
    assert (result.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert cause in result.stderr


def test_times_beyond_a_solvers_tolerance_get_a_warning(tmp_path):
    problem = small_problem(3)
    finer = replace(problem, cycle_time=problem.cycle_time * (1 + Fraction(1, 10**12)))
    assert "tolerance" in write_formulation(finer, "milp", tmp_path / "a.lp")[0]


def with_costs_times(factor):
    problem = small_problem(10)
    transport = tuple((a, b, cost * Fraction(10) ** factor) for a, b, cost in problem.transport)
    return replace(problem, transport=transport, station_cost=problem.station_cost * Fraction(10) ** factor)


@pytest.mark.parametrize("method", ["paper", "milp"])
def test_costs_beyond_a_solvers_range_get_a_warning_or_are_refused(method, tmp_path):
    for factor in (-7, 10):
        (warning,) = write_formulation(with_costs_times(factor), method, tmp_path / "a.lp")
        assert "may hide the optimum" in warning
    for factor in (-12, 25):
        with pytest.raises(InputError, match="solvers cannot read"):
            write_formulation(with_costs_times(factor), method, tmp_path / "b.lp")
    assert not (tmp_path / "b.lp").exists()


def test_a_machine_far_slower_than_the_cycle_makes_the_file_infeasible(tmp_path):
    problem = small_problem(10)
    slow = replace(problem, machines=(Machine("m0", Fraction(10**60)), *problem.machines[1:]))
    write_formulation(slow, "milp", tmp_path / "a.lp")
    assert by_scip(tmp_path / "a.lp") is None


def test_a_model_too_large_is_refused(tmp_path):
    problem = small_problem(3)
    limits = replace(problem.limits, max_cells=500, max_stations=500)
    machines = (*problem.machines, *(Machine(f"n{i}", Fraction(0)) for i in range(500)))
    with pytest.raises(InputError, match="over the limit"):
        write_formulation(replace(problem, machines=machines, limits=limits), "milp", tmp_path / "a.lp")
