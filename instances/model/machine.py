"""One machine of a problem."""

from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class Machine:
    """A machine, and the time that it takes from its operator in each cycle."""

    id: str
    time: Fraction
    type: str | None = None
