import math
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import pytest
from small_plants import plant, product, random_plant
from ucell.instances import InputError
from ucell.instances.model.products import MachineType
from ucell.solver import prepare
from ucell.solver.stages import assign_machines, machines


def lots_of(source):
    return [(lot.id, lot.units, *lot.machines) for lot in assign_machines(source).lots]


@pytest.mark.parametrize("seed", range(150))
def test_every_unit_is_assigned_once_and_no_machine_is_over_capacity(seed):
    source = random_plant(seed)
    assignment = assign_machines(source)
    count_of = {machine: count for count in assignment.machines for machine in count.ids}
    units, load, workload = Counter(), Counter(), Counter()
    products = {item.id: item for item in source.products}
    for lot in assignment.lots:
        assert lot.units > 0
        units[lot.product] += lot.units
        assert [count_of[s.machine].type for s in lot.operations] == [
            s.machine for s in products[lot.product].operations
        ]
        assert len({count_of[machine].type for machine in lot.machines}) == len(lot.machines)
        for step in lot.operations:
            load[step.machine] += lot.units * step.time
    assert units == {item.id: item.demand for item in source.products}

    for item in source.products:
        for step in item.operations:
            workload[step.machine] += item.demand * step.time
    kinds = {kind.id: kind for kind in source.machines}
    for count in assignment.machines:
        kind = kinds[count.type]
        capacity = kind.capacity or source.settings.horizon
        number = max(1, math.ceil(workload[kind.id] / capacity), kind.present or 0)
        assert (count.count, len(count.ids)) == (number, 1 if kind.simultaneous else number)
        assert all(load[machine] <= capacity for machine in count.ids)
        assert sum(load[machine] for machine in count.ids) * (number if kind.simultaneous else 1) == workload[kind.id]


def test_counts_say_what_to_buy_and_what_is_spare():
    kinds = [MachineType("A", present=1), MachineType("B", present=3), MachineType("C", capacity=Fraction(10))]
    counts = assign_machines(plant(product("P", 30, "A:4 B C"), machines=kinds)).machines
    assert [(c.needed, c.present, c.to_buy, c.spare) for c in counts] == [
        (2, 1, 1, 0),
        (1, 3, 0, 2),
        (3, None, None, None),
    ]


def test_a_load_of_exactly_the_capacity_needs_one_machine():
    source = plant(product("P", 3, "A:0.1"), horizon="0.3")  # 3 * 0.1 > 0.3 in floats
    assert assign_machines(source).machines[0].needed == 1


def test_a_product_that_fits_passes_the_level_unsplit():
    source = plant(product("P", 50, "A"), product("Q", 45, "A"), product("R", 40, "A"))
    assert lots_of(source) == [("P", 50, "A#1"), ("Q", 45, "A#1"), ("R", 40, "A#2")]


def test_a_product_that_does_not_fit_is_split_at_the_level():
    source = plant(product("P", 60, "A"), product("Q", 50, "A"), product("R", 40, "A"))
    assert lots_of(source) == [("P", 60, "A#1"), ("Q#1", 15, "A#1"), ("Q#2", 35, "A#2"), ("R", 40, "A#2")]


def test_families_stay_on_one_machine():
    items = [
        product(name, demand, "A", family=family)
        for name, demand, family in zip("PQRS", (50, 45, 30, 35), "xyxy", strict=True)
    ]
    assert [machine for _, _, machine in lots_of(plant(*items))] == ["A#1", "A#2", "A#1", "A#2"]


def test_lots_are_cut_wherever_any_share_ends():
    assert lots_of(plant(product("P", 60, "A:3 B:4"))) == [
        ("P#1", 20, "A#1", "B#1"),
        ("P#2", 10, "A#1", "B#2"),
        ("P#3", 10, "A#2", "B#2"),
        ("P#4", 20, "A#2", "B#3"),
    ]


def test_a_unit_is_divided_only_where_whole_units_do_not_fit():
    assert [units for _, units, _ in lots_of(plant(product("P", 5, "A:30")))] == [3, 2]
    assert [units for _, units, _ in lots_of(plant(product("P", 3, "A:60")))] == [Fraction(3, 2)] * 2
    assert [units for _, units, _ in lots_of(plant(product("P", 1, "A:250")))] == [Fraction(1, 3)] * 3


def test_spare_machines_are_kept_in_use_where_there_are_products_for_them():
    spares = [MachineType("A", present=3)]
    items = [product(name, 4, "A") for name in "PQR"]
    assert {machine for *_, machine in lots_of(plant(*items, product("S", 1, "A"), machines=spares))} == {
        "A#1",
        "A#2",
        "A#3",
    }
    lonely = prepare(plant(items[0], machines=spares))
    assert lonely.problem.times == {"A#1": 1, "A#2": 0, "A#3": 0}
    assert '"A#2", "A#3"' in lonely.warnings[0]


def test_simultaneous_machines_are_one_that_is_faster():
    preparation = prepare(plant(product("P", 50, "A:5"), machines=[MachineType("A", simultaneous=True)]))
    assert preparation.machines[0].count == 3
    assert preparation.problem.times == {"A": Fraction(5, 3)}


def test_operator_time_loads_the_stations_and_time_sizes_the_machines():
    item = product("P", 50, "A:4")
    item = replace(item, operations=(replace(item.operations[0], operator_time=Fraction(1)),))
    assert prepare(plant(item)).problem.times == {"A#1": Fraction(1, 2), "A#2": Fraction(1, 2)}


def test_what_is_not_used_is_left_out_with_a_warning():
    preparation = prepare(plant(product("P", 1, "A"), machines=[MachineType("C", present=2)]))
    assert list(preparation.problem.times) == ["A"]
    assert preparation.warnings == ('Machine types that no product visits are left out: "C".',)


def test_new_ids_pass_over_the_users_own():
    source = plant(product("P", 150, "A"), product("P#1", 1, "A#1"))
    assert lots_of(source) == [("P#2", 75, "A#2"), ("P#3", 75, "A#3"), ("P#1", 1, "A#1")]


def test_the_limit_on_machines_is_exact_and_blames_the_horizon():
    assert len(assign_machines(plant(product("P", 2000, "A:100"))).lots) == 2000
    for demand in (2001, 10**30):
        with pytest.raises(InputError, match=r"over the limit of 2,000.*horizon in the wrong unit"):
            assign_machines(plant(product("P", demand, "A:100")))
    with pytest.raises(InputError, match="Check `present`"):
        assign_machines(plant(product("P", 1, "A"), machines=[MachineType("A", present=10**9)]))


def test_lots_with_too_many_operations_are_refused(monkeypatch):
    monkeypatch.setattr(machines, "MAX_LOT_OPERATIONS", 5)
    with pytest.raises(InputError, match="the lots have 6 operations"):
        assign_machines(plant(product("P", 3, "A:100 B")))
