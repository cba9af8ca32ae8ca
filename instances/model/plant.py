"""A plant as a planner knows it: products, their routings, and machine types."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from os import PathLike
from typing import TYPE_CHECKING, Any

from .hall import Door, Obstacle, Position
from .plant_rules import checked_fields
from .products import MachineType, Product
from .provenance import Reading
from .settings import Settings

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True)
class Plant:
    """The input of the five stages. Making one checks it.

    Numbers may be given as integers, floats (0.1 means one tenth) or text ("1/30"), tuples as lists, and `settings` as
    a dict. `machines` lists every type that an operation names, and is filled in if it is left out. `warnings` says
    what a reader left out or assumed, and `reading` which column was read as what. Plants that differ only in these
    and in name are equal.
    """

    products: tuple[Product, ...]
    machines: tuple[MachineType, ...] = ()
    settings: Settings = field(default_factory=Settings)
    obstacles: tuple[Obstacle, ...] = ()
    doors: tuple[Door, ...] = ()
    positions: tuple[Position, ...] = ()
    name: str = field(default="plant", compare=False)
    warnings: tuple[str, ...] = field(default=(), compare=False)
    reading: Reading = field(default_factory=Reading, compare=False, repr=False)

    def __post_init__(self) -> None:
        vars(self).update(checked_fields(vars(self)))

    @staticmethod
    def from_frames(
        operations: "pd.DataFrame",
        products: "pd.DataFrame | None" = None,
        machines: "pd.DataFrame | None" = None,
        settings: "pd.DataFrame | Mapping[str, Any] | Settings | None" = None,
        *,
        obstacles: "pd.DataFrame | None" = None,
        doors: "pd.DataFrame | None" = None,
        positions: "pd.DataFrame | None" = None,
        name: str = "plant",
        time_unit: str | None = None,
        columns: Mapping[str, str] | None = None,
    ) -> "Plant":
        """The plant in DataFrames, which are read just as a workbook's sheets are. `settings` may be a dict."""
        from ..tables.frames import plant_from_frames

        frames = {"operations": operations, "products": products, "machines": machines}
        frames |= {"obstacles": obstacles, "doors": doors, "positions": positions}
        return plant_from_frames(frames, settings, name, time_unit, columns)

    def to_frames(self) -> "dict[str, pd.DataFrame]":
        """The tables by name, as `from_frames` takes them. A number that no float stands for stays a Fraction."""
        from ..tables.frames import plant_to_frames

        return plant_to_frames(self)

    def write(self, path: str | PathLike[str]) -> None:
        """Save the plant as an .xlsx workbook or, if the path has no suffix, as a folder of CSV files."""
        from ..tables import write_plant

        write_plant(self, path)
