"""Brings durations, and columns whose headers state a unit, into the plant's one unit of time."""

import re
from collections.abc import Iterable
from fractions import Fraction

from ..errors import quote
from ..numbers import to_fraction
from .cells import Cell, CellError, Duration, shown
from .findings import Findings
from .headers import unit_of
from .notation import Notation
from .schema import SECONDS_IN, TIME_COLUMNS, UNIT_WORDS, VALUE
from .table import Table

_CLOCK_TIME = re.compile(r"(?:(\d{1,9}) days?,? )?(\d{1,9}):([0-5]?\d):([0-5]?\d(?:[.,]\d{1,9})?)", re.ASCII)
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
            if column in TIME_COLUMNS and (unit := unit_of(header))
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

    def settle(self, tables: Iterable[Table], has_horizon: bool) -> str | None:
        """Once all times are read: the unit that durations were put into, if there were any.

        Without a unit they can be used only if no plain number is, or will be given, beside them.
        """
        if not self._durations or self.unit:
            return self.unit if self._durations else None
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


def _seconds(cell: Cell, notation: Notation) -> Fraction | None:
    """The length of a duration. None for any other cell."""
    if not isinstance(cell, str):
        return cell.seconds if isinstance(cell, Duration) else None
    if match := _CLOCK_TIME.fullmatch(cell):
        days, hours, minutes, seconds = match.groups("0")
        return ((int(days) * 24 + int(hours)) * 60 + int(minutes)) * 60 + Fraction(seconds.replace(",", "."))
    if _TWO_PARTS.fullmatch(cell):
        cause = f"{quote(cell)} is ambiguous: it is hours and minutes, or minutes and seconds"
        raise CellError(cause, "Write it as h:mm:ss.")
    if cell[-1] not in "0123456789" and (match := _WITH_UNIT.fullmatch(cell)):
        return notation.number(match[1]) * SECONDS_IN[UNIT_WORDS[match[2].lower()]]
    return None
