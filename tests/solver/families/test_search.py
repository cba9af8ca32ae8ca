import itertools
import random
from fractions import Fraction

import numpy as np
import pytest
from groupings import best_efficacy, keeps, random_matrix
from ucell.decomposition.engines.choice import Engines
from ucell.decomposition.runtime.deadline import Deadline
from ucell.decomposition.runtime.effort import Meter
from ucell.instances.model.settings import parse_settings
from ucell.solver.families.grouping import Blocks, Incidence, audit
from ucell.solver.families.search.annealing import BlockAnnealer
from ucell.solver.families.search.formation import ONE, Formation, Target
from ucell.solver.families.search.parameters import FamilyParameters
from ucell.solver.families.search.pricer import BlockDuals, BlockPricer
from ucell.solver.families.search.tree import BlockTree


def incidence(ones, rules=None):
    visits = {f"p{j}": tuple(str(i + 1) for i in column.nonzero()[0]) for j, column in enumerate(ones.T)}
    return Incidence("test", tuple(str(i + 1) for i in range(len(ones))), visits, parse_settings(rules or {}))


def formation(ones, rules=None, engine="scip", **parameters):
    return Formation(incidence(ones, rules), Deadline(60), engine=engine, parameters=FamilyParameters(**parameters))


def random_rules(draw, machines):
    names = [str(i + 1) for i in range(machines)]
    rules = {
        "min_cells": draw.randint(2, 4),
        "max_cells": draw.randint(1, 4),
        "min_cell_size": draw.randint(2, 3),
        "max_cell_size": draw.randint(2, 4),
        "together": [draw.sample(names, 2) for _ in range(draw.randint(1, 2))],
        "apart": [draw.sample(names, draw.randint(2, min(3, machines))) for _ in range(draw.randint(1, 3))],
    }
    return {name: value for name, value in rules.items() if draw.random() < 0.35}


def by_tree_alone(search):
    """With no annealing to find the optimum first, a false bound cannot hide behind it."""
    if obstacle := search.matrix.obstacle():
        search.prove_infeasible(obstacle)
        return search.standing
    with Engines(search) as engines:
        list(BlockTree(search, engines).search())
    return search.standing


@pytest.mark.parametrize("limited", [False, True])
def test_the_tree_agrees_with_exhaustive_search(limited):
    statuses = set()
    for seed in range(40):
        draw = random.Random(seed)
        ones = random_matrix(seed, draw.randint(1 + 2 * limited, 6), draw.randint(1, 5))
        rules = random_rules(draw, len(ones)) if limited else {}
        found, best = by_tree_alone(formation(ones, rules)), best_efficacy(ones, rules)
        assert (found.status, found.value) == ("infeasible" if best is None else "optimal", best), (seed, rules)
        statuses.add(found.status)
    assert statuses == ({"optimal", "infeasible"} if limited else {"optimal"})


@pytest.mark.parametrize("engine", ["scip", "auto"])
def test_a_fractional_relaxation_is_branched_on(engine):
    """Half of each of the five neighbouring pairs of a ring beats every grouping of it."""
    ones = np.eye(5, dtype=int) + np.roll(np.eye(5, dtype=int), 1, axis=1)
    search = formation(ones, {"max_cell_size": 2}, engine)
    search.offer_cells(np.array([0, 0, 1, 1, 2]))
    assert by_tree_alone(search).bound == best_efficacy(ones, {"max_cell_size": 2})
    assert search.statistics["branchings"] > 0


def test_infeasibility_that_only_a_search_shows():
    ring = [[str(i + 1), str((i + 1) % 5 + 1)] for i in range(5)]
    search = formation(random_matrix(0, 5, 4), {"max_cells": 2, "apart": ring})
    assert search.matrix.obstacle() is None
    assert by_tree_alone(search).status == "infeasible"


def test_infeasibility_is_proven_by_duals_and_not_by_trying_every_grouping():
    apart = [["1", str(other)] for other in range(2, 21)]  # so machine 1 is alone, which no cell may be
    search = formation(random_matrix(0, 20, 12), {"min_cell_size": 2, "apart": apart})
    assert by_tree_alone(search).status == "infeasible"
    assert search.statistics["branchings"] == 0


def test_pricing_that_is_cut_short_still_proves_the_optimum():
    for seed in range(6):
        ones = random_matrix(seed, 6, 5)
        found = by_tree_alone(formation(ones, pricing_effort=8, tabu_steps=0, rows_per_dual=0))
        assert (found.status, found.value) == ("optimal", best_efficacy(ones))


def highest_profit(ones, target, duals, cells):
    worths = cells @ np.where(ones, target.one, -target.void) - duals.values[len(ones) :]
    return (
        np.maximum(worths, 0).sum(axis=1) + np.minimum(0, worths.max(axis=1)) - cells @ duals.values[: len(ones)]
    ).max()


@pytest.mark.parametrize("effort", [10**9, 40])
def test_no_block_has_a_profit_under_the_duals_of_a_proof(effort):
    every = np.array(list(itertools.product([0, 1], repeat=9))[1:])
    for seed in range(60):
        draw, ones = np.random.default_rng(seed), random_matrix(seed, 9, 11)
        ones[1] = ones[2] = ones[0]
        search = formation(
            ones, {"together": [["4", "9"]], "apart": [["1", "6"], ["2", "6"], ["7", "8"]]} if seed % 2 else {}
        )
        matrix, target = search.matrix, Target(ones, Fraction(int(draw.integers(1, 9)), 9))
        cells = every[matrix.ties.allow(every == 1)]
        duals = BlockDuals(draw.integers(-ONE, 3 * ONE, 20), 0, every[:0] == 1)
        highest = int(highest_profit(ones, target, duals, cells))
        for per_cell in (highest, highest - 1, highest - 3 * ONE):
            pricer = BlockPricer(search, target, matrix.ties, Meter(), effort)
            pricer.prove(duals._replace(per_cell=per_cell))
            assert highest_profit(ones, target, pricer.proof, cells) <= per_cell
            if effort > 40:
                assert (pricer.proof.values == duals.values).all() == (per_cell == highest)


def test_more_machines_than_one_word_holds():
    """Three clean blocks of 23 machines, with one stray visit from the last machine."""
    ones = np.kron(np.eye(3, dtype=int), np.ones((23, 24), int))
    ones[-1, 0] = 1
    search = formation(ones)
    search.offer_cells(np.arange(69) // 23)
    found = by_tree_alone(search)
    assert (found.status, found.value) == ("optimal", Fraction(3 * 23 * 24, 3 * 23 * 24 + 1))


def test_annealing_keeps_tight_rules_and_finds_planted_blocks():
    ones = np.kron(np.eye(5, dtype=int), np.ones((4, 6), int))
    rules = {"min_cell_size": 4, "max_cell_size": 4, "together": [["1", "2"]], "apart": [["3", "4"]]}
    search = formation(ones, rules)
    list(itertools.islice(BlockAnnealer(search).runs(), 12))
    assert search.standing.value == Fraction(120 - 12, 120 + 12)  # two machines change places


def test_the_audit_agrees_with_the_rules():
    ones, families = random_matrix(0, 6, 6), [f"p{j}" for j in range(6)]
    for seed in range(200):
        draw = random.Random(seed)
        rules, cell_of = random_rules(draw, 6), np.unique(draw.choices(range(3), k=6), return_inverse=True)[1]
        count = cell_of.max() + 1
        cells = [[str(i + 1) for i in range(6) if cell_of[i] == cell] for cell in range(count)]
        blocks = Blocks(cells, [families[cell::count] for cell in range(count)])
        assert (audit(incidence(ones, rules), blocks) == []) == keeps(cell_of, rules)


@pytest.mark.parametrize(
    ("cells", "families", "fault"),
    [
        ([["1"], ["2"]], [["p0", "p1"], []], "a cell has no family"),
        ([["1", "2"], []], [["p0"], ["p1"]], "cell 2 has 0 machines, outside the limits"),
        ([["1", "2"]], [["p0"]], 'product "p1" is in 0 cells'),
        ([["1", "2"], ["2"]], [["p0"], ["p1"]], 'machine "2" is in 2 cells'),
        ([["1", "2", "9"]], [["p0", "p1"]], 'there is no machine "9"'),
    ],
)
def test_the_audit_names_each_fault(cells, families, fault):
    assert audit(incidence(np.eye(2)), Blocks(cells, families)) == [fault]
