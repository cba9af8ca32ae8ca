"""How names and numbers are written for people, on the terminal and in the report."""

import math
import unicodedata
from collections.abc import Iterable
from decimal import ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction

from ..instances.errors import counted

_REORDERING = frozenset("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069\ufffe\uffff")


def printable(text: object) -> str:
    """The text, with what steers a terminal, reorders its neighbours or breaks XML spelt out, as in `\\x1b`."""
    text = str(text)
    if text.isprintable():
        return text
    return "".join(
        ascii(character)[1:-1]
        if character in _REORDERING or unicodedata.category(character) in ("Cc", "Cs", "Zl", "Zp")
        else character
        for character in text
    )


def number(value: float | Fraction, digits: int = 6, *, down: bool = False) -> str:
    """So many significant digits, but every whole one. A lower bound is rounded `down`, so that it stays true."""
    rounded = _rounded(value, digits, decimals=0, down=down)
    return f"{rounded:,f}" if -7 < rounded.adjusted() < 12 else f"{rounded:e}"


def plain_number(value: float | Fraction, *, down: bool = False) -> str:
    """A number that can be pasted into a flag: no commas, and six digits, or two decimals if that is more."""
    rounded = _rounded(value, 6, decimals=2, down=down)
    return f"{rounded:f}" if -7 < rounded.adjusted() < 17 else f"{rounded:e}"


def _rounded(value: float | Fraction, digits: int, *, decimals: int, down: bool) -> Decimal:
    exact = Fraction(repr(value)) if isinstance(value, float) else Fraction(value)
    precision = min(17, max(digits, len(str(int(abs(exact)))) + decimals))
    context = Context(prec=precision, rounding=ROUND_FLOOR if down else ROUND_HALF_EVEN)
    return context.divide(Decimal(exact.numerator), Decimal(exact.denominator)).normalize(context)


def gap_percent(gap: float) -> str:
    """Rounded up, so that only a proof shows as 0."""
    return f"{max(math.ceil(round(gap * 10_000, 6)), gap > 0) / 100:g}%"


def percent(share: float | Fraction, decimals: int = 1) -> str:
    return f"{float(share):.{decimals}%}"


def staffed(stations: int) -> str:
    """A number of stations, for a reader who has not met the word."""
    return f"{counted(stations, 'station')} (one operator{'' if stations == 1 else ' each'})"


def listed(items: Iterable[object]) -> str:
    """As in "1, 2 and 3"."""
    *first, last = map(str, items)
    return f"{', '.join(first)} and {last}" if first else last
