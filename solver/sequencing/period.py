"""From demands to a period: the whole units of each product in a sequence that a shop repeats."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from numbers import Integral

from ...instances.errors import Fault, InputError, quote

MAX_PERIOD = 5000
LONGEST_CHOSEN = 200
"""The most units in a period that nobody asked for."""
CLOSE_ENOUGH = Fraction(1, 100)


@dataclass(frozen=True)
class Period:
    """Each product's demand, and its units in one period."""

    demand: dict[str, Fraction]
    units: dict[str, int]

    @cached_property
    def length(self) -> int:
        return sum(self.units.values())

    @cached_property
    def repeats(self) -> Fraction:
        """How many periods make as many units as are demanded."""
        return sum(self.demand.values(), Fraction(0)) / self.length

    @cached_property
    def error(self) -> Fraction:
        """The share of all units that would be of the wrong product, if the period were only ever repeated."""
        surplus = (units - self.demand[product] / self.repeats for product, units in self.units.items())
        return sum((more for more in surplus if more > 0), Fraction(0)) / self.length

    @property
    def products(self) -> tuple[str, ...]:
        """Those that appear."""
        return tuple(product for product, units in self.units.items() if units)

    @property
    def counts(self) -> tuple[int, ...]:
        """The units of those that appear."""
        return tuple(filter(None, self.units.values()))

    @property
    def left_out(self) -> tuple[str, ...]:
        """Those that are demanded, but too rarely to appear."""
        return tuple(product for product, units in self.units.items() if not units and self.demand[product])


def check_length(length: object) -> None:
    if length is None or (isinstance(length, Integral) and length is not True and 1 <= int(length) <= MAX_PERIOD):
        return
    cause = f"{quote(length)} is not a number of units from 1 to {MAX_PERIOD:,}"
    raise InputError(Fault("period", cause, "Give what the shop makes in a shift or a day, such as 60."))


def choose_period(demand: Mapping[str, Fraction], length: int | None, *, kept_up_to: int) -> Period:
    """The period of this length.

    Without one: whole demands as they are, if they total no more than `kept_up_to`; else the shortest period with
    the exact mix; else the shortest that is close and has every product; else the closest.
    """
    scale = math.lcm(*(amount.denominator for amount in demand.values()))
    whole = [int(amount * scale) for amount in demand.values()]
    total = sum(whole)
    if length is None:
        exact = total // math.gcd(*whole)
        if scale == 1 and total <= kept_up_to:
            length = total
        else:
            length = exact if exact <= max(LONGEST_CHOSEN, kept_up_to) else _best_length(whole)
    return Period(dict(demand), dict(zip(demand, _apportion(whole, int(length)), strict=True)))


def _best_length(demand: list[int]) -> int:
    total, errors = sum(demand), {}
    for length in range(1, LONGEST_CHOSEN + 1):
        pairs = list(zip(_apportion(demand, length), demand, strict=True))
        errors[length] = Fraction(sum(abs(units * total - d * length) for units, d in pairs), 2 * total * length)
        if errors[length] <= CLOSE_ENOUGH and all(units or not d for units, d in pairs):
            return length
    return min(errors, key=errors.__getitem__)


def _apportion(demand: list[int], length: int) -> list[int]:
    """Hamilton's largest remainders, which leave the least error."""
    total = sum(demand)
    units = [amount * length // total for amount in demand]
    by_remainder = sorted(range(len(demand)), key=lambda product: -(demand[product] * length % total))
    for product in by_remainder[: length - sum(units)]:
        units[product] += 1
    return units
