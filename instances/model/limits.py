"""The limits on cells and stations, and how those that the user left out follow from the others."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from .groups import cell_mates
from .settings import Settings

DEFAULT_MIN_CELL_SIZE = 2
DEFAULT_MAX_CELL_SIZE = 8
DEFAULT_CELLS_PER_STATION = 2
DEFAULT_SHARED_STATIONS_PER_CELL = 2


@dataclass(frozen=True, kw_only=True)
class Limits:
    """The limits on cells and stations."""

    min_cells: int
    max_cells: int
    min_cell_size: int
    max_cell_size: int
    max_stations: int
    max_cells_per_station: int
    max_shared_stations_per_cell: int


def complete_limits(settings: Settings, times: Sequence[Fraction]) -> Limits:
    """All seven limits for machines with these times. Those given stand, but a minimum of 0 is 1: no cell is empty.

    Section 2.3 ties the smallest cell to the most cells, and the largest cell to the fewest cells. Each of a pair
    follows from the other. A pair with neither comes from the cell rule, which yields to what was given: if the
    given limits can hold the machines, so can all seven.
    """
    machines = len(times)
    most, largest = settings.max_cells, settings.max_cell_size
    fewest, smallest = (1 if least == 0 else least for least in (settings.min_cells, settings.min_cell_size))

    # The numbers of cells that the given limits and groups allow.
    at_least = max(fewest or 1, math.ceil(machines / (largest or machines)), *map(len, settings.apart))
    at_most = max(1, min(most or machines, machines // (smallest or 1)))

    al_kattan = _al_kattan(times) if settings.cell_rule == "al-kattan" and any(times) else None
    if most is None and smallest is None:
        if al_kattan:
            most = at_most = max(al_kattan[1], at_least)
        else:
            smallest = max(1, min(DEFAULT_MIN_CELL_SIZE, machines // at_least))
            at_most = machines // smallest
    if fewest is None and largest is None:
        if al_kattan:
            fewest = min(al_kattan[0], at_most)
        else:
            groups = map(len, cell_mates(settings.together).values())
            largest = max(DEFAULT_MAX_CELL_SIZE, math.ceil(machines / at_most), smallest or 1, *groups)

    # Where the given limits clash, a derived one stays within its opposite, so that the clash is all that is reported.
    cells = {
        "min_cells": fewest or min(math.ceil(machines / (largest or machines)), most or machines),
        "max_cells": most or max(machines // (smallest or 1), fewest or 1),
        "min_cell_size": smallest or max(1, min(machines // (most or machines), largest or machines)),
        "max_cell_size": largest or max(math.ceil(machines / (fewest or 1)), smallest or 1),
    }
    shared = settings.max_shared_stations_per_cell
    return Limits(
        **cells,
        max_stations=settings.max_stations or machines,
        max_cells_per_station=settings.max_cells_per_station or DEFAULT_CELLS_PER_STATION,
        max_shared_stations_per_cell=DEFAULT_SHARED_STATIONS_PER_CELL if shared is None else shared,
    )


def bent_by_groups(chosen: Settings, limits: Limits, times: Sequence[Fraction]) -> tuple[str, ...]:
    """A warning, if the limits that were left out are not what they would be without `together` and `apart`."""
    plain = vars(complete_limits(chosen, times))
    bent = {name: value for name, value in vars(limits).items() if value != plain[name]}
    if not bent:
        return ()
    changes = ", ".join(f"{name} from {plain[name]} to {value}" for name, value in bent.items())
    return (
        f"To make room for together and apart, default limits have changed for all cells: {changes}. "
        "So the design may cost less than one without those rules. Give the limits yourself to compare like with like.",
    )


def _al_kattan(times: Sequence[Fraction]) -> tuple[int, int]:
    """Section 2.3's bounds on the number of cells. With very uneven times the first is the greater."""
    work, longest = sum(times, Fraction(0)), max(times)
    return math.ceil(longest * len(times) / work), math.floor(work / longest)
