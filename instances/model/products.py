"""What a plant is made of: products, their operations, and machine types."""

from dataclasses import dataclass
from fractions import Fraction

MAX_OPERATIONS = 1_000_000


@dataclass(frozen=True, slots=True)
class Operation:
    """One step of a product. `after` holds the positions, in the product's operations, of those directly before it."""

    machine: str
    time: Fraction
    after: tuple[int, ...] = ()
    operator_time: Fraction | None = None


@dataclass(frozen=True, slots=True)
class Product:
    """A product and its routing. Each operation is listed later than all that it comes after."""

    id: str
    demand: Fraction
    operations: tuple[Operation, ...]
    transport_cost: Fraction = Fraction(1)
    family: str | None = None


@dataclass(frozen=True, slots=True)
class MachineType:
    """A kind of machine. Without a capacity, each one works for the whole horizon."""

    id: str
    capacity: Fraction | None = None
    present: int | None = None
    simultaneous: bool = False
