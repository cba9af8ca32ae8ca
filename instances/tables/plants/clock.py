"""Brings times in any unit, rates and durations into the plant's one unit of time."""

from collections.abc import Sequence
from fractions import Fraction

from ...errors import quote
from ...model.numbers import to_fraction
from ..grids.cells import Cell, CellError, shown, unlabelled
from ..recognition.findings import Findings
from ..recognition.measures import SECONDS_IN, Measure
from ..recognition.notation import Notation
from ..recognition.table import Table
from ..schema import CAPACITY, TIME, VALUE, TableColumn
from .durations import SET_UNIT, seconds_of, with_own_measure
from .stated import Stated, for_no_pieces, measure_for, stated_units

_SETTING_UNITS = ("seconds", "minutes", "hours", "days")
_FALLBACK_UNIT = "minutes"
_MOST_EXACT_RATES = 200  # each brings a denominator of its own, and exact sums of many would have thousands of digits


class Clock:
    """Reads times. The unit is the setting's, or else the one that the tables state."""

    def __init__(
        self, time_unit: str | None, tables: Sequence[Table], findings: Findings, *, durations_follow: bool
    ) -> None:
        self._findings, self._tables = findings, tables
        self._is_set, self._durations_follow = time_unit is not None, durations_follow
        self._durations: set[Cell] = set()
        self._plain: dict[TableColumn, Table] = {}  # the columns that have a number with no unit
        self._stated = [
            each for table in tables for column in table.measures for each in stated_units(table, column, time_unit)
        ]
        self.unit = time_unit or self._likeliest_unit()
        for each in self._stated if time_unit else ():
            if each.is_firm and time_unit != each.unit == each.table.measures[each.column].unit:
                each.table.warn(f"{each.header} is converted from {each.unit} to the time_unit, {time_unit}.")

    def _likeliest_unit(self) -> str | None:
        firm = [each.unit for each in self._stated if each.is_firm]
        main = [each.unit for each in self._stated if each.column is TIME]
        unit = next(
            iter([*firm, *([_FALLBACK_UNIT] if main[1:] else main), *(each.unit for each in self._stated)]), None
        )
        return _FALLBACK_UNIT if unit and unit not in _SETTING_UNITS and self._durations_follow else unit

    def read(self, table: Table, column: TableColumn, notation: Notation) -> list[Fraction | None]:
        """A column's times, each for one piece or one lot."""
        times = table.read(column, lambda cell: self.time(cell, table, column, notation))
        is_rate = column in table.measures and table.measures[column].rate
        if is_rate and len(set(table.cells[column])) > _MOST_EXACT_RATES:
            return [time and Fraction(f"{float(time):.12g}") for time in times]
        return times

    def time(self, cell: Cell, table: Table, column: TableColumn, notation: Notation) -> Fraction:
        """A cell's time in the plant's unit."""
        value, measure = unlabelled(cell), measure_for(cell, table.measures.get(column, Measure()))
        is_of_pieces = column not in (CAPACITY, VALUE)
        measure = measure if is_of_pieces else for_no_pieces(measure)
        if (seconds := seconds_of(value, measure.clock or measure.unit)) is not None:
            return to_fraction(self._of_duration(cell, column, seconds) / (measure.pieces or 1))
        if (
            isinstance(value, str)
            and (own := with_own_measure(value))
            and (is_of_pieces or own[1] == for_no_pieces(own[1]))
        ):
            number, measure = notation.number(own[0]), own[1].under(measure)
            return to_fraction(
                self._of_duration(cell, column, _scaled(number, measure) * SECONDS_IN[measure.unit or ""])
            )
        number = _scaled(notation.number(value), measure)
        if number and not measure.unit:
            self._plain.setdefault(column, table)
        if measure.unit and self.unit and measure.unit != self.unit:
            return to_fraction(number * SECONDS_IN[measure.unit] / SECONDS_IN[self.unit])
        return number

    def _of_duration(self, cell: Cell, column: TableColumn, seconds: Fraction) -> Fraction:
        if column.lenient and not self.unit and (self._has_plain() or not self._durations):
            raise CellError(f"{quote(shown(cell))} is a duration, but the other times have no unit", SET_UNIT)
        self._durations.add(cell)
        return seconds / SECONDS_IN[self.unit or _FALLBACK_UNIT]

    def _has_plain(self) -> bool:
        return any(not column.lenient for column in self._plain)

    def settle(self, *, has_horizon: bool) -> str | None:
        """Once all times are read: the unit that they were put into, or that the durations which follow are to be.

        `has_horizon` says that the horizon is a duration, or is in the table of settings. Without a unit, durations can
        be used only if no plain number is, or will be given, beside them.
        """
        if self.unit:
            self._check_units(has_plain=bool(self._plain) or not has_horizon)
            is_converted = any(each.unit != self.unit for each in self._stated) and not self._is_set
            is_needed = self._durations or self._durations_follow or is_converted
            return self.unit if is_needed and self.unit in _SETTING_UNITS else None
        if not self._durations:
            return None
        if has_horizon and not self._has_plain():
            what = "All times are durations, and are" if not self._plain else "Durations and plain set-up times are"
            self._findings.warn(f"{what} counted in {_FALLBACK_UNIT}. time_unit changes that.")
            self.unit = _FALLBACK_UNIT
            return self.unit
        table, index, column, cell = next(
            (table, index, column, cell)
            for table in self._tables
            for column in table.measures
            for index, cell in enumerate(table.cells[column])
            if cell in self._durations
        )
        cause = f"{quote(shown(cell))} is a duration, but nothing says which unit the plain numbers are in"
        table.fault(index, column, cause, SET_UNIT)
        return None

    def _check_units(self, *, has_plain: bool) -> None:
        """Plain numbers, of which the horizon is usually one, are in the plant's unit. Say so where that is a guess."""
        for each in self._stated:
            if each.unit == "days" and (self.unit != "days" or not self._is_set):
                remedy = "If they are working days, give the times in hours."
                each.table.warn(f"{each.header} has times in days, which are read as 24 hours each. {remedy}")
        others = [each for each in self._stated if each.unit != self.unit]
        if self._is_set or not has_plain:
            self._check_gaps(others)
        elif firm := next((each for each in others if each.is_firm), None):
            cause = f"{firm.header} has times in {firm.unit}, but others are in {self.unit}"
            self._findings.fault(firm.table.place, None, "", cause, SET_UNIT)
        elif doubtful := others or [each for each in self._stated if self._is_weak(each)]:
            first = doubtful[0]
            taken = f"numbers with no unit, such as a plain horizon, are read in {self.unit}"
            first.table.warn(f"{first.header} has times in {first.unit}, and {taken}. {SET_UNIT}")

    def _is_weak(self, stated: Stated) -> bool:
        """A rate per hour, or a set-up in hours, says little of the unit of the rest."""
        is_alone = all(each.column is stated.column for each in self._stated)
        is_rate = any(
            measure_for(cell, stated.table.measures[stated.column]).rate
            for cell in stated.table.cells[stated.column][:1]
        )
        is_scaled = (stated.table.measures[stated.column].pieces or 1) > 1 or stated.unit not in _SETTING_UNITS
        return is_alone and (is_rate or is_scaled or (stated.column.lenient and TIME in self._plain))

    def _check_gaps(self, others: list[Stated]) -> None:
        """A time with no unit, among others that have one."""
        for table in self._tables:
            mixed = [each for each in others if each.table is table and VALUE not in table.cells]
            for column in (column for column, where in self._plain.items() if where is table and mixed):
                text = quote(table.headers[column])
                table.warn(
                    f"where {text} has no unit it is read in {self.unit}, though other times are in {mixed[0].unit}."
                )


def _scaled(number: Fraction, measure: Measure) -> Fraction:
    """For one piece. A rate of zero is how tables say that no time is taken."""
    if measure.rate:
        return number and 1 / number
    return number / measure.pieces if measure.pieces else number
