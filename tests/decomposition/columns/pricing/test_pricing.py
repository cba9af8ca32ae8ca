"""Pricing against a list of every cell."""

import random
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from ucell.decomposition.columns.cells import Prices, Region
from ucell.decomposition.columns.pricing.pricer import Pricer
from ucell.decomposition.model.shop import Shop
from ucell.decomposition.runtime.deadline import Deadline
from ucell.decomposition.runtime.effort import Meter
from ucell.instances import Limits, Machine, Problem

AMPLE = 10**12


def draw(seed):
    """A pricer, prices, and the cost of every cell that the region allows. Each tenth has more than 64 machines."""
    rng = random.Random(seed)
    count, largest = (70, 2) if seed % 10 == 0 else (rng.randint(6, 11), rng.randint(2, 6))
    smallest, density = rng.randint(1, min(2, largest - 1)), rng.choice([0.15, 0.4, 0.9])
    flows = {pair: rng.randint(1, 20) for pair in combinations(range(count), 2) if rng.random() < density}
    limits = Limits(
        min_cells=1,
        max_cells=count,
        min_cell_size=smallest,
        max_cell_size=largest,
        max_stations=count,
        max_cells_per_station=2,
        max_shared_stations_per_cell=2,
    )
    machines = tuple(Machine(str(machine), Fraction(1)) for machine in range(count))
    transport = tuple((str(a), str(b), Fraction(flow)) for (a, b), flow in flows.items())
    shop = Shop(Problem(machines=machines, cycle_time=9, station_cost=1, limits=limits, transport=transport))
    together, apart = ([rng.sample(range(count), 2) for _ in range(rng.choice([0, 0, 1, 2]))] for _ in range(2))
    ties = {"together": np.array(together, np.int64).reshape(-1, 2), "apart": np.array(apart, np.int64).reshape(-1, 2)}
    region = replace(Region.whole(shop), **ties)
    smallest, largest = region.sizes(shop)
    at = [[(a + b - m, flow) for (a, b), flow in flows.items() if m in (a, b)] for m in range(count)]
    costs = {
        cell: int(sum(flow for m in cell for other, flow in at[m] if other not in cell) * shop.scale / 2)
        for size in range(smallest, largest + 1)
        for cell in combinations(range(count), size)
        if all((a in cell) == (b in cell) for a, b in together) and not any(a in cell and b in cell for a, b in apart)
    }
    typical = shop.all_transport / count
    prices = Prices(np.array([rng.uniform(-0.2, 1.2) * typical for _ in machines]), rng.uniform(-1, 1) * typical)
    return Pricer(shop, region, Meter(), seed), prices, costs


def listed(pricer, cells):
    rows = [tuple(sorted(m for m in row if m < pricer.shop.count)) for row in cells.members.tolist()]
    assert len(set(rows)) == len(rows)
    return dict(zip(rows, cells.costs.tolist(), strict=True))


def reduced(prices, cell, cost):
    return cost - prices.machines[list(cell)].sum() - prices.cell


@pytest.mark.parametrize("effort", [AMPLE, 40])
def test_exact_pricing_leaves_prices_that_no_cell_beats(effort):
    hurried = 0
    for seed in range(60):
        pricer, prices, costs = draw(seed)
        cells, proof = pricer.exact(prices, effort, Deadline(60))
        hurried += pricer.hurried
        assert all(reduced(proof.prices, *entry) >= 0 for entry in costs.items()), seed
        assert listed(pricer, cells).items() <= costs.items()
        assert pricer.hurried or bool(cells) == any(reduced(prices, *entry) < -1000 for entry in costs.items())
    assert bool(hurried) == (effort < AMPLE)


@pytest.mark.parametrize(("room", "effort"), [(10**4, AMPLE), (5, AMPLE), (10**4, 200)])
def test_a_listing_has_just_the_cells_within_its_gap(room, effort):
    narrowed = 0
    for seed in range(60):
        pricer, prices, costs = draw(seed)
        _, proof = pricer.exact(prices, AMPLE, Deadline(60))
        asked = pricer.shop.all_transport // 4
        cells, gap = pricer.within(proof, asked, room, effort, Deadline(60))
        narrowed += gap < asked
        assert listed(pricer, cells) == {c: cost for c, cost in costs.items() if reduced(proof.prices, c, cost) <= gap}
    assert bool(narrowed) == (room == 5 or effort < AMPLE)


def test_walks_give_cells_of_the_region_at_their_true_cost():
    found = 0
    for seed in range(60):
        pricer, prices, costs = draw(seed)
        cells = pricer.quick(prices, np.zeros((0, pricer.shop.largest), np.int16), 0, Deadline(60))
        found += len(cells)
        assert listed(pricer, cells).items() <= costs.items(), seed
    assert found > 100


def test_pricing_that_is_stopped_proves_nothing():
    pricer, prices, _ = draw(1)
    deadline = Deadline(60)
    deadline.stop()
    assert pricer.exact(prices, AMPLE, deadline) is None
