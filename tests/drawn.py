"""Valid designs of any size and shape, made without a search, for the report to draw."""

import random
from fractions import Fraction

import networkx as nx
from ucell.instances import Design, Machine, Plant, Problem, Station
from ucell.instances.model.products import MachineType, Operation, Product
from ucell.instances.model.settings import Settings
from ucell.solver import evaluate, prepare

LOOSE = {"min_cell_size": 1, "max_cells_per_station": 2000, "max_shared_stations_per_cell": 2000}
HOSTILE = [
    "<script>document.title='ran'</script>",
    "<img src=x onerror=document.title='ran'>",
    '"></text></svg></td><b>out</b>',
    "</style><style>*{display:none}",
    "=1+1",
    "[bold]",
    "{{ 7 * 7 }}",
    "&amp; &#60;",
    "007",
    "#N/A",
    "two  spaces",
    "מחרטה 1",
    "旋盤とフライス盤の第二工程",
]


def numbered(count, pattern="M{}"):
    return [pattern.format(number) for number in range(1, count + 1)]


def scattered(names, cell_size, station_size, stray=0.0, seed=0):
    """Cells and stations that follow the names' order, but for a share of machines that stray to any station."""
    chance = random.Random(seed)
    cells = [tuple(names[at : at + cell_size]) for at in range(0, len(names), cell_size)]
    order = sorted(
        names, key=lambda name: chance.random() * len(names) if chance.random() < stray else names.index(name)
    )
    stations = []
    for at in range(0, len(names), station_size):
        own = order[at : at + station_size]
        turn = chance.randint(0, len(own))
        stations.append(Station(tuple(own[:turn]), tuple(own[turn:])))
    times = {name: Fraction(chance.randint(0, 99), 100) for name in names}
    pairs = {tuple(sorted(chance.sample(names, 2))) for _ in range(4 * len(names) - 4)}
    problem = Problem(
        machines=tuple(Machine(name, time) for name, time in times.items()),
        cycle_time=max(1, *(sum(times[name] for name in station.machines) for station in stations)) * Fraction(1),
        station_cost=Fraction(3),
        limits=LOOSE | {"max_cell_size": cell_size},
        transport=tuple((a, b, Fraction(chance.randint(1, 999), 10)) for a, b in sorted(pairs)),
    )
    return evaluate(problem, Design(tuple(cells), tuple(stations)))


def routed(types, products, visits=4, name="plant", **settings):
    """A plant whose products visit types that are mostly near each other in the list, in any order."""
    chance, routings = random.Random(0), []
    for index, product in enumerate(products):
        near = [types[(index + step) % len(types)] for step in range(visits)]
        route = list(dict.fromkeys([*near[:-1], chance.choice(types)]))
        chance.shuffle(route)
        steps = (Operation(kind, Fraction(chance.randint(1, 9)), (at - 1,) * bool(at)) for at, kind in enumerate(route))
        routings.append(Product(product, Fraction(chance.randint(1, 20)), tuple(steps)))
    given = Settings(horizon=Fraction(200 * len(products)), station_cost=Fraction(50), **LOOSE, **settings)
    return Plant(products=tuple(routings), machines=tuple(map(MachineType, types)), settings=given, name=name)


def filled(plant):
    """The plant's result for a design that fills each cell and station in turn."""
    preparation = prepare(plant)
    return evaluate(preparation, [_in_turn(part.problem) for part in preparation.campaigns or [preparation]])


def _in_turn(problem):
    graph = nx.DiGraph(problem.precedence)
    graph.add_nodes_from(problem.times)
    stations = [[]]
    for machine in nx.topological_sort(graph):
        if sum(problem.times[other] for other in [*stations[-1], machine]) > problem.cycle_time:
            stations.append([])
        stations[-1].append(machine)
    order, size = [machine for station in stations for machine in station], problem.limits.max_cell_size
    cells = tuple(tuple(order[at : at + size]) for at in range(0, len(order), size))
    return Design(cells, tuple(Station(tuple(station)) for station in stations))
