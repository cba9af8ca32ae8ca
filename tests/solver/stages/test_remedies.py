"""Each remedy against exhaustive search, with and without the heuristic's help."""

from collections import Counter
from functools import cache
from graphlib import CycleError, TopologicalSorter
from itertools import combinations_with_replacement, count
from itertools import product as all_choices

import pytest
from exhaustive import partitions
from small_plants import plant, product, random_plant
from ucell.instances import InputError
from ucell.instances.model.products import MachineType
from ucell.solver import prepare
from ucell.solver.stages import remedies
from ucell.solver.stages.cycles import backflow, cycle_cover, duplicate, reversals, split


def acyclic(arcs):
    sorter = TopologicalSorter()
    for before, after in arcs:
        if before != after:
            sorter.add(after, before)
    try:
        sorter.prepare()
    except CycleError:
        return False
    return True


def arcs_of(item):
    return [(item.operations[i].machine, step.machine) for step in item.operations for i in step.after]


def volumes_of(source):
    volumes = Counter()
    for item in source.products:
        for before, after in arcs_of(item):
            volumes[before, after] += item.demand * (before != after)
    return volumes


def least_backflow(source):
    """Over all orders of the machines, by the set that is still to be placed."""
    volumes = volumes_of(source)

    @cache
    def least(left):
        return min((sum(volumes[b, a] for b in left) + least(left - {a}) for a in left), default=0)

    return least(frozenset(kind.id for kind in source.machines))


def fewest_copies(source):
    """Over all ways to send each operation to one of its machine's copies."""
    steps = [(p, i, step.machine) for p, item in enumerate(source.products) for i, step in enumerate(item.operations)]
    arcs = [((p, j), (p, i)) for p, i, _ in steps for j in source.products[p].operations[i].after]
    for copies in count():
        for copied in combinations_with_replacement([kind.id for kind in source.machines], copies):
            for choice in all_choices(*(range(1 + copied.count(machine)) for *_, machine in steps)):
                node = {(p, i): (machine, copy) for (p, i, machine), copy in zip(steps, choice, strict=True)}
                if acyclic((node[a], node[b]) for a, b in arcs):
                    return copies


def tiny_plant(seed):
    return random_plant(seed, types=3 + seed % 2, products=3, steps=4, roomy=True, cycles="duplicate")


fewest_copies_of = cache(lambda seed: fewest_copies(tiny_plant(seed)))


def fewest_campaigns(source):
    agree = cache(lambda group: acyclic(arc for i in group for arc in arcs_of(source.products[i])))
    options = partitions(list(range(len(source.products))))
    return min(len(groups) for groups in options if all(agree(tuple(group)) for group in groups))


@pytest.fixture(params=["helped", "unaided"])
def exact(request, monkeypatch):
    """Unaided, the exact searches start from poor answers and must find the least themselves."""
    if request.param == "unaided":
        monkeypatch.setattr(backflow, "good_order", lambda weights: sorted({n for arc in weights for n in arc}))
        monkeypatch.setattr(reversals, "_best", lambda order, moves, pairs: order)
        monkeypatch.setattr(cycle_cover, "sift", lambda order, weights: order)
        monkeypatch.setattr(duplicate, "IMPROVING_STEPS", 0)
        monkeypatch.setattr(duplicate, "_trimmed", lambda visits, row: row)
        monkeypatch.setattr(split, "_first_fit", lambda routings, empty: list(range(len(routings))))


def size_of(preparation, none=0):
    assert preparation.remedy is None or preparation.remedy.least
    return preparation.remedy.size if preparation.remedy else none


@pytest.mark.parametrize("seed", range(30))
def test_backflow_is_the_least(seed, exact):
    source = random_plant(seed, types=4 + seed % 6, products=3 + 2 * seed, steps=5, roomy=True)
    preparation, volumes = prepare(source), volumes_of(source)
    assert size_of(preparation) == least_backflow(source)
    assert all(arc.units == volumes[arc.source, arc.target] for arc in preparation.backflow)
    assert acyclic(volumes.keys() - {(arc.source, arc.target) for arc in preparation.backflow})


@pytest.mark.parametrize("size", [7, 11])
def test_backflow_is_the_least_where_the_linear_program_must_branch(size, exact, monkeypatch):
    monkeypatch.setattr(backflow, "EXACT_STEPS", 10**7)
    squares = {i * i % size for i in range(1, size)}  # a Paley tournament, whose LP bound falls short
    arcs = [(a, (a + square) % size) for a in range(size) for square in squares]
    source = plant(*(product(f"P{a}-{b}", 1, f"M{a} M{b}") for a, b in arcs))
    assert size_of(prepare(source)) == least_backflow(source)


@pytest.mark.parametrize("excess", [1, 2])
def test_an_order_just_above_the_least_is_not_proven(excess):
    ring = {(0, 1): 5, (1, 2): 9, (2, 0): 5 + excess}
    cover = cycle_cover.CycleCover(ring, [0, 1, 2], steps=1000)
    assert cover.prove()
    assert cover.order == [1, 2, 0]


@pytest.mark.parametrize("without", ["_SEARCHED_OPERATIONS", "_COUNTED_OPERATIONS"])
@pytest.mark.parametrize("seed", range(40))
def test_copies_are_the_fewest(seed, exact, without, monkeypatch):
    monkeypatch.setattr(duplicate, without, 0)
    source = tiny_plant(seed)
    preparation = prepare(source)
    assert size_of(preparation) == fewest_copies_of(seed) == len(preparation.problem.machines) - len(source.machines)
    assert acyclic(arc for lot in preparation.lots for arc in arcs_of(lot))


@pytest.mark.parametrize("seed", range(25))
def test_the_two_searches_for_copies_agree_on_larger_plants(seed, monkeypatch):
    source = random_plant(seed, types=5 + seed % 3, products=7, steps=6, revisits=seed % 2, roomy=True)
    monkeypatch.setattr(duplicate, "IMPROVING_STEPS", 0)
    monkeypatch.setattr(duplicate, "EXACT_STEPS", 10**8)
    counted = prepare(source, cycles="duplicate")
    assert acyclic(arc for lot in counted.lots for arc in arcs_of(lot))
    monkeypatch.setattr(duplicate, "_COUNTED_OPERATIONS", 0)
    assert size_of(counted) == size_of(prepare(source, cycles="duplicate"))


@pytest.mark.parametrize(("name", "copies"), [("sequences", 9), ("auto-parts", 10)])
def test_copies_are_proven_on_published_plants(shared, name, copies):
    assert size_of(prepare(shared / "plants" / name, cycles="duplicate")) == copies


@pytest.mark.parametrize("seed", range(30))
def test_campaigns_are_the_fewest(seed, exact):
    source = random_plant(seed, types=4 + seed % 3, products=7, steps=5, revisits=False, roomy=True, cycles="split")
    preparation = prepare(source)
    campaigns = preparation.campaigns or (preparation,)
    assert size_of(preparation, none=1) == len(campaigns) == fewest_campaigns(source)
    assert sorted(name for campaign in campaigns for name in campaign.products) == [p.id for p in source.products]
    assert all(acyclic(arc for lot in campaign.lots for arc in arcs_of(lot)) for campaign in campaigns)


def test_campaigns_are_the_fewest_where_no_two_products_clash(exact):
    ring = plant(*(product(f"P{a}", 1, f"{a} {b}") for a, b in ("AB", "BC", "CA")), cycles="split")
    assert size_of(prepare(ring)) == 2


@pytest.mark.parametrize("seed", range(10))
def test_without_steps_a_remedy_still_works_and_claims_nothing(seed, monkeypatch):
    for module in (backflow, duplicate, split):
        monkeypatch.setattr(module, "EXACT_STEPS", 0)
    monkeypatch.setattr(split, "_EXACT_ROUTINGS", 0)
    source = random_plant(seed, types=6, products=40, steps=6, revisits=False, roomy=True)
    monkeypatch.setattr(duplicate, "IMPROVING_STEPS", 1000)
    flowing, copied, divided = (prepare(source, cycles=name) for name in ("backflow", "duplicate", "split"))
    assert not copied.remedy.least and not divided.remedy.least
    assert "heuristic" in str(copied.remedy)
    assert not flowing.remedy.least or flowing.remedy.size == least_backflow(source)
    kept = volumes_of(source).keys() - {(arc.source, arc.target) for arc in flowing.backflow}
    assert acyclic(kept)
    assert not any(acyclic([*kept, (arc.source, arc.target)]) for arc in flowing.backflow)
    assert acyclic(arc for lot in copied.lots for arc in arcs_of(lot))
    assert all(acyclic(arc for lot in campaign.lots for arc in arcs_of(lot)) for campaign in divided.campaigns)


def test_backflow_leaves_the_graph_and_keeps_its_transport():
    preparation = prepare(plant(product("P", 5, "A B"), product("Q", 2, "B A")))
    assert [(arc.source, arc.target, arc.units) for arc in preparation.backflow] == [("B", "A", 2)]
    assert preparation.problem.precedence == (("A", "B"),)
    assert preparation.problem.transport == (("A", "B", 7),)


def test_a_revisit_fits_no_campaign():
    with pytest.raises(InputError, match=r'"P" revisits machine "A".*backflow or duplicate'):
        prepare(plant(product("P", 1, "A B A"), cycles="split"))
    assert prepare(plant(product("P", 1, "A A B"), cycles="split")).remedy is None


def test_a_copy_is_bought_unless_a_spare_machine_stands_idle():
    for present, ids, to_buy in ((1, ("A", "A#2"), 1), (2, ("A#1", "A#2"), 0)):
        source = plant(product("P", 1, "A B A"), machines=[MachineType("A", present=present)], cycles="duplicate")
        preparation = prepare(source)
        assert (preparation.machines[0].ids, preparation.machines[0].to_buy) == (ids, to_buy)
        assert preparation.problem.precedence == ((ids[0], "B"), ("B", ids[1]))


def test_too_many_copies_or_campaigns_are_refused(monkeypatch):
    monkeypatch.setattr(remedies, "MAX_MACHINES", 3)
    with pytest.raises(InputError, match="with its copies"):
        prepare(plant(product("P", 1, "A B A B"), cycles="duplicate"))
    monkeypatch.setattr(split, "MAX_CAMPAIGNS", 1)
    with pytest.raises(InputError, match="campaigns"):
        prepare(plant(product("P", 1, "A B"), product("Q", 1, "B A"), cycles="split"))
