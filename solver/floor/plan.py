"""A floor plan, in metres. It holds what is drawn, and nothing of how it was found."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from ...decomposition.model.ledger import Status

Metres = tuple[float, float]  # a point


class Rectangle(NamedTuple):
    """By its corner nearest the origin. Its length runs along x."""

    x: float
    y: float
    length: float
    width: float

    @property
    def centre(self) -> Metres:
        return self.x + self.length / 2, self.y + self.width / 2


class PlacedMachine(NamedTuple):
    """`cell` is None for one of a shared type. `stand` is where its operator stands."""

    id: str
    cell: int | str | None
    rectangle: Rectangle
    stand: Metres
    fixed: bool = False


class PlacedCell(NamedTuple):
    """A cell or, if `cell` is None, the machines of a shared type. Work goes along `track`, from the mouth and back."""

    name: str
    cell: int | str | None
    rectangle: Rectangle
    mouth: Metres
    track: tuple[Metres, ...]
    machines: tuple[str, ...]


class PlacedDoor(NamedTuple):
    name: str
    position: Metres
    use: str


class AisleFlow(NamedTuple):
    """The units that pass along a straight stretch, in both directions together."""

    start: Metres
    end: Metres
    units: float


class OperatorRound(NamedTuple):
    """A station's walk in one cycle. `work` and `walking` are shares of the whole cycle.

    `walking` is None if the plant's `time_unit` is not known.
    """

    station: int
    machines: tuple[str, ...]  # in the order of the walk
    metres: float
    seconds: float
    work: float
    walking: float | None

    @property
    def overruns(self) -> bool:
        return self.walking is not None and self.work + self.walking > 1 + 1e-12


@dataclass(frozen=True, kw_only=True, repr=False)
class FloorPlan:
    """Machines in cells, and cells along aisles. `cost` is the travel in units × metres.

    `optimal` means that no other arrangement of these cells along these aisles parts fewer cells that share an
    operator, or as few with less travel. `parted` lists those pairs. `arbitrary` is the mean travel if the cells
    were dealt out over the same mouths at random.
    """

    hall: Rectangle
    aisle: float
    machines: tuple[PlacedMachine, ...]
    cells: tuple[PlacedCell, ...]
    aisles: tuple[Rectangle, ...]
    doors: tuple[PlacedDoor, ...]
    obstacles: tuple[tuple[str, Rectangle], ...]
    flows: tuple[AisleFlow, ...]
    status: Status
    cost: float
    bound: float
    parted: tuple[tuple[str, str], ...] = ()
    arbitrary: float = 0.0

    def to_dict(self) -> dict[str, Any]:
        def outline(cell: PlacedCell) -> dict[str, Any]:
            return {"cell": cell.cell, "name": cell.name, **cell.rectangle._asdict(), "mouth": list(cell.mouth)}

        return {
            "status": self.status,
            "cost": self.cost,
            "bound": self.bound,
            "arbitrary": self.arbitrary,
            "hall": {"length": self.hall.length, "width": self.hall.width},
            "aisle": self.aisle,
            "machines": [
                {"id": m.id, "cell": m.cell, **m.rectangle._asdict(), "fixed": m.fixed} for m in self.machines
            ],
            "cells": [outline(cell) for cell in self.cells if cell.cell is not None],
            "shared": [outline(cell) for cell in self.cells if cell.cell is None],
            "aisles": [aisle._asdict() for aisle in self.aisles],
            "doors": [{"name": name, "x": x, "y": y, "use": use} for name, (x, y), use in self.doors],
            "obstacles": [{"name": name, **rectangle._asdict()} for name, rectangle in self.obstacles],
            "flows": [{"from": list(start), "to": list(end), "units": units} for start, end, units in self.flows],
            "parted": [list(pair) for pair in self.parted],
        }

    def __repr__(self) -> str:
        return f"<FloorPlan of {self.hall.length:g} × {self.hall.width:g} m: {self.status}, travel {self.cost:.6g}>"
