"""What is left of the routes' order once their cycles are removed."""

from collections import Counter
from dataclasses import replace
from itertools import combinations, permutations

import networkx as nx
import pytest
from small_plants import plant, product, random_plant, route_pairs
from ucell.instances.model.products import MachineType
from ucell.solver import prepare
from ucell.solver.stages.cycles import reversals


def implied(problem):
    return set(nx.transitive_closure_dag(nx.DiGraph(problem.precedence)).edges)


@pytest.fixture(params=["exact", "sifted"])
def either_search(request, monkeypatch):
    if request.param == "sifted":
        monkeypatch.setattr(reversals, "EXACT_MACHINES", 0)


@pytest.mark.parametrize("cycles", ["backflow", "duplicate"])
def test_a_revisit_leaves_the_rest_of_the_route_in_order(cycles, either_search):
    problem = prepare(plant(product("P", 5, "Saw Turn Inspect Harden Grind Inspect"), cycles=cycles)).problem
    assert implied(problem) >= {*combinations(["Saw", "Turn", "Harden", "Grind"], 2), ("Turn", "Inspect")}


@pytest.mark.parametrize("names", ["ABCDEFGHIJKLMNOP", "PONMLKJIHGFEDCBA", "HCNAPEKGBOIDMFLJ"])
def test_a_long_loop_is_cut_at_the_machine_that_it_returns_to(names):
    problem = prepare(plant(product("P", 1, " ".join([*names, names[0], "End"])))).problem
    assert implied(problem) >= set(combinations([*names[1:], "End"], 2))


@pytest.mark.parametrize("seed", range(25))
def test_no_order_of_least_backflow_reverses_fewer_pairs(seed):
    preparation = prepare(random_plant(seed, types=5, products=2 + seed % 4, steps=7, roomy=True))
    moves, pairs = Counter(), Counter()
    for lot in preparation.lots:
        for step in lot.operations:
            for before in step.after:
                moves[lot.operations[before].machine, step.machine] += lot.units
        pairs.update(dict.fromkeys(route_pairs(lot), lot.units))

    def against(order):
        return tuple(sum(units[b, a] for a, b in combinations(order, 2)) for units in (moves, pairs))

    lost = sum(units for pair, units in pairs.items() if pair not in implied(preparation.problem))
    backflow = sum(arc.units for arc in preparation.backflow)
    assert (backflow, lost) == min(map(against, permutations(preparation.problem.times)))


@pytest.mark.parametrize("seed", range(15))
def test_each_pair_is_kept_or_reversed_and_none_is_made_up(seed, either_search):
    preparation = prepare(random_plant(seed, types=9, products=6, steps=8, roomy=True))
    pairs, kept = set().union(*map(route_pairs, preparation.lots)), implied(preparation.problem)
    assert set(preparation.problem.precedence) <= pairs
    assert nx.is_directed_acyclic_graph(nx.DiGraph(pair if pair in kept else pair[::-1] for pair in pairs))


@pytest.mark.parametrize("cycles", ["duplicate", "split"])
@pytest.mark.parametrize("seed", range(10))
def test_the_other_remedies_keep_every_pair_also_across_a_shared_type(seed, cycles):
    source = random_plant(seed, types=5, products=4, steps=5, revisits=cycles != "split", roomy=True, cycles=cycles)
    source = replace(source, machines=[replace(source.machines[0], role="shared"), *source.machines[1:]])
    whole = prepare(source)
    for part in whole.campaigns or [whole]:
        pairs = {pair for lot in part.lots for pair in route_pairs(lot) if source.machines[0].id not in pair}
        assert pairs <= implied(part.problem)


def test_an_order_across_a_shared_type_can_run_against_the_flow():
    routes = product("P", 5, "A B"), product("Q", 2, "B Oven A")
    preparation = prepare(plant(*routes, machines=[MachineType("Oven", role="shared")]))
    assert [(arc.source, arc.target, arc.units) for arc in preparation.backflow] == [("B", "A", 2)]
