"""How the report writes names and numbers."""

import math
import unicodedata
from collections.abc import Iterable
from fractions import Fraction

_REORDERING = frozenset("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069\ufffe\uffff")


def visible(text: str) -> str:
    """The text, with each character that XML forbids or that reorders its neighbours spelt out, as in `\\x1b`."""
    if text.isprintable():
        return text
    return "".join(
        ascii(character)[1:-1]
        if character in _REORDERING or unicodedata.category(character) in ("Cc", "Cs", "Zl", "Zp")
        else character
        for character in text
    )


def number(value: float | Fraction, digits: int = 6) -> str:
    """So many significant digits, but every whole one, with thousands marked and no trailing zeros."""
    value = float(value)
    if not 1e-6 <= abs(value) < 1e15:
        return f"{value:.{digits}g}"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    written = f"{value:,.{decimals}f}"
    return written.rstrip("0").rstrip(".") if decimals else written


def percent(share: float | Fraction, decimals: int = 1) -> str:
    return f"{float(share):.{decimals}%}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Iterable[object]) -> str:
    """As in "1, 2 and 3"."""
    *first, last = map(str, items)
    return f"{', '.join(first)} and {last}" if first else last
