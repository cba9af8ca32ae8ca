"""Plants for tests of the stages: written out briefly, or drawn at random."""

import random
from fractions import Fraction

from ucell.instances.model.plant import Plant
from ucell.instances.model.products import MachineType, Operation, Product
from ucell.instances.model.settings import parse_settings


def product(name, demand, route, **more):
    """A chain. In the route "A:2 B", A takes 2 and B takes 1."""
    steps = [(step.partition(":")[0], Fraction(step.partition(":")[2] or 1)) for step in route.split()]
    operations = tuple(Operation(machine, time, (i - 1,) if i else ()) for i, (machine, time) in enumerate(steps))
    return Product(name, Fraction(demand), operations, **more)


def plant(*products, machines=(), **settings):
    described = {kind.id: kind for kind in machines}
    visited = {step.machine: MachineType(step.machine) for item in products for step in item.operations}
    return Plant(
        products=products,
        machines=tuple((visited | described).values()),
        settings=parse_settings({"horizon": 100, "station_cost": 1} | settings),
    )


def route_pairs(lot):
    """Each machine with each other one that the lot visits at any time after it."""
    earlier = []
    for step in lot.operations:
        earlier.append({other for before in step.after for other in (before, *earlier[before])})
    at = [step.machine for step in lot.operations]
    return {(at[other], at[k]) for k, others in enumerate(earlier) for other in others if at[other] != at[k]}


def random_plant(seed, *, types=5, products=5, steps=4, revisits=True, roomy=False, **settings):
    """Routings that branch, join and disagree. Unless it is roomy, types need several machines and have spares."""
    rng = random.Random(seed)
    names = [f"M{i}" for i in range(types)]

    def routing():
        count, branching = rng.randint(1, steps), rng.random() < 0.3
        route = rng.choices(names, k=count) if revisits else rng.sample(names, min(count, types))
        for i, machine in enumerate(route):
            after = tuple(j for j in range(i) if rng.random() < 0.6) if branching else (i - 1,) * (i > 0)
            yield Operation(machine, Fraction(rng.choice([0, 1, 2, 3, 7, 45]), rng.choice([1, 3, 10])), after)

    def kind(name):
        capacity = rng.choice([None, None, Fraction(rng.randint(20, 100))])
        return MachineType(name, capacity, rng.choice([None, None, 0, 1, 3]), rng.random() < 0.15)

    items = [
        Product(
            f"P{i}",
            Fraction(rng.randint(1, 40), rng.choice([1, 1, 1, 2])),
            tuple(routing()),
            Fraction(rng.randint(0, 5), rng.choice([1, 7])),
            rng.choice([None, "x", "y"]),
        )
        for i in range(products)
    ]
    if roomy:
        return plant(*items, horizon=10**6, **settings)
    return plant(*items, machines=[kind(name) for name in names], **settings)
