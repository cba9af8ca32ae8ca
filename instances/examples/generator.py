"""Seeded synthetic problems and plants: families of machines, and products that mostly stay within one."""

import itertools
import math
import random
from collections import Counter
from dataclasses import asdict, dataclass
from fractions import Fraction
from numbers import Integral
from typing import NamedTuple

from ..errors import Fault, InputError, did_you_mean, quote
from ..model.limits import Limits
from ..model.machine import Machine
from ..model.numbers import parse_count
from ..model.plant import Plant
from ..model.problem import Problem
from ..model.products import MachineType, Operation, Product
from ..model.settings import Settings
from ..model.validation import check_machine_count


@dataclass(frozen=True, kw_only=True)
class Kind:
    """What makes one kind of problem hard."""

    description: str
    stray: float  # the share of steps that go to a machine drawn from the whole plant
    machines_per_station: float
    utilisation: Fraction  # of that many stations
    station_cost: int  # in mean transport costs of a pair
    cells_per_station: int = 2
    shared_stations: int = 2
    family_size: float = 6.5
    cell_sizes: tuple[int, int, int] = (5, 6, 8)  # least, usual, most


KINDS = {
    "clear": Kind(
        description="distinct families",
        stray=0.10, machines_per_station=4.5, utilisation=Fraction("0.94"), station_cost=3, cells_per_station=4,
    ),
    "mixed": Kind(
        description="a quarter of the steps stray from their family",
        stray=0.28, machines_per_station=4, utilisation=Fraction("0.96"), station_cost=3, cells_per_station=4,
    ),
    "tight": Kind(
        description="little idle time, dear stations, two cells an operator",
        stray=0.15, machines_per_station=3.2, utilisation=Fraction("0.985"), station_cost=10,
    ),
    "strict": Kind(
        description="one shared station a cell",
        stray=0.14, machines_per_station=3.2, utilisation=Fraction("0.95"), station_cost=6, shared_stations=1,
    ),
    "wide": Kind(
        description="cells of 8 to 16 machines",
        stray=0.12, machines_per_station=4, utilisation=Fraction("0.96"), station_cost=3,
        family_size=12, cell_sizes=(8, 12, 16),
    ),
}  # fmt: skip

_PRODUCTS_PER_MACHINE = 0.46
_STEPS = (3, 7)
_DEMANDS = (40, 200)
_TIMES_IN_TENTHS = (100, 500)


class _Route(NamedTuple):
    demand: int
    machines: list[str]


def generate(kind: str = "clear", machines: int = 30, seed: int = 0) -> Problem:
    """A problem of one of the `KINDS`. The same arguments always give the same problem."""
    return _draw(kind, machines, seed)[0]


def generate_plant(kind: str = "clear", machines: int = 30, seed: int = 0) -> Plant:
    """The routings and demands behind the problem that `generate` gives.

    Stages 1-3 turn them back into that problem, but for machine times that are up to 0.01 shorter.
    """
    problem, routes = _draw(kind, machines, seed)
    demand = sum(route.demand for route in routes)
    volume: Counter[str] = Counter()
    for route in routes:
        volume.update(dict.fromkeys(route.machines, route.demand))
    unit_time = {name: Fraction(100 * time * demand // volume[name], 100) for name, time in problem.times.items()}

    def product(name: str, route: _Route) -> Product:
        steps = (Operation(m, unit_time[m], (step - 1,) if step else ()) for step, m in enumerate(route.machines))
        return Product(name, Fraction(route.demand), tuple(steps))

    return Plant(
        name=problem.name,
        products=tuple(map(product, _names("P", len(routes)), routes)),
        machines=tuple(map(MachineType, problem.times)),
        settings=Settings(
            horizon=problem.cycle_time * demand, station_cost=problem.station_cost, **asdict(problem.limits)
        ),
    )


def _draw(name: str, count: int, seed: int) -> tuple[Problem, list[_Route]]:
    if not isinstance(seed, Integral):
        raise InputError(Fault("seed", f"{quote(seed)} is not a whole number", "Give 0 or 1, say."))
    if not isinstance(name, str) or name not in KINDS:
        remedy = did_you_mean(name, KINDS, f"Choose one of {', '.join(KINDS)}.")
        raise InputError(Fault("kind", f"there is no kind {quote(name)}", remedy))
    kind, count = KINDS[name], parse_count(count, "machines")
    check_machine_count(count, "machines")
    title = f"{name}-{count:03}-seed{seed}"
    rng = random.Random(title)

    times = {machine: Fraction(rng.randint(*_TIMES_IN_TENTHS), 10) for machine in _names("M", count)}
    flow = rng.sample(list(times), count)  # every route follows this order, so that there are no cycles
    routes = _routes(kind, flow, rng)
    transport: Counter[tuple[str, str]] = Counter()
    for route in routes:
        transport.update(dict.fromkeys(itertools.combinations(sorted(route.machines), 2), route.demand))

    stations = max(1, round(count / kind.machines_per_station))
    cycle_time = Fraction(math.ceil(10 * sum(times.values()) / (stations * kind.utilisation)), 10)
    problem = Problem(
        name=title,
        machines=tuple(itertools.starmap(Machine, times.items())),
        cycle_time=max(cycle_time, *times.values()),
        station_cost=Fraction(round(kind.station_cost * transport.total() / len(transport)) if transport else 0),
        limits=_limits(kind, count, stations),
        precedence=tuple(sorted(_direct_arcs(routes))),
        transport=tuple((one, other, Fraction(cost)) for (one, other), cost in sorted(transport.items())),
    )
    return problem, routes


def _names(letter: str, count: int) -> list[str]:
    return [f"{letter}{number:0{max(3, len(str(count)))}}" for number in range(1, count + 1)]


def _routes(kind: Kind, flow: list[str], rng: random.Random) -> list[_Route]:
    """Products dealt to the families in turn. A machine that none visits joins a route of its family."""
    shuffled, count = rng.sample(flow, len(flow)), max(1, round(len(flow) / kind.family_size))
    families = [shuffled[first::count] for first in range(count)]
    visits: list[set[str]] = []
    for family in itertools.islice(itertools.cycle(families), max(1, round(_PRODUCTS_PER_MACHINE * len(flow)))):
        steps = rng.sample(family, rng.randint(*(min(length, len(family)) for length in _STEPS)))
        visits.append({rng.choice(flow) if rng.random() < kind.stray else machine for machine in steps})
    visited = set().union(*visits)
    for first, family in enumerate(families):
        for machine in family:
            if machine not in visited:
                rng.choice(visits[first::count]).add(machine)
    place = {machine: position for position, machine in enumerate(flow)}
    return [_Route(rng.randint(*_DEMANDS), sorted(machines, key=place.__getitem__)) for machines in visits]


def _direct_arcs(routes: list[_Route]) -> list[tuple[str, str]]:
    """The arcs of all routes, less those that others imply."""
    import networkx as nx

    graph = nx.DiGraph([arc for route in routes for arc in itertools.pairwise(route.machines)])
    return list(nx.transitive_reduction(graph).edges)


def _limits(kind: Kind, machines: int, stations: int) -> Limits:
    least, usual, most = kind.cell_sizes
    fewest = math.ceil(machines / most)
    return Limits(
        min_cells=fewest,
        max_cells=max(fewest, machines // usual + 1),
        min_cell_size=min(least, machines // fewest),  # nine machines make no cells of five to eight
        max_cell_size=most,
        max_stations=stations + max(3, stations // 4),
        max_cells_per_station=kind.cells_per_station,
        max_shared_stations_per_cell=kind.shared_stations,
    )
