"""Tiny plants with identical machines, and their optima by trying every routing. Shares no logic with that search."""

import math
import random
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import combinations, combinations_with_replacement, product

import networkx as nx
import numpy as np
from exhaustive import allowed_partitions, optimum
from small_plants import plant
from ucell.instances.model.design import Route
from ucell.instances.model.products import MachineType, Operation, Product
from ucell.solver.stages.pipeline import prepare, with_routes

HORIZON = 12


def _draw(rng):
    def routing():
        branching = rng.random() < 0.3
        for place, kind in enumerate(rng.choices("ABCD", k=rng.randint(2, 4))):
            after = tuple(k for k in range(place) if rng.random() < 0.6) if branching else (place - 1,) * (place > 0)
            tended = Fraction(rng.randint(0, 5)) if rng.random() < 0.2 else None
            yield Operation(kind, Fraction(rng.choice([0, 2, 3, 4, 5, 6])), after, tended)

    products = [
        Product(f"P{k}", Fraction(rng.choice([1, 2, 2, 3])), tuple(routing()), Fraction(rng.randint(1, 7), 3))
        for k in range(rng.choice([2, 3]))
    ]
    visited = sorted({step.machine for item in products for step in item.operations})
    role = {kind: "shared" if kind == "D" and rng.random() < 0.3 else "cell" for kind in visited}
    inside = [kind for kind in visited if role[kind] == "cell"]
    rules = {rng.choice(["together", "apart"]): [rng.sample(inside, 2)]} if inside[1:] and rng.random() < 0.2 else {}
    return plant(
        *products,
        machines=[MachineType(kind, present=rng.choice([1, 1, 2]), role=role[kind]) for kind in visited],
        horizon=HORIZON,
        station_cost=rng.choice([0, 1, 5]),
        max_cell_size=rng.choice([2, 3, 3]),
        min_cell_size=rng.choice([1, 1, 2]),
        max_cells_per_station=rng.choice([1, 2]),
        transport=rng.choice(["moves", "pairs"]),
        routing="free",
        **rules,
    )


@cache
def tiny(seed):
    """A preparation of four to six machines, some identical, with routings in whole units. Most need some transport."""
    rng = random.Random(seed)
    while True:
        drawn = _draw(rng)
        if all(kind.role == "shared" for kind in drawn.machines):
            continue
        base = prepare(drawn)
        is_tiny = base.has_choice and 4 <= len(base.problem.machines) <= 6 and _count(base, 1) <= 1500
        if is_tiny and (ways := routings(base, 1)) and (ways[0][0] or seed % 5 == 0):
            return base


def _routes(base, item):
    ids = {count.type: count.ids for count in base.machines}
    return list(product(*(ids[step.machine] for step in item.operations)))


def _count(base, parts):
    ways = ((len(_routes(base, item)), int(item.demand) * parts) for item in base.plant.products)
    return math.prod(math.comb(routes + units - 1, units) for routes, units in ways)


def routings(base, parts):
    """Each way to route units that are cut in so many parts, with its least transport, the least first."""
    problem, items = base.problem, base.plant.products
    places = [machine.id for machine in problem.machines]
    partitions = [{m: k for k, cell in enumerate(cells) for m in cell} for cells, _ in allowed_partitions(problem)]
    if not partitions or _count(base, parts) > 30_000:
        return []
    loads, costs, choices = np.zeros((1, 2 * len(places)), int), np.zeros((1, len(partitions)), int), [()]
    for item in items:
        routes = _routes(base, item)
        load = np.array([_loads(item, route, places) for route in routes])
        pairs = [_pairs(item, route, places, base.plant.settings.transport) for route in routes]
        cut = np.array([[sum(at[a] != at[b] for a, b in own) for at in partitions] for own in pairs])
        picks = np.array(list(combinations_with_replacement(range(len(routes)), int(item.demand) * parts)))
        loads = (loads[:, None] + load[picks].sum(axis=1)).reshape(-1, loads.shape[1])
        costs = (costs[:, None] + cut[picks].sum(axis=1) * int(3 * item.transport_cost)).reshape(-1, len(partitions))
        lots = [
            [Route(item.id, Fraction(n, parts), routes[k]) for k, n in Counter(own).items()] for own in picks.tolist()
        ]
        choices = [(*before, *own) for before in choices for own in lots]
    fitting = np.flatnonzero(loads.max(axis=1) <= HORIZON * parts)
    least = costs.min(axis=1)
    return [(Fraction(int(least[k]), 3 * parts), choices[k]) for k in fitting[np.argsort(least[fitting])]]


def _loads(item, route, places):
    steps = list(zip(item.operations, route, strict=True))
    running = [sum(int(step.time) for step, at in steps if at == place) for place in places]
    tending = [(int(s.time if s.operator_time is None else s.operator_time), at) for s, at in steps]
    return running + [sum(time for time, at in tending if at == place) for place in places]


def _pairs(item, route, places, rule):
    moves = [(route[other], route[k]) for k, step in enumerate(item.operations) for other in step.after]
    if rule == "pairs":
        sets = nx.connected_components(nx.Graph(moves)) if moves else [set(route)]
        moves = [pair for own in sets for pair in combinations(own, 2)]
    return [(a, b) for a, b in moves if a in places and b in places]


@cache
def least_transport(seed):
    """With half units, or with whole ones if there are too many ways."""
    return (routings(tiny(seed), 2) or routings(tiny(seed), 1))[0][0]


@cache
def least_cost(seed):
    """With whole units. None if there is no design."""
    best = math.inf
    for transport, routes in routings(tiny(seed), 1):
        if transport >= best:
            break
        if (cost := optimum(with_routes(tiny(seed), routes).problem)) is not None:
            best = min(best, cost)
    return None if best == math.inf else best
