"""Valid designs of any size and shape, made without a search, for the report to draw."""

import random
from fractions import Fraction

from ucell.instances import Design, Limits, Machine, Problem, Station
from ucell.instances.audit import audit, cost
from ucell.solver import Result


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
    count = len(names)
    problem = Problem(
        machines=tuple(Machine(name, time) for name, time in times.items()),
        cycle_time=max(1, *(sum(times[name] for name in station.machines) for station in stations)) * Fraction(1),
        station_cost=Fraction(3),
        limits=Limits(
            min_cells=1,
            max_cells=count,
            min_cell_size=1,
            max_cell_size=count,
            max_stations=count,
            max_cells_per_station=count,
            max_shared_stations_per_cell=count,
        ),
        transport=tuple((a, b, Fraction(chance.randint(1, 999), 10)) for a, b in sorted(pairs)),
    )
    return result_of(problem, Design(tuple(cells), tuple(stations)))


def result_of(problem, design):
    assert not audit(problem, design)
    return Result(
        problem=problem,
        status="feasible",
        design=design,
        exact_cost=cost(problem, design),
        exact_bound=None,
        seconds=1.0,
        method="auto",
        engine=None,
    )
