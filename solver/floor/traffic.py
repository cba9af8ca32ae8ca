"""What is to be placed, and what moves between the places."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, product
from typing import NamedTuple

from ...instances.model.design import Station
from ..solving.order import along_the_u
from ..solving.result import Result
from ..stages.lots import Lot
from .geometry.shapes import shapes_of
from .premises import Premises

Cell = int | str  # a design's cells have numbers, from 1, and today's have names
_IN, _OUT = "in", "out"


class Group(NamedTuple):
    """The machines that can move, in order, of a cell or else of a shared type. The searches call it a block."""

    name: str
    cell: Cell | None
    machines: tuple[str, ...]


class Traffic:
    """Places are numbered: the blocks, the fixed machines, the nearest door in, and the nearest door out.

    `trips` has what goes from one place to another, in multiples of `unit`. `neighbours` has the pairs of blocks that
    share an operator.
    """

    def __init__(
        self,
        premises: Premises,
        result: Result,
        cells: Sequence[tuple[Cell, Sequence[str]]],
        stations: Sequence[Station],
    ) -> None:
        self.premises = premises
        self.cell_of = {machine: cell for cell, machines in cells for machine in machines}
        assert result.design
        rank = {machine: at for at, machine in enumerate(along_the_u(result.problem, result.design))}
        groups = [Group(_name(cell), cell, tuple(sorted(machines, key=rank.__getitem__))) for cell, machines in cells]
        groups += [Group(name, None, machines) for name, machines in premises.shared.items()]
        groups = [g._replace(machines=tuple(m for m in g.machines if m not in premises.fixed)) for g in groups]
        self.blocks = [group for group in groups if group.machines]
        self.shapes = [shapes_of([premises.footprints[m] for m in block.machines]) for block in self.blocks]

        places = [*(block.machines for block in self.blocks), *((machine,) for machine in premises.fixed)]
        self.place_of = {machine: place for place, machines in enumerate(places) for machine in machines}
        self.way_in, self.way_out = len(places), len(places) + 1
        served = ({self.place_of[m] for m in station.machines if m not in premises.fixed} for station in stations)
        self.neighbours = sorted({pair for blocks in served for pair in combinations(sorted(blocks), 2)})

        trips: defaultdict[tuple[int, int], Fraction] = defaultdict(Fraction)
        for source, target, units in self._moves(result):
            if source != target:
                trips[source, target] += units
        self.unit = Fraction(1, math.lcm(*(units.denominator for units in trips.values())))
        self.trips = {trip: int(units / self.unit) for trip, units in trips.items() if units}

    def doors(self, place: int) -> list[int]:
        """The numbers of the doors for the way in or out. If none is meant for it, all are."""
        uses = [door.use for door in self.premises.doors] or ["both"]
        wanted = (_IN if place == self.way_in else _OUT, "both")
        return [number for number, use in enumerate(uses) if use in wanted] or list(range(len(uses)))

    def _moves(self, result: Result) -> Iterator[tuple[int, int, Fraction]]:
        """A problem has no routes, so its transport costs stand for the units."""
        if result.preparation is None:
            yield from ((self.place_of[a], self.place_of[b], cost) for a, b, cost in result.problem.transport)
            return
        units: defaultdict[tuple[str | None, str | None], Fraction] = defaultdict(Fraction)
        for lot in result.preparation.lots:
            for leg in _legs(lot):
                units[leg] += lot.units
        for (source, target), amount in units.items():
            pairs = list(product(self._places(source, self.way_in), self._places(target, self.way_out)))
            yield from ((start, end, amount / len(pairs)) for start, end in pairs)

    def _places(self, stop: str | None, door: int) -> list[int]:
        """The machines of a shared type take equal parts of its work."""
        return [door] if stop is None else [self.place_of[m] for m in self.premises.shared.get(stop, (stop,))]


def _name(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"Cell {cell}"


def _legs(lot: Lot) -> Iterator[tuple[str | None, str | None]]:
    """Each move of a unit. None is outside the hall: before the first operation, after the last, or at a contractor."""
    route, followed = lot.route, {before for step in lot.operations for before in step.after}
    legs = [(route[before], to) for step, to in zip(lot.operations, route, strict=True) for before in step.after]
    legs += [(None, to) for step, to in zip(lot.operations, route, strict=True) if not step.after]
    legs += [(last, None) for number, last in enumerate(route) if number not in followed]
    return (leg for leg in legs if leg[0] != leg[1])
