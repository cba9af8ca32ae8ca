"""What a plant is made of: products, their operations, and machine types."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, get_args

MAX_OPERATIONS = 1_000_000

Role = Literal["cell", "shared", "outside"]
ROLES: tuple[Role, ...] = get_args(Role)


@dataclass(frozen=True, slots=True)
class Operation:
    """One step of a product. `after` holds the positions, in the product's operations, of those directly before it.

    `time` and `operator_time` are for one piece, and `setup_time` for `lot_size` pieces: by default, the product's.
    """

    machine: str
    time: Fraction
    after: tuple[int, ...] = ()
    operator_time: Fraction | None = None
    setup_time: Fraction | None = None
    lot_size: Fraction | None = None


@dataclass(frozen=True, slots=True)
class Product:
    """A product and its routing. Each operation is listed later than all that it comes after."""

    id: str
    demand: Fraction
    operations: tuple[Operation, ...]
    transport_cost: Fraction = Fraction(1)
    family: str | None = None
    lot_size: Fraction | None = None


@dataclass(frozen=True, slots=True)
class MachineType:
    """A kind of machine. Without a capacity, each one works for the whole horizon.

    `availability` is the share of that time in which it can work, and `cell` is where the type stands today. `length`
    and `width` are one machine's, in metres. `x` and `y` are its corner nearest the origin, if it cannot move.
    """

    id: str
    capacity: Fraction | None = None
    present: int | None = None
    simultaneous: bool = False
    role: Role = "cell"
    availability: Fraction | None = None
    cell: str | None = None
    length: Fraction | None = None
    width: Fraction | None = None
    x: Fraction | None = None
    y: Fraction | None = None
