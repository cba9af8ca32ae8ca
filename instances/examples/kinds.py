"""The kinds of synthetic plant: families of machines that products mostly stay within, or a job shop."""

import itertools
import math
import random
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from ..model.limits import Limits, complete_limits
from ..model.settings import Settings


class Visit(NamedTuple):
    """A product's demand, and the machines that it visits, in the order of the flow."""

    demand: int
    machines: list[str]


class Draw(NamedTuple):
    """What a kind draws. Every product follows `order`, so that there are no cycles."""

    times: dict[str, Fraction]
    order: list[str]
    products: list[Visit]
    transport: Counter[tuple[str, str]]
    cycle_time: Fraction
    station_cost: int
    limits: Limits


@dataclass(frozen=True, kw_only=True)
class Kind:
    """A plant of product families, and what makes it hard."""

    description: str
    stray: float  # the share of steps that go to a machine drawn from the whole plant
    machines_per_station: float
    utilisation: Fraction  # of that many stations
    station_cost: int  # in mean transport costs of a pair
    cells_per_station: int = 2
    shared_stations: int = 2
    family_size: float = 6.5
    cell_sizes: tuple[int, int, int] = (5, 6, 8)  # least, usual, most
    products_per_machine: float = 0.46
    steps: tuple[int, int] = (3, 7)
    demands: tuple[int, int] = (40, 200)
    times_in_tenths: tuple[int, int] = (100, 500)

    def draw(self, machines: list[str], rng: random.Random) -> Draw:
        times = {machine: Fraction(rng.randint(*self.times_in_tenths), 10) for machine in machines}
        order = rng.sample(machines, len(machines))
        products = self._products(order, rng)
        transport: Counter[tuple[str, str]] = Counter()
        for product in products:
            transport.update(_flows(product))
        stations = max(1, round(len(machines) / self.machines_per_station))
        cycle_time = Fraction(math.ceil(10 * sum(times.values()) / (stations * self.utilisation)), 10)
        station_cost = round(self.station_cost * transport.total() / len(transport)) if transport else 0
        limits = self._limits(len(machines), stations)
        return Draw(times, order, products, transport, max(cycle_time, *times.values()), station_cost, limits)

    def _products(self, order: list[str], rng: random.Random) -> list[Visit]:
        """Products dealt to the families in turn. A machine that none visits joins a product of its family."""
        shuffled, count = rng.sample(order, len(order)), max(1, round(len(order) / self.family_size))
        families = [shuffled[first::count] for first in range(count)]
        visits: list[set[str]] = []
        for family in itertools.islice(
            itertools.cycle(families), max(1, round(self.products_per_machine * len(order)))
        ):
            steps = rng.sample(family, rng.randint(*(min(length, len(family)) for length in self.steps)))
            visits.append({rng.choice(order) if rng.random() < self.stray else machine for machine in steps})
        visited = set().union(*visits)
        for first, family in enumerate(families):
            for machine in family:
                if machine not in visited:
                    rng.choice(visits[first::count]).add(machine)
        place = {machine: position for position, machine in enumerate(order)}
        return [Visit(rng.randint(*self.demands), sorted(machines, key=place.__getitem__)) for machines in visits]

    def _limits(self, machines: int, stations: int) -> Limits:
        least, usual, most = self.cell_sizes
        fewest = math.ceil(machines / most)
        return Limits(
            min_cells=fewest,
            max_cells=max(fewest, machines // usual + 1),
            min_cell_size=min(least, machines // fewest),  # nine machines make no cells of five to eight
            max_cell_size=most,
            max_stations=stations + max(3, stations // 4),
            max_cells_per_station=self.cells_per_station,
            max_shared_stations_per_cell=self.shared_stations,
        )


@dataclass(frozen=True, kw_only=True)
class JobShop:
    """Many routings through a few popular machines and many rare ones. The seed draws how dense and how uneven."""

    description: str
    density: tuple[float, float] = (0.5, 0.98)  # products are added until this share of the pairs has flow
    heads: tuple[float, ...] = (0.03, 0.08, 0.2, 0.6)  # popularity falls to a half over this share of the machines
    largest_demand: int = 30  # the k-th largest is a k-th of it
    skews: tuple[int, ...] = (1, 1, 2)  # powers of the loads: squares leave a few busy machines and many idle ones
    cycle_time: int = 100
    busiest: int = 85  # the longest time

    def draw(self, machines: list[str], rng: random.Random) -> Draw:
        count = len(machines)
        order, ranked = rng.sample(machines, count), rng.sample(machines, count)
        place = {machine: position for position, machine in enumerate(order)}
        head, linked = 1 + rng.choice(self.heads) * count, rng.uniform(*self.density) * math.comb(count, 2)
        popularity = list(itertools.accumulate(1 / (head + rank) for rank in range(count)))
        products: list[Visit] = []
        transport: Counter[tuple[str, str]] = Counter()
        volume: Counter[str] = Counter()
        while len(transport) < linked or len(volume) < count:
            steps = set(rng.choices(ranked, cum_weights=popularity, k=rng.randint(3, max(7, count // 4))))
            if len(transport) >= linked:
                steps.update(itertools.islice((machine for machine in ranked if machine not in volume), 3))
            demand = self.largest_demand // rng.randint(1, self.largest_demand)
            products.append(Visit(demand, sorted(steps, key=place.__getitem__)))
            transport.update(_flows(products[-1]))
            volume.update(dict.fromkeys(steps, demand))
        skew = rng.choice(self.skews)
        times = self._times({machine: (volume[machine] * rng.randint(1, 10)) ** skew for machine in machines})
        limits = complete_limits(Settings(), list(times.values()))
        station_cost = round(transport.total() / count)  # an average machine's transport
        return Draw(times, order, products, transport, Fraction(self.cycle_time), station_cost, limits)

    def _times(self, loads: dict[str, int]) -> dict[str, Fraction]:
        most = max(loads.values())
        return {machine: Fraction(max(1, 10 * self.busiest * load // most), 10) for machine, load in loads.items()}


def _flows(product: Visit) -> dict[tuple[str, str], int]:
    return dict.fromkeys(itertools.combinations(sorted(product.machines), 2), product.demand)


KINDS: dict[str, Kind | JobShop] = {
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
    "dense": JobShop(description="flow between most pairs, and a precedence that is almost a chain"),
}  # fmt: skip
