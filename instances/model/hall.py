"""What a plant's hall holds beside its cells. Lengths are in metres, and x runs along the hall's length."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, cast, get_args

from ..errors import Fault, Faults, InputError, did_you_mean, quote
from .groups import parse_id
from .numbers import parse_number
from .settings import parse_choice

MAX_FIXTURES = 10_000  # of obstacles, of doors, and of positions

Use = Literal["in", "out", "both"]
USES: tuple[Use, ...] = get_args(Use)


@dataclass(frozen=True, slots=True)
class Obstacle:
    """A rectangle where nothing can stand, given by its corner nearest the origin."""

    name: str
    x: Fraction
    y: Fraction
    length: Fraction
    width: Fraction


@dataclass(frozen=True, slots=True)
class Door:
    """Where material comes into the hall, leaves it, or both."""

    name: str
    x: Fraction
    y: Fraction
    use: Use = "both"


@dataclass(frozen=True, slots=True)
class Position:
    """One machine that cannot move, by the id that Stage 1 gives it, such as `Lathe#2`."""

    machine: str
    x: Fraction
    y: Fraction


def checked_obstacle(obstacle: Obstacle) -> Obstacle:
    place = f"obstacle {quote(obstacle.name)}"
    return Obstacle(
        parse_id(obstacle.name, "obstacles"),
        *parse_point(obstacle.x, obstacle.y, place),
        parse_number(obstacle.length, f"{place}, length", positive=True),
        parse_number(obstacle.width, f"{place}, width", positive=True),
    )


def checked_door(door: Door) -> Door:
    place = f"door {quote(door.name)}"
    use = cast(Use, parse_choice(USES, {}, door.use, f"{place}, use"))
    return Door(parse_id(door.name, "doors"), *parse_point(door.x, door.y, place), use)


def checked_position(position: Position) -> Position:
    place = f"the position of {quote(position.machine)}"
    return Position(parse_id(position.machine, "positions"), *parse_point(position.x, position.y, place))


def parse_point(x: object, y: object, place: str) -> tuple[Fraction, Fraction]:
    if (x is None) != (y is None):
        raise InputError(Fault(place, f"it has {'y but no x' if x is None else 'x but no y'}", "Give both."))
    return parse_number(x, f"{place}, x"), parse_number(y, f"{place}, y")


def check_positions(positions: Sequence[Position], types: Collection[str]) -> None:
    """A machine's id starts with its type, so one that starts with none is wrong whatever Stage 1 makes."""
    prefixes = tuple(types)
    with Faults() as faults:
        for machine, count in Counter(position.machine for position in positions).items():
            if count > 1:
                faults.add("positions", f"machine {quote(machine)} is listed {count} times", "Keep one position.")
            if not machine.startswith(prefixes):
                remedy = did_you_mean(machine, types, 'Give its id as `ucell prepare` lists it, such as "Lathe#2".')
                faults.add("positions", f"there is no machine {quote(machine)}", remedy)
