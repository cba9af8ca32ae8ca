"""The least imbalance, against every balance with every sequence."""

import itertools
import json
import math
import random
from collections import Counter
from fractions import Fraction
from functools import cache

import pytest
from small_plants import plant, product
from ucell.decomposition.runtime.deadline import Deadline
from ucell.instances import Design, InputError, Station
from ucell.instances.model.audit import audit
from ucell.solver import Autosave, Interrupted, prepare
from ucell.solver.sequencing import sequence
from ucell.solver.sequencing.parameters import SequencingParameters
from ucell.solver.sequencing.period import choose_period
from ucell.solver.sequencing.search import ImbalanceSearch
from ucell.solver.sequencing.workload import Workload

BRIEF = {"first_effort": 100_000, "last_effort": 100_000}


def loads(prepared, design, units):
    """Straight from the definition."""
    work = Counter()
    for item in prepared.plant.products:
        for step in item.operations:
            work[item.id, step.machine] += step.time
    count = len(design.stations)
    legs = [(h, design.stations[h].front) for h in range(count)]
    legs += [(h, design.stations[h].back) for h in reversed(range(count))]
    found = [[0] * len(units) for _ in range(count)]
    for k, (h, machines) in enumerate(leg for leg in legs if leg[1]):
        for r in range(len(units)):
            found[h][r] += sum(work[units[(r - k) % len(units)], machine] for machine in machines)
    return found


def imbalance(prepared, design, units):
    flat = list(itertools.chain(*loads(prepared, design, units)))
    mean = Fraction(sum(flat)) / len(flat)
    return sum(abs(load - mean) for load in flat)


def valid_designs(problem, cells, count):
    for places in itertools.product(range(2 * count), repeat=len(problem.times)):
        place = dict(zip(problem.times, places, strict=True))
        if all(place[a] <= place[b] for a, b in problem.precedence):
            legs = [tuple(machine for machine in place if place[machine] == at) for at in range(2 * count)]
            design = Design(cells, tuple(Station(legs[h], legs[-1 - h]) for h in range(count)))
            if not audit(problem, design):
                yield design


@cache
def case(seed):
    """A plant, one of its designs with three stations, and the least imbalance of its cells and of its stations."""
    rng = random.Random(seed)
    while True:
        fine = Fraction(1, 10**20) if seed % 4 == 3 else 0  # too fine for 64 bits
        routes = [" ".join(f"{m}:{rng.randint(0, 9) + fine}" for m in "abcde" if rng.random() < 0.75) for _ in "PQR"]
        if not all(routes) or any(machine not in "".join(routes) for machine in "abcde"):
            continue
        demand = dict(zip("PQR", rng.choice([(2, 2, 1), (3, 1, 1), (1, 2, 1)]), strict=True))
        prepared = prepare(
            plant(*map(product, demand, demand.values(), routes)),
            cycle_time=rng.randint(9, 12),
            min_cell_size=1,
            max_cells_per_station=rng.choice([2, 3]),
            max_shared_stations_per_cell=rng.choice([1, 2]),
            sharing=rng.choice(["any", "linked"]),
            transport="moves",
        )
        machines = rng.sample("abcde", 5)
        cells = (tuple(machines[:2]), tuple(machines[2:4]), (machines[4],))
        designs = [design for count in (1, 2, 3) for design in valid_designs(prepared.problem, cells, count)]
        if len(designs) > 3 and len(designs[-1].stations) == 3:
            break
    first, *others = Counter(demand).elements()
    orders = [(first, *order) for order in set(itertools.permutations(others))]
    least = [min(imbalance(prepared, design, order) for order in orders) for design in designs]
    return prepared, designs[-1], min(least), least[-1]


def search(prepared, design, **parameters):
    period = choose_period({item.id: item.demand for item in prepared.plant.products}, None, kept_up_to=100)
    workload, chosen = Workload(prepared.problem, prepared.lots, period), SequencingParameters(**BRIEF | parameters)
    found = ImbalanceSearch(workload, design, range(1, 4), Deadline(math.inf), parameters=chosen)
    found.run()
    return found.standing


@pytest.mark.parametrize("seed", range(10))
def test_small_cases_are_solved_exactly(seed):
    prepared, design, least, least_as_it_is = case(seed)
    found = sequence(prepared, design=design)
    assert (found.status, found.exact["imbalance"], found.exact_bound) == ("optimal", least, least)
    assert imbalance(prepared, found.design, found.sequence) == least
    assert found.design.cells == design.cells and not audit(prepared.problem, found.design)
    assert found.rebalanced == (least < least_as_it_is)
    assert found.result.metrics["extra_stations"] == len(found.design.stations) - prepared.problem.fewest_stations
    kept = sequence(prepared, design=design, rebalance=False)
    assert (kept.status, kept.exact["imbalance"], kept.design) == ("optimal", least_as_it_is, design)


@pytest.mark.parametrize("seed", range(10))
def test_each_part_by_itself(seed):
    prepared, design, least, _ = case(seed)
    exact = search(prepared, design, heats=(), most_rounds=0)
    assert (exact.status, exact.value) == ("optimal", least)
    annealed = search(prepared, design, most_machines=0, heats=(3,), penalties=(2,))
    assert annealed.bound <= least == annealed.value
    for cut_short in ({"most_positions": 0}, {"most_balances": 2}, {"most_legs": 30}, {"most_lookups": 100}):
        standing = search(prepared, design, heats=(0.1,), most_rounds=0, first_effort=1, **cut_short)
        assert standing.bound <= least <= standing.value


@pytest.mark.parametrize("seed", range(10))
def test_loads_and_overloads(seed):
    prepared, design, *_ = case(seed)
    found = sequence(prepared, design=design, objective="squared", period=9)
    assert found.design == design
    assert list(found.tables["cycle_loads"].load) == [
        float(w) for row in loads(prepared, design, found.sequence) for w in row
    ]
    for stated, units in ((found.overload, found.sequence), (found.batch_overload, sorted(found.sequence))):
        over = [[load - prepared.problem.cycle_time for load in row * 2] for row in loads(prepared, design, units)]
        backlogs = [max(sum(row[start : start + run]) for start in range(9) for run in range(10)) for row in over]
        assert stated.peak == float(max(0, *map(max, over)))
        assert stated.backlog == float(max(backlogs)) == float(backlogs[stated.backlog_station - 1])


def test_a_heavy_unit_on_the_front_meets_a_light_one_on_the_back():
    shop = plant(product("H", 1, "a:3 b:4 c:4 d:3"), product("L", 1, "a:1 b:4 c:4 d:1"), cycle_time=4)
    start = Design([list("abcd")], [Station(["a"], ["d"]), Station(["b"]), Station(["c"])])
    found = sequence(shop, design=start)
    assert (found.imbalance, found.overload.peak, found.rebalanced) == (0, 0, False)


def test_of_equally_even_sequences_the_one_with_least_backlog_is_taken():
    heavy, light = (product(name, 1, "a:6") for name in "ABC"), (product(name, 1, "a:2") for name in "XYZ")
    found = sequence(plant(*heavy, *light, cycle_time=4), design=Design([["a"]], [Station(["a"])]))
    assert (found.imbalance, found.overload.backlog, found.batch_overload.backlog) == (12, 2, 6)


def test_a_product_in_lots_counts_with_its_mean_work():
    shop = plant(product("P", 3, "a:4"), product("Q", 1, "b:2"), horizon=8, cycle_time=2, min_cell_size=1)
    prepared = prepare(shop)
    machines = list(prepared.problem.times)
    found = sequence(prepared, design=Design([machines], [Station([each]) for each in machines]), rebalance=False)
    assert len(prepared.lots) == 3
    assert found.loads.sum(axis=1).tolist() == pytest.approx([4 * float(t) for t in prepared.problem.times.values()])
    assert all(len(set(row)) == 2 for row in found.loads)


def test_ctrl_c_keeps_and_saves_the_best_so_far(tmp_path):
    prepared, design, *_ = case(0)

    def press(progress):
        if progress.cost is not None:
            raise KeyboardInterrupt

    path = tmp_path / "sequence.json"
    with pytest.raises(Interrupted) as caught, Autosave(path) as autosave:
        sequence(prepared, design=design, progress=press, autosave=autosave)
    saved = json.loads(path.read_text())
    assert caught.value.result.interrupted and saved["sequence"] == list(caught.value.result.sequence)
    assert saved["imbalance"] == float(imbalance(prepared, design, saved["sequence"]))


def test_campaigns_are_refused_before_they_are_solved():
    with pytest.raises(InputError, match="2 campaigns"):
        sequence(plant(product("P", 1, "a b"), product("Q", 1, "b a"), cycles="split"))
