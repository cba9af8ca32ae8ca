"""Lots: the products as the stages after the first see them."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from ...instances.model.products import Operation

Arc = tuple[str, str]


def attended(step: Operation) -> Fraction:
    """The time that one piece takes from the operator."""
    return step.time if step.operator_time is None else step.operator_time


@dataclass(frozen=True)
class Lot:
    """Units of one product that all take the same machines. A product that is not split is one lot, with its id.

    The operations are the product's, with set-ups spread into their times, but each names one machine where the
    product's names a type. A type among `shared` or `outside` keeps its name. It is in no cell, so it is not among
    `machines`, `moves`, `arcs` or `work`.
    """

    id: str
    product: str
    units: Fraction
    operations: tuple[Operation, ...]
    transport_cost: Fraction = Fraction(1)
    family: str | None = None
    shared: frozenset[str] = frozenset()
    outside: frozenset[str] = frozenset()

    @property
    def route(self) -> tuple[str | None, ...]:
        """The machine of each operation, or None for an outside one."""
        return tuple(None if step.machine in self.outside else step.machine for step in self.operations)

    def in_a_cell(self, machine: str) -> bool:
        return machine not in self.shared and machine not in self.outside

    @cached_property
    def machines(self) -> tuple[str, ...]:
        """The machines that the lot visits in cells, in the order of its first visits."""
        return tuple(filter(self.in_a_cell, dict.fromkeys(operation.machine for operation in self.operations)))

    @cached_property
    def trips(self) -> tuple[Arc, ...]:
        """Each move from one place to another, as often as a unit makes it, shared and outside types included."""
        steps = self.operations
        arcs = ((steps[before].machine, step.machine) for step in steps for before in step.after)
        return tuple(arc for arc in arcs if arc[0] != arc[1])

    @cached_property
    def moves(self) -> tuple[Arc, ...]:
        """The trips from one machine of a cell straight to another."""
        if not (self.shared or self.outside):
            return self.trips
        return tuple(trip for trip in self.trips if all(map(self.in_a_cell, trip)))

    @property
    def predecessors(self) -> list[tuple[int, ...]]:
        """For each operation, the nearest before it that are done in a cell."""
        steps = self.operations
        if not (self.shared or self.outside):
            return [step.after for step in steps]
        nearest: list[tuple[int, ...]] = []
        for step in steps:
            found = ((before,) if self.in_a_cell(steps[before].machine) else nearest[before] for before in step.after)
            nearest.append(tuple(sorted(set[int]().union(*found))))
        return nearest

    @cached_property
    def arcs(self) -> tuple[Arc, ...]:
        """The order that the lot asks of the U: its moves, and an arc across each absence from the cells."""
        if not (self.shared or self.outside):
            return self.moves
        at = [step.machine for step in self.operations]
        arcs = ((at[before], to) for to, nearest in zip(at, self.predecessors, strict=True) for before in nearest)
        return tuple(arc for arc in arcs if arc[0] != arc[1] and self.in_a_cell(arc[1]))

    @cached_property
    def work(self) -> dict[str, Fraction]:
        """The operator's time that the lot takes on each of its machines, over the horizon."""
        work = dict.fromkeys(self.machines, Fraction(0))
        for step in self.operations:
            if step.machine in work:
                work[step.machine] += self.units * attended(step)
        return work
