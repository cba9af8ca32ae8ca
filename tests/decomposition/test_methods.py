"""The decomposition against exhaustive search, also on the paths that only large problems take."""

import json
import subprocess
import sys
from functools import partial

import numpy as np
import pytest
from exhaustive import allowed_partitions, awkward, fewest_stations, optimum, small_problem
from ucell.decomposition import methods
from ucell.decomposition.benders import compact
from ucell.decomposition.benders import oracle as judge
from ucell.decomposition.benders import undecided as doubts
from ucell.decomposition.columns import master as restricted
from ucell.decomposition.columns import relaxation, tree
from ucell.decomposition.columns.enumeration import branch_and_check, covers, pool
from ucell.decomposition.columns.enumeration import relaxation as pool_relaxation
from ucell.decomposition.columns.enumeration import search as pool_search
from ucell.decomposition.model.ledger import FalseClaimError
from ucell.decomposition.model.line import FREE, Answer, Verdict
from ucell.decomposition.model.search import Search
from ucell.decomposition.runtime.deadline import Deadline
from ucell.decomposition.stations.bounds import dual_feasible as tariff
from ucell.decomposition.stations.subproblem import Subproblem
from ucell.instances import generate, read
from ucell.solver import solve

SEEDS = range(60)
FEW_PARTITIONS = [seed for seed in range(24) if len(small_problem(seed).machines) <= 6]
MASTERS = ["columns", "compact"]


def run(problem, master, *, engine="scip", seconds=60, **options):
    """A master alone: no heuristic hides what it misses."""
    with Deadline(seconds) as deadline:
        search = Search(problem, deadline, engine=engine)
        methods.decompose(search, master, annealing=False, **options)
    return search


def is_exact(search):
    best = optimum(search.problem)
    return (search.status, search.cost) == ("infeasible" if best is None else "optimal", best)


def wrong_seeds(solver, seeds=SEEDS, draw=small_problem):
    return [seed for seed in seeds if not is_exact(solver(draw(seed)))]


def assert_true_claims(search):
    best = optimum(search.problem)
    if best is None:
        assert search.status in ("infeasible", "unknown")
    else:
        assert search.status != "infeasible"
        assert search.bound <= best <= (best if search.cost is None else search.cost)


@pytest.mark.parametrize("engine", ["gurobi", "scip"])
@pytest.mark.parametrize("master", MASTERS)
def test_a_master_finds_and_proves_the_optimum(master, engine):
    assert wrong_seeds(partial(run, master=master, engine=engine)) == []


@pytest.mark.parametrize("engine", ["gurobi", "scip"])
@pytest.mark.parametrize("master", MASTERS)
def test_ties_and_fits_that_differ_by_a_hair(master, engine):
    assert wrong_seeds(partial(run, master=master, engine=engine), range(30), awkward) == []


@pytest.mark.parametrize("master", MASTERS)
def test_the_no_good_alone_is_exact(master):
    assert wrong_seeds(partial(run, master=master, strong_cuts=False), range(24)) == []


@pytest.mark.parametrize(("method", "threads"), [("auto", 1), ("auto", 3), ("columns", 2), ("benders", 2)])
def test_the_methods_with_their_heuristic(method, threads):
    for seed in SEEDS:
        result, best = (
            solve(small_problem(seed), method=method, threads=threads, seed=seed),
            optimum(small_problem(seed)),
        )
        assert (result.status, result.exact_cost) == ("infeasible" if best is None else "optimal", best), seed


NO_ENGINE = [(pool_search, "ENGINE_CELLS", 0)]
SHRUNK = {
    "listing": NO_ENGINE,
    "listing with cores": [*NO_ENGINE, (pool, "can_plan", lambda *_: False)],
    "branching in a pool": [*NO_ENGINE, (pool_search, "LISTING_CELLS", 0)],
    "listing that gives up": [*NO_ENGINE, (covers, "MOST_COVERS", 1), (pool_search, "LISTING_EFFORT", 30)],
    "an impatient engine": [(pool_search, "ENGINE_PATIENCE", 0), (pool_search, "ROOT_ROUNDS", 0)],
    "only the engine": [
        (pool_search, "ROOT_ROUNDS", 0),
        (pool_search, "NODE_ROUNDS", 0),
        (pool_search, "ENGINE_PATIENCE", 999),
    ],
    "no room for cuts": [*NO_ENGINE, (pool_relaxation, "SLACK_CUTS", 0), (pool_relaxation, "MOST_CUTS", 1)],
    "growing pools": [(tree, "FIRST_POOL", 1), (tree, "POOL_GROWTH", 2)],
    "branching on full pools": [(tree, "FIRST_POOL", 1), (tree, "POOL_ENTRIES", 0)],
    "hurried pricing": [(relaxation, "PRICING_EFFORT", 8), (tree, "LISTING_EFFORT", 300)],
    "poor prices": [(relaxation, "MOST_ROUNDS", 1), (tree, "FIRST_POOL", 1), (tree, "POOL_ENTRIES", 0)],
    "a simplex that fails": [(restricted.RestrictedMaster, "solve", lambda *_: None)],
    "cheap artificial columns": [(restricted, "PENALTY", 1), (tree, "FIRST_POOL", 1), (tree, "POOL_ENTRIES", 0)],
}


@pytest.mark.parametrize("budgets", SHRUNK)
def test_shrunken_budgets_reach_the_same_optimum(budgets, monkeypatch):
    for owner, name, value in SHRUNK[budgets]:
        monkeypatch.setattr(owner, name, value)
    branches = (tree, "POOL_ENTRIES", 0) in SHRUNK[budgets]
    seeds = [seed for seed in range(30) if not branches or len(small_problem(seed).machines) <= 6]
    assert wrong_seeds(partial(run, master="columns"), seeds) == []


def test_the_compact_master_is_restarted_with_its_cuts(monkeypatch):
    monkeypatch.setattr(compact, "FIRST_NODES", 1)
    assert wrong_seeds(partial(run, master="compact"), range(15)) == []


def test_a_plant_too_large_for_the_compact_master_still_gets_a_design(monkeypatch):
    monkeypatch.setattr(compact, "MOST_ENTRIES", 0)
    result = solve(read("rack-problem"), method="benders", time_limit=0.5, threads=1)
    assert result.status == "feasible"
    assert "too large" in result.remarks[-1]


def undecided_below(monkeypatch, least_effort, stop_after=None):
    """Have the subproblem settle nothing with less than this effort."""
    decide = Subproblem.decide

    def reluctant(self, cell_of, stations, effort, deadline):
        if stop_after and effort > stop_after:
            deadline.stop()
        return (
            decide(self, cell_of, stations, effort, deadline) if effort >= least_effort else Answer(Verdict.UNDECIDED)
        )

    monkeypatch.setattr(Subproblem, "decide", reluctant)


@pytest.mark.parametrize("master", MASTERS)
def test_undecided_partitions_are_settled_later(master, monkeypatch):
    undecided_below(monkeypatch, 5 * judge.FIRST_EFFORT)
    assert wrong_seeds(partial(run, master=master), FEW_PARTITIONS) == []


@pytest.mark.parametrize("room", [0, 5000])
@pytest.mark.parametrize("master", MASTERS)
def test_undecided_never_becomes_a_proof(master, room, monkeypatch):
    monkeypatch.setattr(doubts, "MOST_DOUBTS", room)
    undecided_below(monkeypatch, float("inf"), stop_after=100 * judge.FIRST_EFFORT)
    for seed in FEW_PARTITIONS:
        search = run(small_problem(seed), master)
        assert search.design is None
        assert_true_claims(search)


class Countdown(Deadline):
    """Passes at the so-manyth look."""

    def __init__(self, looks):
        super().__init__(60)
        self.looks = looks

    @property
    def remaining(self):
        self.looks -= 1
        if self.looks < 0:
            self.stop()
        return super().remaining


@pytest.mark.parametrize("engine", ["gurobi", "scip"])
@pytest.mark.parametrize("master", MASTERS)
def test_a_stop_at_any_moment_claims_only_what_is_true(master, engine):
    statuses = set()
    for seed in (1, 2, 4, 5):
        for looks in [*range(0, 12, 2), *range(12, 100, 5), 10**6]:
            search = Search(small_problem(seed), Countdown(looks), engine=engine)
            methods.decompose(search, master, annealing=False)
            assert_true_claims(search)
            statuses.add(search.status)
    assert statuses >= {"unknown", "optimal"}


def goes_wrong(seed, master):
    try:
        return not is_exact(run(small_problem(seed), master))
    except FalseClaimError:
        return True


def one_cell_too_few(self, cell_of, stations):
    return np.where(cell_of == cell_of[0], cell_of, FREE)


def a_dearer_tariff(plans, charges):
    return tariff.usage(plans, np.sqrt(charges))


def a_tighter_triple(cells, triple):
    return branch_and_check.Cut((cells.holding(triple[0]) | cells.holding(triple[1])) * 1.0, 1)


def spread_too_far(shop, variables, values):
    return [compact.Row(variables[:1], [1.0], lower=1)]


@pytest.mark.parametrize(
    ("master", "target", "invalid"),
    [
        ("columns", "ucell.decomposition.benders.oracle.Judge.core", one_cell_too_few),
        ("listing", "ucell.decomposition.benders.oracle.Judge.core", one_cell_too_few),
        ("compact", "ucell.decomposition.benders.oracle.Judge.core", one_cell_too_few),
        ("columns", "ucell.decomposition.columns.cuts.usage", a_dearer_tariff),
        ("columns", "ucell.decomposition.columns.enumeration.relaxation.triple_cut", a_tighter_triple),
        ("compact", "ucell.decomposition.benders.compact.spreading_cuts", spread_too_far),
    ],
)
def test_these_tests_notice_an_invalid_cut(master, target, invalid, monkeypatch):
    monkeypatch.setattr(target, invalid)
    if invalid is one_cell_too_few:
        monkeypatch.setattr(pool, "can_plan", lambda *_: False)
    if master == "listing":
        master = "columns"
        monkeypatch.setattr(pool_search, "ENGINE_CELLS", 0)
    assert any(goes_wrong(seed, master) for seed in SEEDS)


def test_growing_pools_notice_an_invalid_bound_on_outsiders(monkeypatch):
    for owner, name, value in SHRUNK["growing pools"]:
        monkeypatch.setattr(owner, name, value)
    monkeypatch.setattr(tree, "least_with_outsiders", lambda engines, pool, gap, ceiling: ceiling + 1)
    assert any(goes_wrong(seed, "columns") for seed in range(30))


def test_the_heuristic_finds_most_optima_and_ends_by_itself():
    results = [solve(small_problem(seed), method="heuristic", threads=1) for seed in range(1, 9)]
    assert sum(result.exact_cost == optimum(result.problem) for result in results) >= 7
    assert all(result.exact_bound <= optimum(result.problem) for result in results if result.design)


def test_the_cheapest_cells_ignore_the_stations():
    for seed in range(30):
        problem = small_problem(seed)
        search = Search(problem, Deadline(60), engine="scip")
        grouping = methods.cheapest_cells(search, search.deadline)
        least = min((transport for _, transport in allowed_partitions(problem)), default=None)
        assert grouping.proven
        assert (grouping.bound if grouping.cells else None) == least
        assert (search.status, search.deadline.passed) == ("unknown", False)


def test_the_best_stations_for_given_cells():
    for seed in range(30):
        problem = small_problem(seed)
        for cells, _ in list(allowed_partitions(problem))[:3]:
            design, proven = methods.best_stations(problem, cells, Deadline(60))
            fewest = fewest_stations(problem, cells)
            assert proven
            assert (design and len(design.stations)) == (fewest if fewest <= problem.limits.max_stations else None)


def test_one_thread_and_one_seed_repeat_exactly():
    problem = generate("tight", 24, 3)
    first, second = (solve(problem, threads=1, seed=5, engine="scip") for _ in range(2))
    assert first.status == "optimal"
    assert (first.design, first.statistics) == (second.design, second.statistics)


@pytest.mark.parametrize("kind", ["clear", "mixed", "tight", "strict", "wide"])
def test_a_rival_formulation_agrees_beyond_exhaustive_search(kind):
    pytest.importorskip("ortools")
    problem = generate(kind, 12, 1)
    results = [solve(problem, method=method, engine="scip") for method in ("cpsat", "columns", "benders")]
    assert {(result.status, result.exact_cost) for result in results} == {("optimal", results[0].exact_cost)}


@pytest.mark.parametrize(
    ("name", "cost"),
    [("clear-060", 4312), ("mixed-045", 8235), ("strict-030", 3075), ("tight-030", 1922), ("wide-060", 6259)],
)
def test_known_optima_and_the_independent_checker(name, cost, shared, tmp_path):
    source, design = shared / "problems" / "plants" / f"{name}.json", tmp_path / "design.json"
    result = solve(read(source), time_limit=60)
    assert (result.status, result.exact_cost) == ("optimal", cost)
    design.write_text(json.dumps(result.to_dict()))
    assert subprocess.run([sys.executable, shared / "tools" / "check_design.py", source, design]).returncode == 0
