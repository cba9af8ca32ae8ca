"""Lots: the products as the stages after the first see them."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from ...instances.model.products import Operation

Arc = tuple[str, str]


@dataclass(frozen=True)
class Lot:
    """Units of one product that all take the same machines. A product that is not split is one lot, with its id.

    The operations are the product's, but each names one machine where the product's names a type.
    """

    id: str
    product: str
    units: Fraction
    operations: tuple[Operation, ...]
    transport_cost: Fraction = Fraction(1)
    family: str | None = None

    @cached_property
    def machines(self) -> tuple[str, ...]:
        """The machines that the lot visits, in the order of its first visits."""
        return tuple(dict.fromkeys(operation.machine for operation in self.operations))

    @cached_property
    def moves(self) -> tuple[Arc, ...]:
        """Each move from one machine to another, as often as a unit makes it."""
        steps = self.operations
        arcs = ((steps[before].machine, step.machine) for step in steps for before in step.after)
        return tuple(arc for arc in arcs if arc[0] != arc[1])

    @cached_property
    def work(self) -> dict[str, Fraction]:
        """The operator's time that the lot takes on each of its machines, over the horizon."""
        work = dict.fromkeys(self.machines, Fraction(0))
        for step in self.operations:
            work[step.machine] += self.units * (step.time if step.operator_time is None else step.operator_time)
        return work
