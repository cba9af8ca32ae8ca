"""Reads what a header or a label says of times: their unit, and how many pieces each is for."""

import re
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache, lru_cache

from ..words import english, entries, meaning, squeezed, tokens, words

SECONDS_IN = {
    "seconds": Fraction(1),
    "minutes": Fraction(60),
    "hours": Fraction(3600),
    "days": Fraction(86_400),
    "milliseconds": Fraction(1, 1000),
    "centiminutes": Fraction(3, 5),
    "hundredths of an hour": Fraction(36),
    "DMH": Fraction(9, 25),
    "TMU": Fraction(9, 250),
}

_CLOCK = re.compile(
    r"\b(?:(h+|hrs?|std)\]?:(?:m+|min)|(?:m+|min)\]?:(?:s+|se[ckg]))(:(?:s+|se[ckg]))?\b", re.IGNORECASE
)
_HUNDREDTHS = re.compile(r"(?:\b1/100|\b0[.,]01) ?(?:(h|hr|std)|min)\b", re.IGNORECASE)
_GROUPED = re.compile(r"[1-9]\d{0,8}|[1-9]\d{0,2}(?:[.,']000)+")


@dataclass(frozen=True)
class Measure:
    """A time in `unit` for `pieces` pieces, or for a lot. A `rate` is pieces in that unit instead.

    `clock` is the unit of the first part of 01:30. `rest` has the words that say none of this, and `odd` those of them
    that stand where a unit would.
    """

    unit: str | None = None
    pieces: int | None = None
    per_lot: bool = False
    rate: bool = False
    clock: str | None = None
    rest: tuple[str, ...] = field(default=(), compare=False)
    odd: tuple[str, ...] = field(default=(), compare=False)

    def under(self, header: "Measure") -> "Measure":
        """What a cell's label says, with the header's word on the rest."""
        if self.rate or self.pieces or self.per_lot:
            return replace(self, unit=self.unit or (None if header.rate else header.unit))
        return replace(header, unit=self.unit or header.unit)

    def __str__(self) -> str:
        """Text that `measure_of` reads back."""
        if self.rate:
            return f"pieces per {(self.unit or 'unknown time').removesuffix('s')}"
        unit = {"hours": "h:mm", "minutes": "mm:ss"}[self.clock] if self.clock else self.unit or ""
        basis = " per lot" if self.per_lot else f" per {self.pieces}" if (self.pieces or 1) > 1 else ""
        return (unit + basis).strip()


@lru_cache(maxsize=4096)
def measure_of(text: str, *, is_label: bool = False) -> Measure:
    """What `Run time (h/100 pcs)` says. A label, such as `HUR` or `m`, is known to be about a unit."""
    if text in SECONDS_IN:
        return Measure(text)
    said = Measure()
    if clock := _CLOCK.search(text):
        said, text = Measure(clock=None if clock[2] else "hours" if clock[1] else "minutes"), _CLOCK.sub("", text)
    if hundredths := _HUNDREDTHS.search(text):
        said, text = Measure("hundredths of an hour" if hundredths[1] else "centiminutes"), _HUNDREDTHS.sub("", text)
    parts = _parts(text)
    bracketed = is_label
    after_per = False
    for before, word, after in zip(["", *parts], parts, [*parts[1:], ""], strict=False):
        if word in "([)]":
            bracketed, after_per = is_label or word in "([", False
        elif _is_per(word):
            after_per = True
        elif word in words("pieces_per_hour"):
            said = replace(said, unit="hours", rate=True)
        elif (unit := _unit(word, after, parts, bracketed, is_label)) and (timed := _timed(said, unit, before, parts)):
            said = timed
        elif (count := _count(word)) and (after_per or after in words("piece")) and not _unit_word(after):
            said = replace(said, pieces=count)
        elif word in words("lot"):
            said = replace(said, per_lot=True)
        elif word in words("piece"):
            said = replace(said, pieces=said.pieces or 1) if after_per else said
        elif (bracketed or after_per) and word not in words("link"):
            is_harmless = word != "std" and (word in words("qualifier") or word in _descriptive())
            said = said if is_harmless else replace(said, odd=(*said.odd, word))
        elif word not in words("link"):
            said = replace(said, rest=(*said.rest, word))
    return said


def established_unit(text: str, *, is_label: bool = False) -> str | None:
    """The unit that a text states in the plainest way: at its end, or before `per`, in an established word."""
    start = re.sub(r"(/|\bper\b).*", "", text.casefold())
    last = squeezed(start) if is_label else "".join(re.findall(r"[^\W_]+", start)[-1:])
    return meaning("established_units", last) if last and ":" not in text else None


def is_about_time(text: str) -> bool:
    """Whether a header has a word for time."""
    return any(part in words("time") for part in _parts(text))


def _parts(text: str) -> list[str]:
    """The tokens, with compounds such as `Maschinenstunden` and `Loszeit` in two."""
    return [part for token in tokens(text) for part in _compound().split(token, maxsplit=1) if part]


@cache
def _compound() -> re.Pattern[str]:
    units = (word for unit in entries("units") for word in words(unit, "units") if len(word) > 6)
    return re.compile(
        rf"(?<=\w{{3}})(?<!milli)(?<!centi)(?<!industri)(?<!arbeits)({'|'.join((*words('time'), *units))})$"
    )


@cache
def _descriptive() -> frozenset[str]:
    return words("time") | words("time", "activities") | words("operations", "lists")


def _is_per(word: str) -> bool:
    return word == "/" or word in words("per")


def _count(word: str) -> int | None:
    number = meaning("numbers", word) or word
    return int(re.sub(r"\D", "", number)) if _GROUPED.fullmatch(number) and number.isascii() else None


def _unit_word(word: str) -> str | None:
    return meaning("units", word) if word.isalpha() else None


def _unit(word: str, after: str, parts: list[str], bracketed: bool, is_label: bool) -> str | None:
    unit = _unit_word(word)
    if is_label:
        return unit or meaning("codes", word)
    if word == "std":  # Stunden, but beside English words it is "standard"
        others = set(parts) - {word}
        return None if others & (english("activities") | english("units") | {"time", "value", "cycle"}) else unit
    if not bracketed and (after in words("time") or unit == "days" or (len(word) < 3 and after.isalpha())):
        return unit if _is_per(after) else None  # as in "Min time"
    return unit


def _timed(said: Measure, unit: str, before: str, parts: list[str]) -> Measure | None:
    """The measure with a word for a unit, if that can be made sense of."""
    if said.unit:
        return said if said.unit == unit else None
    if before.isdigit() and any(map(_is_per, parts[: parts.index(before)])):  # pieces per 8 h
        return None
    # In "Time/s", the stroke is how physicists give a unit.
    if not _is_per(before) or (before == "/" and parts[max(0, parts.index("/") - 1)] in words("time")):
        return replace(said, unit=unit)
    return None if unit == "days" else replace(said, unit=unit, rate=True)
