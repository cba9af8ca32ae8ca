import hashlib
import itertools
import math
import statistics
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import pytest
from ucell.instances import InputError, generate, generate_plant, read
from ucell.instances.examples.kinds import KINDS
from ucell.solver import prepare

RELEASED = ["clear", "mixed", "tight", "strict", "wide"]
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
    for machines in [*range(1, 35), 200 if kind == "dense" else 2000]:
        problem = generate(kind, machines)
        limits, counts = problem.limits, range(problem.limits.min_cells, problem.limits.max_cells + 1)
        assert len(problem.machines) == machines
        assert any(k * limits.min_cell_size <= machines <= k * limits.max_cell_size for k in counts)
        assert max(problem.times.values()) <= problem.cycle_time and problem.fewest_stations <= limits.max_stations


@every_kind
@pytest.mark.parametrize(
    ("machines", "knobs"),
    [(1, {}), (2, {}), (45, {}), (1, {"flow_density": 1}), (12, {"order_strength": 0, "tightness": 1}),
     (12, {"flow_density": 0.2, "order_strength": 0.7})],
)  # fmt: skip
def test_the_stages_turn_a_generated_plant_into_its_problem(kind, machines, knobs):
    problem = generate(kind, machines, 3, **knobs)
    prepared = prepare(generate_plant(kind, machines, 3, **knobs)).problem
    assert (prepared.cycle_time, prepared.limits) == (problem.cycle_time, problem.limits)
    assert set(prepared.precedence) == set(problem.precedence)
    assert {(*sorted(pair), cost) for *pair, cost in prepared.transport} == set(problem.transport)
    assert all(0 <= time - prepared.times[name] <= Fraction(1, 100) for name, time in problem.times.items())


@pytest.mark.parametrize("kind", RELEASED)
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


def test_the_released_kinds_are_as_release_2311026_drew_them():
    drawn = [generate(kind, machines, seed) for kind in RELEASED for machines in (1, 9, 60) for seed in (0, 5)]
    text = repr([(p.name, p.times, p.cycle_time, p.station_cost, p.precedence, p.transport) for p in drawn])
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == "f23b64b03b50e9c6"


def ordered(problem):
    return set(nx.transitive_closure_dag(nx.DiGraph(problem.precedence)).edges)


def test_a_dense_problem_has_flow_between_most_pairs_and_almost_one_chain():
    for seed in range(6):
        problem, pairs = generate("dense", 50, seed), math.comb(50, 2)
        costs = [cost for *_, cost in problem.transport]
        assert len(costs) >= pairs / 2 and len(ordered(problem)) >= 0.7 * pairs
        assert max(costs) > 5 * statistics.median(costs)
        assert (problem.limits.min_cell_size, problem.limits.max_cell_size) == (2, 8)


@pytest.mark.parametrize("kind", ["tight", "dense"])
def test_each_knob_changes_one_thing_by_as_much_as_it_says(kind):
    plain, pairs, shares = generate(kind, 40, 1), math.comb(40, 2), [0, 0.1, 0.5, 0.9, 1]

    def turned(knob, field):
        problems = [generate(kind, 40, 1, **{knob: share}) for share in shares]
        assert all(replace(p, name=plain.name, **{field: getattr(plain, field)}) == plain for p in problems)
        return problems

    tight = turned("tightness", "cycle_time")
    assert {problem.fewest_stations for problem in tight} == {plain.fewest_stations}
    at_the_longest_time = plain.work / max(plain.times.values())
    expected = [float(min(plain.fewest_stations - 1 + share, at_the_longest_time)) for share in shares]
    assert [float(p.work / p.cycle_time) for p in tight] == pytest.approx(expected, abs=0.02)
    flows = [set(problem.transport) for problem in turned("flow_density", "transport")]
    assert [len(flow) / pairs for flow in flows] == shares
    orders = [ordered(problem) for problem in turned("order_strength", "precedence")]
    assert [len(order) / pairs for order in orders] == shares
    assert all(less < more for sets in (flows, orders) for less, more in itertools.pairwise(sets))

    all_three = generate(kind, 40, 1, tightness=0.5, flow_density=0.5, order_strength=0.5)
    assert (all_three.cycle_time, set(all_three.transport), ordered(all_three)) == (
        tight[2].cycle_time,
        flows[2],
        orders[2],
    )


@pytest.mark.parametrize("value", [1.5, -0.1, "high", float("nan"), True])
def test_a_knob_is_a_share(value):
    with pytest.raises(InputError, match="order_strength"):
        generate(order_strength=value)
