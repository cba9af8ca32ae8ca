"""The exact check that every design passes before anyone sees it. It shares no logic with the search."""

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator
from fractions import Fraction

from ..errors import closest, counted, quote
from .design import Design
from .problem import Problem

_MOST_COMPARED = 20  # with more machines missing, the design is not misspelt, but of another plant


def audit(problem: Problem, design: Design) -> list[str]:
    """Every rule that the design breaks; none if it is valid."""
    misplaced = [
        *_misplaced(problem, design.cells, "cell"),
        *_misplaced(problem, (station.machines for station in design.stations), "station"),
    ]
    if misplaced:
        return misplaced
    return [*cell_faults(problem, design), *_station_faults(problem, design), *_sharing_faults(problem, design)]


def broken_rules(problem: Problem, design: Design) -> list[str]:
    """All that someone must mend in their own design. Unlike `audit`, it goes on past misplaced machines.

    A design without stations is judged by its cells alone.
    """
    faults = [*_misplaced(problem, design.cells, "cell"), *cell_faults(problem, design)]
    if design.stations:
        faults += _misplaced(problem, (station.machines for station in design.stations), "station")
        faults += [*_station_faults(problem, design), *_sharing_faults(problem, design)]
    return faults


def transport_cost(problem: Problem, design: Design) -> Fraction:
    """The cost of all transport between machines in different cells."""
    cell_of = _cell_numbers(design)
    return sum((cost for a, b, cost in problem.transport if cell_of[a] != cell_of[b]), Fraction(0))


def cost(problem: Problem, design: Design) -> Fraction:
    """Eq. 7: transport between cells, plus each station beyond those that the work needs."""
    return transport_cost(problem, design) + problem.station_cost * (len(design.stations) - problem.fewest_stations)


def _cell_numbers(design: Design) -> dict[str, int]:
    return _unambiguous((machine, number) for number, cell in enumerate(design.cells, 1) for machine in cell)


def _unambiguous(places: Iterable[tuple[str, int]]) -> dict[str, int]:
    """The place of each machine that has just one."""
    places = list(places)
    seen = Counter(machine for machine, _ in places)
    return {machine: place for machine, place in places if seen[machine] == 1}


def _misplaced(problem: Problem, groups: Iterable[tuple[str, ...]], kind: str) -> Iterator[str]:
    """Eqs. 8 and 11: each machine is in one cell, and at one station."""
    seen = Counter(machine for group in groups for machine in group)
    for machine in problem.times:
        if not seen[machine]:
            yield f'machine "{machine}" is in no {kind}'
        elif seen[machine] > 1:
            yield f'machine "{machine}" is listed {seen[machine]} times among the {kind}s'
    missing = [machine for machine in problem.times if not seen[machine]]
    for machine in seen:
        if machine not in problem.times:
            meant = closest(machine, missing) if len(missing) <= _MOST_COMPARED else None
            hint = f" (perhaps {quote(meant)})" if meant else ""
            yield f"a {kind} holds {quote(machine)}, which is not a machine of the problem{hint}"


def cell_faults(problem: Problem, design: Design) -> Iterator[str]:
    """Eqs. 9-10 and the user's groups."""
    limits, cell_of = problem.limits, _cell_numbers(design)
    if not limits.min_cells <= len(design.cells) <= limits.max_cells:
        cells = "is 1 cell" if len(design.cells) == 1 else f"are {len(design.cells)} cells"
        yield f"there {cells}, outside the limits of {limits.min_cells} to {limits.max_cells}"
    smallest = max(limits.min_cell_size, 1)
    for number, cell in enumerate(design.cells, 1):
        if not smallest <= len(cell) <= limits.max_cell_size:
            size = counted(len(cell), "machine")
            yield f"cell {number} has {size}, outside the limits of {smallest} to {limits.max_cell_size}"
    for group in problem.together:
        if len({cell_of[machine] for machine in group if machine in cell_of}) > 1:
            yield f"machines {', '.join(group)} must be together, but are not in one cell"
    for group in problem.apart:
        if len({cell_of.get(machine, machine) for machine in group}) < len(group):
            yield f"machines {', '.join(group)} must be apart, but some share a cell"


def _station_faults(problem: Problem, design: Design) -> Iterator[str]:
    """Eqs. 12-14: loads, and places along the U."""
    count = len(design.stations)
    if count > problem.limits.max_stations:
        yield f"there are {count} stations, over the limit of {problem.limits.max_stations}"
    places: list[tuple[str, int]] = []
    for index, station in enumerate(design.stations):
        places += [(machine, index) for machine in station.front]
        places += [(machine, 2 * count - 1 - index) for machine in station.back]
        excess = sum(problem.times.get(machine, 0) for machine in set(station.machines)) - problem.cycle_time
        if not station.machines:
            yield f"station {index + 1} is empty"
        elif excess > 0:
            yield f"station {index + 1} is over the cycle time by {float(excess):.6g}"
    place = _unambiguous(places)
    for before, after in problem.precedence:
        if before in place and after in place and place[before] > place[after]:
            yield f'machine "{after}" comes before "{before}" along the U, but must follow it'


def _linked_cells(problem: Problem, cell_of: dict[str, int]) -> set[frozenset[int | None]]:
    return {frozenset((cell_of.get(one), cell_of.get(other))) for one, other, cost in problem.transport if cost}


def _sharing_faults(problem: Problem, design: Design) -> Iterator[str]:
    """Eqs. 15-17: stations that serve several cells. Under `linked`, each two of those have transport between them."""
    limits, cell_of = problem.limits, _cell_numbers(design)
    links = _linked_cells(problem, cell_of) if problem.sharing == "linked" else None
    shared: Counter[int] = Counter()
    for number, station in enumerate(design.stations, 1):
        served = {cell_of[machine] for machine in station.machines if machine in cell_of}
        if len(served) > 1:
            shared.update(served)
            if len(served) > limits.max_cells_per_station:
                yield f"station {number} serves {len(served)} cells, over the limit of {limits.max_cells_per_station}"
            for one, other in itertools.combinations(sorted(served), 2):
                if links is not None and frozenset((one, other)) not in links:
                    yield f"station {number} serves cells {one} and {other}, which have no transport between them"
    for cell, count in sorted(shared.items()):
        if count > limits.max_shared_stations_per_cell:
            stations = counted(count, "shared station")
            yield f"cell {cell} has {stations}, over the limit of {limits.max_shared_stations_per_cell}"
