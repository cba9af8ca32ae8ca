"""Set-ups, availability, the cap on load, and types that are in no cell."""

import math
import random
from collections import Counter
from fractions import Fraction

import pytest
from small_plants import plant, product
from ucell.instances import InputError, read
from ucell.instances.model.products import MachineType, Operation, Product
from ucell.solver import prepare
from ucell.solver.stages import assign_machines
from ucell.solver.stages.measures import parts_moved
from ucell.solver.stages.pipeline import prepare_assignment
from ucell.solver.stages.rerouting import reroute

AWAY = [MachineType("Oven", role="shared"), MachineType("Plater", role="outside", present=1)]


def with_setups(lot_size=10, **settings):
    steps = Operation("A", 2, (), 1, setup_time=30), Operation("B", 1, (0,), setup_time=8, lot_size=4)
    return prepare(plant(Product("P", 30, steps, lot_size=lot_size), **settings))


def test_a_setup_takes_the_machine_and_its_operator():
    preparation = with_setups()
    assert [(count.workload, count.needed) for count in preparation.machines] == [(150, 2), (90, 1)]
    assert preparation.problem.times == {"A#1": 2, "A#2": 2, "B": 3}
    assert "set setups to ignore" in preparation.warnings[0]
    assert with_setups(setups="count").warnings == ()


def test_setups_are_left_out_on_request_or_without_a_lot_size():
    ignored, unsized = with_setups(setups="ignore"), with_setups(None, setups="count")
    assert (ignored.problem.times, ignored.warnings) == ({"A": 1, "B": 1}, ())
    assert unsized.problem.times == {"A": 1, "B": 3}
    (warning,) = unsized.warnings
    assert warning.startswith('Set-ups without a lot size are left out, in "P". Give a lot_size')


def test_a_thousand_lot_sizes_still_make_a_problem_file(tmp_path):
    items = [Product(f"P{n}", 1, [Operation("A", 0, setup_time=1)], lot_size=n) for n in range(1, 1001)]
    problem = prepare(plant(*items)).problem
    assert 0 <= problem.work * 1000 - sum(Fraction(1, n) for n in range(1, 1001)) < 1e-10
    problem.write(tmp_path / "problem.json")
    assert read(tmp_path / "problem.json") == problem


def test_availability_shortens_a_machine_and_the_cap_its_operator():
    items = [Product("P", 90, [Operation("A", 1), Operation("B", 1, (0,), "1/2"), Operation("C", 1, (1,), 0)])]
    preparation = prepare(plant(*items, machines=[MachineType("C", availability="85%")], max_load="80%"))
    assert [(count.needed, count.capacity) for count in preparation.machines] == [(2, 100), (1, 100), (2, 85)]
    assert (preparation.problem.cycle_time, preparation.full_cycle_time) == (Fraction(8, 9), Fraction(10, 9))


def test_a_cycle_time_buys_machines_only_with_a_cap():
    source = plant(product("P", 90, "A"), cycle_time="1/2")
    assert [prepare(source, max_load=cap).machines[0].needed for cap in (None, "100%", "50%")] == [1, 2, 4]


def test_simultaneous_machines_are_added_until_their_operator_keeps_up():
    steps = [Operation("A", 1, (), "1/2"), Operation("A", 1, (0,))]
    source = plant(Product("P", 100, steps), machines=[MachineType("A", simultaneous=True)], max_load="3/4")
    assert (prepare(source).machines[0].needed, prepare(source).problem.times) == (4, {"A": Fraction(3, 4)})


@pytest.mark.parametrize("seed", range(150))
def test_the_fewest_machines_keep_both_limits(seed):
    rng = random.Random(seed)
    jobs = [(rng.randint(1, 30), rng.randint(0, 9), rng.randint(0, 9)) for _ in range(rng.randint(1, 7))]
    running, tended = (sum(job[0] * job[k] for job in jobs) or 1 for k in (1, 2))
    machines, slack = rng.randint(1, 6), rng.choice([1, 1, Fraction(21, 20), Fraction(3, 2)])
    capacity, shift = Fraction(running, machines) * slack, Fraction(tended, machines) * rng.choice([1, slack])
    items = [Product(f"P{k}", units, [Operation("A", time, (), own)]) for k, (units, time, own) in enumerate(jobs)]
    preparation = prepare(plant(*items, machines=[MachineType("A", capacity)], horizon=2 * shift, max_load="50%"))

    made, loads = Counter(), Counter()
    for lot in preparation.lots:
        assert lot.units > 0
        made[lot.product] += lot.units
        loads[lot.route] += lot.units * lot.operations[0].time
    assert made == {item.id: item.demand for item in items}
    assert max(loads.values()) <= capacity
    assert max(preparation.problem.times.values()) <= preparation.problem.cycle_time
    needs = (sum(job[0] * job[k] for job in jobs) / most for k, most in ((1, capacity), (2, shift)))
    assert preparation.machines[0].needed == max(1, *map(math.ceil, needs))


@pytest.mark.parametrize(("rule", "pairs"), [("moves", ["BC"]), ("pairs", ["AB", "AC", "BC"])])
def test_shared_and_outside_types_are_in_no_cell_but_keep_the_order(rule, pairs):
    preparation = prepare(plant(product("P", 50, "A Oven:5 Plater B C"), machines=AWAY, transport=rule))
    problem, (lot,) = preparation.problem, preparation.lots
    assert (list(problem.times), problem.precedence) == (["A", "B", "C"], (("A", "B"), ("B", "C")))
    assert problem.transport == tuple((a, b, 50) for a, b in pairs)
    assert lot.route == ("A", "Oven", None, "B", "C")
    assert [(c.count, c.to_buy, c.operators) for c in preparation.machines[3:]] == [(3, None, 3), (0, None, None)]
    assert (preparation.shared_operators, preparation.parts_moved_beyond_cells) == (3, 150)
    assert [parts_moved([lot], cells) for cells in (["A", "BC"], ["AB", "C"])] == [0, 50]


def test_a_group_or_a_plant_needs_machines_in_cells():
    with pytest.raises(InputError, match='"Oven" has the role shared'):
        prepare(plant(product("P", 1, "A Oven"), machines=AWAY, together="A,Oven"))
    with pytest.raises(InputError, match="nothing to put in cells"):
        prepare(plant(product("P", 1, "Plater Oven"), machines=AWAY))


def test_hydraulics_needs_its_44_machines(shared):
    source = shared / "plants/hydraulics"
    assert [sum(c.needed for c in prepare(source, setups=how).machines) for how in (None, "ignore")] == [44, 39]


TWO_SAWS = plant(product("P", 60, "Saw Plater B"), product("Q", 60, "Saw Oven"), machines=AWAY, max_load="90%")


def rerouted(first, second, saw="Saw#2"):
    lots = [("P", first, ["Saw#1", None, "B"]), ("P", second, [saw, None, "B"]), ("Q", 60, ["Saw#2", "Oven"])]
    return reroute(assign_machines(TWO_SAWS), lots)


def test_other_lots_make_another_problem_on_the_same_machines():
    problem = prepare_assignment(TWO_SAWS, rerouted(30, 30)).problem
    assert problem.times == {"B": Fraction(1, 2), "Saw#1": Fraction(1, 4), "Saw#2": Fraction(3, 4)}
    assert problem.transport == (("B", "Saw#1", 30), ("B", "Saw#2", 30))
    assert rerouted(20, 40, "Saw#1") == assign_machines(TWO_SAWS)


@pytest.mark.parametrize(
    ("arguments", "fault"),
    [((29, 31), 'operator of "Saw#2" has 1 more'), ((30, 20), "10 under its demand"), ((30, 30, "B"), "not a lot")],
)
def test_lots_that_cannot_be_made_are_refused(arguments, fault):
    with pytest.raises(InputError, match=fault):
        rerouted(*arguments)


def test_free_routing_needs_backflow():
    with pytest.raises(InputError, match="Set cycles to backflow"):
        prepare(TWO_SAWS, routing="free", cycles="split")


@pytest.mark.parametrize(
    ("header", "horizon", "unit", "period"),
    [
        ("Annual demand", 9600, "minutes", "year"),
        ("Annual demand", 1800, "hours", None),
        ("Annual demand", 1800, None, "year"),
        ("Demand per week", 9600, "minutes", "week"),
        ("Demand per week", "40 h", "minutes", None),
        ("Qty/day", 2400, "minutes", "day"),
        ("Monatsbedarf", 40, "hours", "month"),
        ("Demanda anual", 40, "hours", "year"),
        ("Demand (4 weeks)", 160, "hours", None),
        ("Demand", 1, "hours", None),
    ],
)
def test_a_demands_period_is_compared_with_the_horizon(tmp_path, header, horizon, unit, period):
    (tmp_path / "shop.csv").write_text(f"product,{header},machine,time\nA,5,Saw,0.1\nA,5,Weld,0.1")
    shop = read(tmp_path / "shop.csv", horizon=horizon, time_unit=unit, station_cost=1)
    warnings = [warning for warning in prepare(shop).warnings if "within the horizon" in warning]
    assert [f"working time per {period}," in warning for warning in warnings] == ([True] if period else [])
    assert shop.products[0].demand == 5
