import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import networkx as nx
import pytest
from small_plants import plant, product, random_plant
from ucell.decomposition.runtime.deadline import Deadline
from ucell.instances import InputError, read
from ucell.instances.model.products import Operation, Product
from ucell.solver import prepare
from ucell.solver.stages import assign_machines, combine_routings, exact, set_parameters
from ucell.solver.stages.cycles import duplicate
from ucell.solver.stages.pipeline import prepare_in_time


@pytest.fixture(autouse=True)
def brief_searches(monkeypatch):
    monkeypatch.setattr(duplicate, "IMPROVING_STEPS", 2000)
    monkeypatch.setattr(duplicate, "EXACT_STEPS", 2000)


def drawn(seed, **settings):
    cycles = ("backflow", "duplicate", "split")[seed % 3]
    return random_plant(seed, revisits=cycles != "split", cycles=cycles, **settings)


def costs_of(problem):
    return {frozenset((a, b)): cost for a, b, cost in problem.transport}


@pytest.mark.parametrize("seed", range(60))
def test_work_is_conserved_and_the_graph_is_acyclic_and_reduced(seed):
    source = drawn(seed)
    preparation = prepare(source)
    speedup = {
        count.type: max(count.needed, count.present or 0) ** count.simultaneous for count in preparation.machines
    }
    work = sum(p.demand * step.time / speedup[step.machine] for p in source.products for step in p.operations)
    parts = preparation.campaigns or (preparation,)
    assert sum(part.problem.work * sum(lot.units for lot in part.lots) for part in parts) == work
    for part in parts:
        moves = nx.DiGraph(arc for lot in part.lots for arc in lot.moves)
        moves.remove_edges_from((arc.source, arc.target) for arc in part.backflow)
        graph = nx.DiGraph(part.problem.precedence)
        assert set(graph.edges) == set(nx.transitive_reduction(nx.compose(moves, graph)).edges)
        assert part.backflow or set(graph.edges) <= set(moves.edges)
        assert max(part.problem.times.values()) <= part.problem.cycle_time


@pytest.mark.parametrize("seed", range(30))
def test_transport_follows_its_definition(seed, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(exact, "_LARGEST_SCALE", 2)  # so that most sums are of fractions
    for rule in ("pairs", "moves"):
        preparation, expected = prepare(drawn(seed, transport=rule)), Counter()
        for lot in preparation.lots:
            steps = lot.operations
            arcs = [(steps[i].machine, step.machine) for step in steps for i in step.after]
            graph = nx.Graph(arcs) if arcs else nx.complete_graph(lot.machines)
            linked = [(a, b) for a, b in combinations(graph, 2) if nx.has_path(graph, a, b)]
            for a, b in linked if rule == "pairs" else arcs:
                expected[frozenset((a, b))] += lot.units * lot.transport_cost * (a != b)
        assert costs_of(preparation.whole) == +expected


def test_transport_does_not_overflow():
    source = plant(*(product(name, 1, "A B", transport_cost=Fraction(2**62)) for name in "PQR"))
    assert prepare(source).problem.transport == (("A", "B", 3 * 2**62),)


def test_parts_that_never_meet_cost_nothing_between_them():
    steps = [
        Operation(machine, Fraction(1), after) for machine, after in zip("ABCD", [(), (0,), (), (2,)], strict=True)
    ]
    assert prepare(plant(Product("P", Fraction(3), tuple(steps)))).problem.transport == (("A", "B", 3), ("C", "D", 3))


@pytest.mark.parametrize("seed", range(30))
def test_the_order_of_products_and_machines_changes_nothing(seed):
    source, rng = drawn(seed), random.Random(seed)
    products, machines = (tuple(rng.sample(rows, len(rows))) for rows in (source.products, source.machines))
    one, other = prepare(source), prepare(replace(source, products=products, machines=machines))
    assert (one.whole, one.to_dict()) == (other.whole, other.to_dict())
    assert [part.problem for part in one.campaigns] == [part.problem for part in other.campaigns]


@pytest.mark.parametrize("cycles", ["backflow", "duplicate", "split"])
def test_the_order_of_a_files_rows_changes_nothing(cycles, tmp_path):
    source = random_plant(5, products=8, revisits=False)
    rows = [
        f"{p.id},{i},{s.machine},{i + 1},{p.demand * 4}" for p in source.products for i, s in enumerate(p.operations)
    ]
    seen = []
    for seed in range(3):
        random.Random(seed).shuffle(rows)
        (tmp_path / "plant.csv").write_text("\n".join(["product,step,machine,time,demand", *rows]))
        preparation = prepare(tmp_path / "plant.csv", horizon=900, station_cost=1, cycles=cycles)
        seen.append((preparation.whole, preparation.lots, preparation.backflow))
    assert seen[0] == seen[1] == seen[2]
    assert preparation.remedy


@pytest.mark.parametrize("seed", [0, 1, 3, 4])
def test_the_problem_file_loses_nothing(seed, tmp_path):
    problem = prepare(drawn(seed)).problem
    problem.write(tmp_path / "problem.json")
    assert read(tmp_path / "problem.json") == problem


def test_the_stages_one_by_one_are_prepare():
    source = drawn(1)
    flow = combine_routings(assign_machines(source), "duplicate")
    assert nx.is_directed_acyclic_graph(flow.graph)
    assert set_parameters(source, flow) == prepare(source)


def test_defaults_are_exactly_the_settings_left_out():
    preparation = prepare(plant(product("P", 40, "A B C D"), max_cell_size=3, transport="moves"))
    assert preparation.defaults == {
        "cycle_time": Fraction(5, 2),
        "min_cells": 2,
        "max_cells": 2,
        "min_cell_size": 2,
        "max_stations": 4,
        "max_cells_per_station": 2,
        "max_shared_stations_per_cell": 2,
        "cycles": "backflow",
        "cell_rule": "default",
    }


def test_both_required_settings_are_asked_for_at_once():
    source = plant(product("P", 1, "A"))
    with pytest.raises(InputError) as refusal:
        prepare(replace(source, settings=replace(source.settings, horizon=None, station_cost=None)))
    assert [fault.place for fault in refusal.value.faults] == ["horizon", "station_cost"]


def test_groups_name_types_or_machines():
    source = plant(product("P", 60, "A:3 B C"))
    problem = prepare(source, together="A,C", apart="A,B; A#1,C").problem
    assert problem.together == (("A#1", "A#2", "C"),)
    assert problem.apart == (("A#1", "B"), ("A#2", "B"), ("A#1", "C"))
    with pytest.raises(InputError, match='no machine or type "D"'):
        prepare(source, together="A,D")


def test_a_type_in_a_group_includes_its_copies():
    source = plant(product("P", 1, "A B A C"), cycles="duplicate")
    assert prepare(source, together="A,C").problem.together == (("A", "A#2", "C"),)


def test_a_campaign_keeps_the_part_of_a_group_that_it_has():
    source = plant(product("P", 1, "A B C"), product("Q", 1, "B A D"), cycles="split", together="C,D,A", apart="C,D")
    assert [(c.problem.together, c.problem.apart) for c in prepare(source).campaigns] == [
        ((("C", "A"),), ()),
        ((("D", "A"),), ()),
    ]


def test_campaigns_share_the_horizon():
    def paces(first, second):
        preparation = prepare(plant(product("P", 10, first), product("Q", 10, second), cycles="split"))
        return [campaign.problem.cycle_time for campaign in preparation.campaigns], preparation.warnings

    assert paces("A B", "B A") == ([5, 5], ())
    assert paces("A:7 B", "B A") == ([8, 2], ())
    assert paces("A:7 B", "B:8 A") == ([7, 8], ("One after the other, the campaigns take 1.5 times the horizon.",))


def test_a_passed_deadline_ends_the_stages():
    deadline = Deadline(60)
    assert prepare_in_time(drawn(0), deadline) == prepare(drawn(0))
    deadline.stop()
    assert prepare_in_time(drawn(0), deadline) is None


def test_a_problem_cannot_be_prepared():
    with pytest.raises(InputError, match="already prepared"):
        prepare(prepare("rack").problem)


def test_the_rack_plant_gives_the_papers_problem():
    problem, published = prepare("rack").problem, read("rack-problem")
    assert (problem.cycle_time, problem.times) == (Fraction("0.15"), published.times)
    assert set(problem.precedence) == set(published.precedence)
    assert costs_of(problem) == pytest.approx(costs_of(published), abs=0.0005)


def test_al_kattan_allows_the_rack_plant_2_to_25_cells():
    source = read("rack")
    unlimited = replace(source.settings, min_cells=None, max_cells=None, min_cell_size=None, max_cell_size=None)
    limits = prepare(replace(source, settings=unlimited), cell_rule="al-kattan").problem.limits
    assert (limits.min_cells, limits.max_cells, limits.min_cell_size, limits.max_cell_size) == (2, 25, 1, 16)


def test_auto_parts_needs_344_machines(shared):
    preparation = prepare(shared / "plants/auto-parts")
    assert [c.needed for c in preparation.machines] == [28, 22, 30, 21, 20, 22, 19, 23, 15, 28, 21, 24, 13, 28, 30]
    assert (len(preparation.problem.machines), preparation.problem.fewest_stations) == (344, 337)
    assert max(preparation.problem.times.values()) <= preparation.problem.cycle_time


def test_the_machine_shop_needs_one_machine_of_each_type(shared):
    preparation = prepare(shared / "plants/machine-shop")
    assert (len(preparation.problem.machines), preparation.problem.fewest_stations) == (31, 7)
    assert preparation.remedy.least
