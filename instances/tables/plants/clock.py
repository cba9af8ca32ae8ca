"""Brings durations, and columns whose headers state a unit, into the plant's one unit of time."""

import re
from collections.abc import Iterable, Mapping
from fractions import Fraction

from ...errors import Faults, quote
from ...model.numbers import NumberError, to_fraction
from ...model.settings import TIME_SETTINGS, setting_name
from ..grids.cells import Cell, CellError, Duration, from_python, shown
from ..recognition.findings import Findings
from ..recognition.headers import unit_of
from ..recognition.notation import Notation
from ..recognition.table import Table
from ..schema import SECONDS_IN, TIME_COLUMNS, UNIT_WORDS, VALUE

_CLOCK_TIME = re.compile(r"(?:(\d{1,9}) days?,? )?(\d{1,9}):([0-5]?\d):([0-5]?\d(?:[.,]\d{1,9})?)", re.ASCII)
_TIME_OF_DAY = re.compile(r"(0?[1-9]|1[0-2])(:\S+)\s*([AP])M", re.IGNORECASE)  # a time cell, as saved to CSV
_TWO_PARTS = re.compile(r"\d+:\d\d", re.ASCII)
_WITH_UNIT = re.compile(rf"(.*\d)\s*({'|'.join(UNIT_WORDS)})\.?", re.IGNORECASE | re.ASCII)
_FALLBACK_UNIT = "minutes"
_SET_UNIT = "Set time_unit to seconds, minutes, hours or days, in the settings or with --time-unit."


class Clock:
    """Reads times. The unit is the setting's, or else the one that the headers state."""

    def __init__(self, time_unit: str | None, tables: Iterable[Table], findings: Findings) -> None:
        self._findings = findings
        self._durations: set[Cell] = set()
        self._saw_plain_number = False
        stated = {
            unit: (table.place, header)
            for table in tables
            for column, header in table.headers.items()
            if column in (*TIME_COLUMNS, VALUE) and (unit := unit_of(header))
        }
        self.unit = time_unit or next(iter(stated), None)
        for unit, (place, header) in stated.items():
            if unit != self.unit and time_unit:
                findings.warn(f"{place}: {quote(header)} is converted from {unit} to the time_unit, {time_unit}.")
            elif unit != self.unit:
                cause = f"{quote(header)} is in {unit}, but another column is in {self.unit}"
                findings.fault(place, None, "", cause, _SET_UNIT)

    def time(self, cell: Cell, notation: Notation, unit: str | None = None) -> Fraction:
        """A cell's time in the plant's unit. `unit` is that of its header."""
        seconds = _seconds(cell, notation)
        if seconds is not None:
            self._durations.add(cell)
            return to_fraction(seconds / SECONDS_IN[self.unit or _FALLBACK_UNIT])
        number = notation.number(cell)
        self._saw_plain_number |= number > 0
        return number * SECONDS_IN[unit] / SECONDS_IN[self.unit] if unit and self.unit and unit != self.unit else number

    def settle(self, tables: Iterable[Table], *, has_horizon: bool, durations_follow: bool) -> str | None:
        """Once all times are read: the unit that durations were put into, or that those which follow are to be.

        Without a unit they can be used only if no plain number is, or will be given, beside them.
        """
        if not self._durations or self.unit:
            return self.unit if self._durations or durations_follow else None
        if has_horizon and not self._saw_plain_number:
            self._findings.warn(
                f"All times are durations, and are counted in {_FALLBACK_UNIT}. time_unit changes that."
            )
            return _FALLBACK_UNIT
        table, index, column, cell = next(
            (table, index, column, cell)
            for table in tables
            for column in (*TIME_COLUMNS, VALUE)
            for index, cell in enumerate(table.cells.get(column, ()))
            if cell in self._durations
        )
        cause = f"{quote(shown(cell))} is a duration, but nothing says which unit the plain numbers are in"
        table.fault(index, column, cause, _SET_UNIT)
        return None


def durations_among(settings: Mapping[str, object]) -> dict[str, Fraction]:
    """The seconds of each flag or keyword that gives a time as a duration."""
    found = {}
    with Faults() as faults:
        for key, value in settings.items():
            if setting_name(key) in TIME_SETTINGS and (cell := from_python(value)) != "":
                try:
                    if (seconds := _seconds(cell, Notation(None, trusts_point=True))) is not None:
                        found[key] = seconds
                except (CellError, NumberError) as error:
                    faults.add(key, error.cause, error.remedy)
    return found


def in_unit(durations: Mapping[str, Fraction], unit: str | None) -> dict[str, Fraction]:
    """These durations in a plant's unit."""
    with Faults() as faults:
        for key in durations if unit is None else ():
            faults.add(key, "it is a duration, but nothing says which unit the plant's times are in", _SET_UNIT)
    return {key: seconds / SECONDS_IN[unit or _FALLBACK_UNIT] for key, seconds in durations.items()}


def _seconds(cell: Cell, notation: Notation) -> Fraction | None:
    """The length of a duration. None for any other cell."""
    if not isinstance(cell, str):
        return cell.seconds if isinstance(cell, Duration) else None
    if match := _TIME_OF_DAY.fullmatch(cell):
        cell = f"{int(match[1]) % 12 + (12 if match[3] in 'Pp' else 0)}{match[2]}"
    if match := _CLOCK_TIME.fullmatch(cell):
        days, hours, minutes, seconds = match.groups("0")
        return ((int(days) * 24 + int(hours)) * 60 + int(minutes)) * 60 + Fraction(seconds.replace(",", "."))
    if _TWO_PARTS.fullmatch(cell):
        cause = f"{quote(cell)} is ambiguous: it is hours and minutes, or minutes and seconds"
        raise CellError(cause, "Write it as h:mm:ss.")
    if cell[-1] not in "0123456789" and (match := _WITH_UNIT.fullmatch(cell)):
        return notation.number(match[1]) * SECONDS_IN[UNIT_WORDS[match[2].lower()]]
    return None
