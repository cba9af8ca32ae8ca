"""Reads a time that states its own unit, such as 0:01:30, `90 s` or `1 min 30 s`."""

import re
from collections.abc import Mapping
from fractions import Fraction

from ...errors import Faults, quote
from ...model.numbers import NumberError
from ...model.settings import TIME_SETTINGS, setting_name
from ..grids.cells import Cell, CellError, Duration, from_python
from ..recognition.measures import SECONDS_IN, Measure, measure_of
from ..recognition.notation import Notation

SET_UNIT = "Set time_unit to seconds, minutes, hours or days, in the settings or with --time-unit."

_LONGEST = 1000
_CLOCK_TIME = re.compile(r"(?:(\d{1,9}) days?,? )?(\d{1,9}):([0-5]?\d):([0-5]?\d(?:[.,]\d{1,9})?)", re.ASCII)
_TIME_OF_DAY = re.compile(r"(0?[1-9]|1[0-2])(:\S+)\s*([AP])M", re.IGNORECASE)  # a time cell, as saved to CSV
_TWO_PARTS = re.compile(r"(\d{1,9}):([0-5]\d(?:[.,]\d{1,9})?)", re.ASCII)
_WITH_WORDS = (re.compile(r"(.*\d)\s*([^\W\d_]+\.?)"), re.compile(r"(.*?\d)\s*([^\W\d_].*)"))
_PART = re.compile(r"""(\d{1,9}(?:[.,]\d{1,9})?) ?([^\W\d_]++\.?|''|['"′″]|$) ?""")
_MARKS = {"'": "minutes", "′": "minutes", '"': "seconds", "''": "seconds", "″": "seconds"}
_NEXT_SMALLER = {"hours": "minutes", "minutes": "seconds"}


def with_own_measure(text: str) -> tuple[str, Measure] | None:
    """The number of a text such as `90 s` or `120 pcs/h`, and what its words say."""
    for pattern in _WITH_WORDS if len(text) <= _LONGEST else ():
        if match := pattern.fullmatch(text):
            measure = measure_of(match[2], is_label=True)
            if measure.unit == "days":
                remedy = "A day may be 24 hours or a working day, so give it in hours."
                raise CellError(f"{quote(text)} is in days", remedy)
            if measure.unit and not measure.odd and not any(map(str.isalpha, match[1].lower().replace("e", ""))):
                return match[1], measure
    return None


def seconds_of(cell: Cell, first_unit: str | None = None) -> Fraction | None:
    """The length of a time cell, or of a time in several parts. `first_unit` is that of the 1 in 1:30, if known."""
    if not isinstance(cell, str):
        return cell.seconds if isinstance(cell, Duration) else None
    if match := _TIME_OF_DAY.fullmatch(cell):
        cell = f"{int(match[1]) % 12 + (12 if match[3] in 'Pp' else 0)}{match[2]}"
    if match := _CLOCK_TIME.fullmatch(cell):
        days, hours, minutes, seconds = match.groups("0")
        return ((int(days) * 24 + int(hours)) * 60 + int(minutes)) * 60 + _decimal(seconds)
    if match := _TWO_PARTS.fullmatch(cell):
        first_unit = first_unit or (None if match[2].isdecimal() else "minutes")  # only seconds have decimals
        if first_unit not in _NEXT_SMALLER:
            cause = f"{quote(cell)} is ambiguous: it is hours and minutes, or minutes and seconds"
            raise CellError(cause, "Write it as h:mm:ss.")
        return (int(match[1]) + _decimal(match[2]) / 60) * SECONDS_IN[first_unit]
    return _sum_of_parts(cell) if len(cell) < 50 else None


def _sum_of_parts(text: str) -> Fraction | None:
    """As in 1 min 30 s, 1h30, 1'30" and PT1M30S."""
    parts = list(_PART.finditer(bare := text.removeprefix("PT")))
    if not parts or not parts[0][2] or "".join(part[0] for part in parts) != bare:
        return None
    if len(parts) == 1 and bare == text and parts[0][2] not in _MARKS:
        return None
    total, unit = Fraction(0), None
    for part in parts:
        unit = (
            _MARKS.get(part[2]) or measure_of(part[2], is_label=True).unit if part[2] else _NEXT_SMALLER.get(unit or "")
        )
        if unit in (None, "days"):
            return None
        total += _decimal(part[1]) * SECONDS_IN[unit]
    return total


def _decimal(text: str) -> Fraction:
    return Fraction(text.replace(",", "."))


def durations_among(settings: Mapping[str, object]) -> dict[str, Fraction]:
    """The seconds of each flag or keyword that gives a time as a duration."""
    found = {}
    with Faults() as faults:
        for key, value in settings.items():
            if setting_name(key) in TIME_SETTINGS and (cell := from_python(value)) != "":
                try:
                    if (seconds := _flag_seconds(cell)) is not None:
                        found[key] = seconds
                except (CellError, NumberError) as error:
                    faults.add(key, error.cause, error.remedy)
    return found


def _flag_seconds(cell: Cell) -> Fraction | None:
    seconds = seconds_of(cell)
    if seconds is None and isinstance(cell, str) and (own := with_own_measure(cell)) and own[1] == Measure(own[1].unit):
        return Notation(None, trusts_point=True).number(own[0]) * SECONDS_IN[own[1].unit or ""]
    return seconds


def in_unit(durations: Mapping[str, Fraction], unit: str | None) -> dict[str, Fraction]:
    """These durations in a plant's unit."""
    with Faults() as faults:
        for key in durations if unit is None else ():
            faults.add(key, "it is a duration, but nothing says which unit the plant's times are in", SET_UNIT)
    return {key: seconds / SECONDS_IN[unit or ""] for key, seconds in durations.items()}
