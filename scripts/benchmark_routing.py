"""Free routes against levelled ones: on given plants, and on generated ones where each family could have a cell.

python scripts/benchmark_routing.py --plants FOLDER --time-limit 60
"""

import argparse
import random
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

import ucell
from ucell.instances.model.plant import Plant
from ucell.instances.model.products import MachineType, Operation, Product
from ucell.instances.model.settings import Settings

PLANTS: dict[str, tuple[str, dict[str, Any]]] = {
    "auto-parts": ("auto-parts", {"transport": "moves"}),
    "hydraulics": ("hydraulics", {}),
    "enzymes": ("outside/enzymes", {}),
    "femoasa": ("outside/femoasa", {}),
    "smt-lvhm": ("outside/smt-lvhm", {}),
}
HORIZON = 100_000


def planted(machines: int, seed: int) -> Plant:
    """Each family has one machine of each of its types, and fills them. Nothing in the tables says which they are.

    The seed also draws the kind of plant: how many types, products and steps, how full, and the rule of transport.
    """
    draw = random.Random(f"{machines} {seed}")
    types = [f"T{number}" for number in range(draw.choice([8, 10, 14, 20]))]
    sizes, (least, most), ordered = [], draw.choice([(0.6, 0.9), (0.8, 0.95), (0.93, 0.99)]), draw.random() < 0.5
    while (left := machines - sum(sizes)) > 0:
        sizes.append(left if left <= 8 else draw.randint(4, min(8, left - 4)))
    members, present, routings = draw.choice([2, 4, 6, 10]), dict.fromkeys(types, 0), []
    for size in sizes:
        own = sorted(draw.sample(types, size), key=types.index) if ordered else draw.sample(types, size)
        routes = [own, *(sorted(draw.sample(own, draw.randint(3, size)), key=own.index) for _ in range(members - 1))]
        family = [(draw.randint(50, 500), {kind: draw.uniform(1, 4) for kind in route}) for route in routes]
        for kind in own:
            present[kind] += 1
            scale = draw.uniform(least, most) * HORIZON / sum(demand * times.get(kind, 0) for demand, times in family)
            for _, times in family:
                times |= {kind: int(100 * times[kind] * scale)} if kind in times else {}
        routings += family
    draw.shuffle(routings)

    def steps(times: dict[str, float]) -> tuple[Operation, ...]:
        return tuple(Operation(kind, Fraction(times[kind]) / 100, (k - 1,) * (k > 0)) for k, kind in enumerate(times))

    return Plant(
        name=f"planted-{machines}-{seed}",
        products=tuple(Product(f"P{k}", Fraction(demand), steps(times)) for k, (demand, times) in enumerate(routings)),
        machines=tuple(MachineType(kind, present=count) for kind, count in present.items() if count),
        settings=Settings(
            horizon=Fraction(HORIZON), station_cost=Fraction(20), transport=draw.choice(["moves", "pairs"])
        ),
    )


def sources(arguments: argparse.Namespace) -> Iterator[Plant]:
    for name in arguments.only if arguments.plants else ():
        folder, settings = PLANTS[name]
        plant = ucell.read(arguments.plants / folder, **settings)
        assert isinstance(plant, Plant)
        yield plant
    yield from (planted(machines, seed) for machines in arguments.machines for seed in arguments.seeds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--plants", type=Path, help="the folder that holds the plants")
    parser.add_argument("--only", nargs="*", choices=PLANTS, default=list(PLANTS))
    parser.add_argument("--machines", nargs="*", type=int, default=[20, 40, 60, 90, 120], help="of generated plants")
    parser.add_argument("--seeds", nargs="*", type=int, default=[0, 1])
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--levelled-limit", type=float, help="by default, the same")
    parser.add_argument("--threads", type=int, default=1)
    arguments = parser.parse_args()

    heads = "Plant|Machines|Levelled cost|Its transport|Free cost|Its transport|Transport gone|Bound|Gap|Lots|Seconds"
    print(f"| {heads.replace('|', ' | ')} |\n| --- |{' ---: |' * heads.count('|')}")
    for plant in sources(arguments):
        options = {"engine": "scip", "threads": arguments.threads}
        levelled = ucell.solve(plant, time_limit=arguments.levelled_limit or arguments.time_limit, **options)
        free = ucell.solve(plant, routing="free", time_limit=arguments.time_limit, **options)
        assert levelled.preparation
        assert free.preparation
        before, after = levelled.metrics["transport_cost"], free.metrics["transport_cost"]
        row = [
            plant.name,
            len(free.problem.machines),
            *(f"{n:,.0f}" for n in (levelled.cost, before, free.cost, after)),
        ]
        row += [f"{1 - after / before if before else 0:.1%}", f"{free.bound:,.0f}", f"{free.gap:.1%}"]
        row += [f"{len(levelled.preparation.lots)} → {len(free.preparation.lots)}", f"{free.seconds:.1f}"]
        print(f"| {' | '.join(map(str, row))} |", flush=True)


if __name__ == "__main__":
    main()
