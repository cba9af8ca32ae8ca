"""An answer: cells, and stations along the U."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Station:
    """One operator's machines, on the way into the U (front) and on the way out (back), each in flow order."""

    front: tuple[str, ...] = ()
    back: tuple[str, ...] = ()

    @property
    def machines(self) -> tuple[str, ...]:
        return self.front + self.back


@dataclass(frozen=True)
class Design:
    """Two partitions of the machines. Stations are listed from the mouth of the U to its bend."""

    cells: tuple[tuple[str, ...], ...]
    stations: tuple[Station, ...] = ()


Saved = Design | tuple[Design, ...]
"""What a file holds: a design, or one for each campaign of a split plant."""
