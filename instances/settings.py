"""The settings that a plant's table, a keyword or a flag can give."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What the user chose. None means that they left it to the default."""

    horizon: Fraction | None = None
    station_cost: Fraction | None = None
    cycle_time: Fraction | None = None
    min_cells: int | None = None
    max_cells: int | None = None
    min_cell_size: int | None = None
    max_cell_size: int | None = None
    max_stations: int | None = None
    max_cells_per_station: int | None = None
    max_shared_stations_per_cell: int | None = None
    transport: Literal["pairs", "moves"] | None = None
    cycles: Literal["backflow", "duplicate", "split"] | None = None
    cell_rule: Literal["default", "al-kattan"] | None = None
    time_unit: Literal["seconds", "minutes", "hours", "days"] | None = None
    together: tuple[tuple[str, ...], ...] = ()
    apart: tuple[tuple[str, ...], ...] = ()
