"""The bound on what a pool misses, against every partition and every balance."""

from functools import cache
from itertools import combinations

import numpy as np
import pytest
from exhaustive import allowed_partitions, awkward, fewest_stations, small_problem
from ucell.decomposition.benders.oracle import Judge
from ucell.decomposition.benders.undecided import Doubts
from ucell.decomposition.columns import master as restricted
from ucell.decomposition.columns.cells import Region, costed
from ucell.decomposition.columns.enumeration import unlisted as outsiders
from ucell.decomposition.columns.enumeration.pool import Pool
from ucell.decomposition.columns.relaxation import Relaxation
from ucell.decomposition.engines.choice import Engines
from ucell.decomposition.model.graph import as_members
from ucell.decomposition.model.search import Search
from ucell.decomposition.model.shop import Shop
from ucell.decomposition.runtime.deadline import Deadline
from ucell.decomposition.stations.bounds.plans import can_plan

SEEDS = range(60)


@cache
def worked_out(seed):
    """A shop and a region with its proof and cells, and each partition's transport, top reduced cost and stations."""
    problem = (small_problem if seed % 4 else awkward)(seed)
    shop, allowed = Shop(problem), [cells for cells, _ in allowed_partitions(problem)]
    if not allowed or not can_plan(shop.line, shop.largest) or max(problem.times.values()) > problem.cycle_time:
        return None
    rows = [
        [*cell, *[shop.count] * (shop.largest - size)]
        for size in range(shop.smallest, shop.largest + 1)
        for cell in combinations(range(shop.count), size)
    ]
    cells, region = costed(shop, np.array(rows, np.int16)), Region.whole(shop)
    if seed % 5 == 0 and shop.count > 1:
        region = region.split_pair((0, 1))[seed % 2]
    relaxation = Relaxation(Judge(Search(problem, Deadline(60)), shop, Doubts(), 0), region, cells)
    list(relaxation.centre(shop.all_transport))
    partitions = []
    for partition in allowed:
        own = costed(shop, as_members(shop.numbered(partition), shop.largest))
        dearest = own.reduced_costs(relaxation.proof.prices).max()
        if region.admits(shop, own).all():
            partitions.append((own.costs.sum(), dearest, fewest_stations(problem, partition)))
    return partitions and (shop, region, relaxation.proof, cells[region.admits(shop, cells)], partitions)


def bounds(engine="scip"):
    """For many pools: what the gap alone proves, the bound, and the truth."""
    for shop, region, proof, cells, partitions in filter(None, map(worked_out, SEEDS)):
        judge = Judge(Search(shop.problem, Deadline(60), engine=engine), shop, Doubts(), 0)
        reduced, fewest = cells.reduced_costs(proof.prices), min(stations for *_, stations in partitions)
        with Engines(judge.search) as engines:
            for gap in map(int, np.quantile(reduced, [0, 0.1, 0.3, 0.6])):
                for stations in (fewest, fewest + 1):
                    missed = [cost for cost, dearest, needs in partitions if dearest > gap and needs <= stations]
                    if missed:
                        pool = Pool(judge, region, proof, cells[reduced <= gap], stations, 0, 0)
                        bound = outsiders.least_with_outsiders(engines, pool, gap, shop.all_transport)
                        yield proof.bound + gap + 1, bound, min(missed)


@pytest.mark.parametrize("engine", ["gurobi", "scip"])
def test_no_missed_design_is_below_the_bound_which_often_beats_the_gap(engine):
    plain, bound, truth = np.array(list(bounds(engine))).T
    assert (plain <= bound).all()
    assert (bound <= truth).all()
    assert (bound > 1.01 * plain).sum() > 20


def test_the_bound_holds_whatever_prices_the_simplex_gives(monkeypatch):
    solve, random = restricted.RestrictedMaster.solve, np.random.default_rng(0)

    def disturbed(self, deadline):
        mix = solve(self, deadline)
        machines = mix.prices.machines * random.normal(1, 0.02, len(mix.prices.machines))
        prices = mix.prices._replace(machines=machines, cell=mix.prices.cell * random.normal(1, 0.02))
        return mix._replace(prices=prices, cut_prices=mix.cut_prices * random.uniform(0.5, 2, len(mix.cut_prices)))

    monkeypatch.setattr(restricted.RestrictedMaster, "solve", disturbed)
    assert all(bound <= truth for _, bound, truth in bounds())


def test_denying_outsiders_their_discount_for_short_parts_is_noticed(monkeypatch):
    monkeypatch.setattr(outsiders, "least_waste", lambda *_: 0)
    assert any(bound > truth for _, bound, truth in bounds())
