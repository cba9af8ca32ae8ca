"""Exact numbers: from text or Python values to fractions, and back without loss."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from numbers import Rational, Real

from ..errors import Fault, InputError, quote

MAX_DIGITS = 200  # of a number as written, or of each side of a fraction
MAX_EXPONENT = 100  # any number but zero lies between 1e-100 and 1e100, so that floats hold its sums and squares
MAX_COUNT = 10**9
MAX_DENOMINATOR_DIGITS = 4000  # of the common denominator of all times, and of all costs
_MAX_SCALED_DIGITS = 400_000_000  # of all numbers together once they share a denominator: about 200 MB

_DECIMAL = re.compile(r"[+-]?(?=\.?\d)(\d*)\.?(\d*)(?:[eE]([+-]?\d+))?", re.ASCII)
_FRACTION = re.compile(r"([+-]?\d+) ?/ ?(\d+)", re.ASCII)
_NOT_FINITE = re.compile(r"[+-]?(s?nan|inf|infinity)", re.IGNORECASE)
_LARGEST = 10**MAX_EXPONENT
_TOO_LONG = 10 ** (MAX_DIGITS + MAX_EXPONENT)


class NumberError(ValueError):
    """Why a value cannot be used as a number, for callers that only then work out its place."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause, remedy)
        self.cause, self.remedy = cause, remedy


def parse_number(value: object, place: str, *, positive: bool = False) -> Fraction:
    """A number of zero or more, exactly as written: the float 0.1 is one tenth, and "1/30" a thirtieth."""
    try:
        number = to_fraction(value)
    except NumberError as error:
        raise InputError(Fault(place, error.cause, error.remedy)) from None
    if positive and not number:
        raise InputError(Fault(place, "it is zero", "Give a number above zero."))
    return number


def parse_count(value: object, place: str, *, least: int = 0) -> int:
    """A whole number. A spreadsheet's 8.0 is 8."""
    number = parse_number(value, place)
    if number.denominator != 1 or not least <= number <= MAX_COUNT:
        cause = f"{show_number(number)} is {'out of range' if number.denominator == 1 else 'not a whole number'}"
        raise InputError(Fault(place, cause, f"Give a whole number from {least} to {MAX_COUNT:,}."))
    return int(number)


def parse_share(value: object, place: str) -> Fraction:
    """A share above nothing and up to the whole, as 0.85 or as "85%"."""
    if isinstance(value, str) and value.rstrip().endswith("%"):
        share, remedy = parse_number(value.rstrip()[:-1], place, positive=True) / 100, "Give at most 100%."
    else:
        share = parse_number(value, place, positive=True)
        remedy = f"Write {show_number(share)}% or {show_number(share / 100)}." if share <= 100 else "Give at most 1."
    if share > 1:
        raise InputError(Fault(place, f"it is {show_number(100 * share)}%, which is more than the whole", remedy))
    return share


def to_fraction(value: object) -> Fraction:
    """`parse_number` without a place: it raises NumberError."""
    number = value if type(value) is Fraction else _convert(value)
    top, bottom = number.numerator, number.denominator
    if not (0 <= top < _LARGEST and bottom < _LARGEST):
        if max(abs(top), bottom) >= _TOO_LONG:
            raise _too_many_digits()
        if top and not Fraction(1, _LARGEST) <= abs(number) <= _LARGEST:
            raise _out_of_range()
        if top < 0:
            raise NumberError(f"{show_number(number)} is negative", "Give a number of zero or more.")
        _from_text(write_number(number))  # what cannot be read back from a file is refused now
    return number


def write_number(number: Fraction) -> str:
    """The number in full: a decimal where one is exact and not too long, otherwise a fraction such as 1/30."""
    places = number.denominator.bit_length()  # at least as many as it has factors of 2 or of 5
    scaled, rest = divmod(abs(number.numerator) * 10**places, number.denominator)
    if not rest:
        digits = str(scaled).rjust(places + 1, "0")
        decimal = f"{digits[:-places]}.{digits[-places:]}".rstrip("0").rstrip(".")
        if len(decimal.replace(".", "").lstrip("0")) <= MAX_DIGITS:
            return f"-{decimal}" if number < 0 else decimal
    return str(number)


def show_number(number: Fraction | float) -> str:
    """The number for people to read, to ten significant digits."""
    return f"{float(number):.10g}"


def check_common_denominator(numbers: Iterable[Fraction], place: str) -> None:
    """Refuse numbers whose exact sums would take too much time and memory, however modest each one is."""
    denominators = [number.denominator for number in numbers]
    digits = min(MAX_DENOMINATOR_DIGITS, _MAX_SCALED_DIGITS // max(len(denominators), 1))
    common, ceiling = 1, 10**digits
    for denominator in set(denominators):
        common = math.lcm(common, denominator)
        if common >= ceiling:
            cause = f"their common denominator has more than {digits:,} digits, which is the limit"
            raise InputError(Fault(place, cause, "Round the fractions to decimals."))


def _convert(value: object) -> Fraction:
    if isinstance(value, str):
        return _from_text(value.strip())
    if isinstance(value, Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        return _from_text(str(value))  # the shortest decimal that gives this float: what the user typed
    raise _not_a_number(value)


@lru_cache(maxsize=1 << 16)  # a large file repeats its numbers
def _from_text(text: str) -> Fraction:
    if len(text) > 4 * MAX_DIGITS:
        raise _too_many_digits()
    if match := _DECIMAL.fullmatch(text):
        whole, decimals, exponent = match.groups()
        digits, shift = (whole + decimals).lstrip("0"), int(exponent or 0) - len(decimals)
        if not digits:
            return Fraction(0)
        if len(digits) > MAX_DIGITS:
            raise _too_many_digits()
        if abs(shift + len(digits) - 1) > MAX_EXPONENT:
            raise _out_of_range()
        signed = -int(digits) if text[0] == "-" else int(digits)
        return Fraction(signed * 10**shift) if shift >= 0 else Fraction(signed, 10**-shift)
    if match := _FRACTION.fullmatch(text):
        if any(len(side.lstrip("+-")) > MAX_DIGITS for side in match.groups()):
            raise _too_many_digits()
        if not int(match[2]):
            raise NumberError(f"{quote(text)} divides by zero", "Give a denominator above zero.")
        return Fraction(int(match[1]), int(match[2]))
    if _NOT_FINITE.fullmatch(text):
        raise NumberError(f"{text} is not a finite number", "Give a number such as 0.15.")
    raise _not_a_number(text)


def _not_a_number(value: object) -> NumberError:
    remedy = 'Write a decimal such as 0.15, or a fraction such as "1/30".'
    if isinstance(value, str) and re.fullmatch(r"[\d.]+,[\d.,]+", value):
        remedy = "Write it with a decimal point, and without commas."
    return NumberError("the number is missing" if value is None else f"{quote(value)} is not a number", remedy)


def _too_many_digits() -> NumberError:
    return NumberError(f"the number has more than {MAX_DIGITS} digits, which is the limit", "Round it.")


def _out_of_range() -> NumberError:
    cause = f"the number is outside the limits of 1e-{MAX_EXPONENT} to 1e{MAX_EXPONENT}"
    return NumberError(cause, "Check its exponent, or use another unit.")
