"""The input of Eqs. 7-18, in exact numbers."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property


@dataclass(frozen=True)
class Machine:
    """A machine, and the time that it takes from its operator in each cycle."""

    id: str
    time: Fraction
    type: str | None = None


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


@dataclass(frozen=True, kw_only=True)
class Problem:
    """Machines to group into cells and to balance along a U."""

    machines: tuple[Machine, ...]
    cycle_time: Fraction
    station_cost: Fraction
    limits: Limits
    precedence: tuple[tuple[str, str], ...] = ()
    transport: tuple[tuple[str, str, Fraction], ...] = ()
    together: tuple[tuple[str, ...], ...] = ()
    apart: tuple[tuple[str, ...], ...] = ()
    name: str = "problem"

    @cached_property
    def times(self) -> dict[str, Fraction]:
        """Each machine's time, by its id."""
        return {machine.id: machine.time for machine in self.machines}

    @cached_property
    def work(self) -> Fraction:
        """The time of all machines together."""
        return sum(self.times.values(), Fraction(0))

    @cached_property
    def fewest_stations(self) -> int:
        """The stations that the work alone needs. Only those beyond them are charged."""
        return math.ceil(self.work / self.cycle_time)
