"""An answer: cells, and stations along the U."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from ..errors import Fault, InputError, quote
from .groups import is_list, parse_id


@dataclass(frozen=True)
class Station:
    """One operator's machines, on the way into the U (front) and on the way out (back), each in flow order."""

    front: tuple[str, ...] = ()
    back: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        vars(self).update(front=_ids(self.front, "front"), back=_ids(self.back, "back"))

    @property
    def machines(self) -> tuple[str, ...]:
        return self.front + self.back


class Route(NamedTuple):
    """Some units of a product, and the machine of each of its operations, or None for an outside one."""

    product: str
    units: Fraction
    machines: tuple[str | None, ...]


@dataclass(frozen=True)
class Design:
    """Two partitions of the machines. Stations are listed from the mouth of the U to its bend.

    Tuples may be given as lists, and an id as a whole number. `routes` are the lots that it was made for. They count
    only under `routing = free`, and not in whether two designs are equal.
    """

    cells: tuple[tuple[str, ...], ...]
    stations: tuple[Station, ...] = ()
    routes: tuple[Route, ...] = field(default=(), compare=False, repr=False)

    def __post_init__(self) -> None:
        stations = _items(self.stations, "stations")
        if others := [station for station in stations if not isinstance(station, Station)]:
            raise InputError(Fault("stations", f"{quote(others[0])} is not a Station", "Give Station(front, back)."))
        vars(self).update(cells=tuple(_ids(cell, "cells") for cell in _items(self.cells, "cells")), stations=stations)


Saved = Design | tuple[Design, ...]
"""What a file holds: a design, or one for each campaign of a split plant."""


def _items(given: Any, place: str) -> tuple[Any, ...]:
    if type(given) is not tuple and not is_list(given):
        raise InputError(Fault(place, f"{quote(given)} is not a list", "Put its entries in square brackets."))
    return tuple(given)


def _ids(given: Any, place: str) -> tuple[str, ...]:
    return tuple(name if type(name) is str else parse_id(name, place) for name in _items(given, place))
