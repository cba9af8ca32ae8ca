import statistics
from fractions import Fraction

import networkx as nx
import pytest
from ucell.instances import InputError, generate, generate_plant, read
from ucell.instances.examples.generator import KINDS
from ucell.solver import prepare

every_kind = pytest.mark.parametrize("kind", KINDS)


def test_a_seed_gives_the_same_problem_in_every_release():
    problem = generate("tight", 20, 1)
    assert (problem.work, problem.station_cost, len(problem.transport), len(problem.precedence)) == (
        Fraction("571.9"),
        1912,
        66,
        23,
    )
    assert problem.machines != generate("tight", 20, 2).machines


@every_kind
def test_limits_can_hold_the_machines_and_the_work_at_every_size(kind):
    for machines in [*range(1, 35), 2000]:
        problem = generate(kind, machines)
        limits, counts = problem.limits, range(problem.limits.min_cells, problem.limits.max_cells + 1)
        assert len(problem.machines) == machines
        assert any(k * limits.min_cell_size <= machines <= k * limits.max_cell_size for k in counts)
        assert max(problem.times.values()) <= problem.cycle_time and problem.fewest_stations < limits.max_stations


@every_kind
@pytest.mark.parametrize("machines", [1, 2, 45])
def test_the_stages_turn_a_generated_plant_into_its_problem(kind, machines):
    problem, prepared = generate(kind, machines, 3), prepare(generate_plant(kind, machines, 3)).problem
    assert (prepared.cycle_time, prepared.limits) == (problem.cycle_time, problem.limits)
    assert set(prepared.precedence) == set(problem.precedence)
    assert {(*sorted(pair), cost) for *pair, cost in prepared.transport} == set(problem.transport)
    assert all(0 <= time - prepared.times[name] <= Fraction(1, 100) for name, time in problem.times.items())


@every_kind
def test_problems_resemble_the_benchmark_plants(shared, kind):
    def features(problem):
        flow = nx.Graph([pair for *pair, _ in problem.transport])
        counts = len(problem.transport), len(problem.precedence), sum(cost for *_, cost in problem.transport)
        return *(count / len(flow) for count in counts), nx.transitivity(flow), problem.station_cost, problem.cycle_time

    def means(problems):
        return [statistics.fmean(column) for column in zip(*map(features, problems), strict=True)]

    known = [read(path) for path in (shared / "problems" / "plants").glob(f"{kind}-*.json")]
    drawn = [generate(kind, len(problem.machines), seed) for seed in range(3) for problem in known]
    assert [problem.limits for problem in drawn] == [problem.limits for problem in known] * 3
    assert means(drawn) == pytest.approx(means(known), rel=0.15)


@pytest.mark.parametrize(
    ("kind", "machines", "message"),
    [("tigt", 5, 'Did you mean "tight"'), ("wide", 0, "no machines"), ("wide", 2001, "2,000")],
)
def test_bad_arguments_are_refused(kind, machines, message):
    with pytest.raises(InputError, match=message):
        generate(kind, machines)
