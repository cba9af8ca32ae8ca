"""Gathers the units that a plant's tables state, and notes each statement that leaves a doubt."""

from dataclasses import replace
from typing import NamedTuple

from ...errors import quote
from ..grids.cells import Cell, Duration, Labelled, shown
from ..recognition.measures import Measure, measure_of
from ..recognition.table import Table
from ..recognition.units import is_plural
from ..schema import CAPACITY, VALUE, TableColumn

_KNOWN_UNITS = "Give the time in seconds, minutes or hours."


class Stated(NamedTuple):
    """A unit that a column of times has in its header, or in some of its rows."""

    unit: str
    table: Table
    column: TableColumn

    @property
    def is_firm(self) -> bool:
        return (self.column, self.unit) in self.table.firm

    @property
    def header(self) -> str:
        return quote(self.table.headers[self.column])


def measure_for(cell: Cell, header: Measure) -> Measure:
    """What a cell's label and its header say together. A label that is not understood says nothing."""
    if not isinstance(cell, Labelled):
        return header
    label = measure_of(cell.label, is_label=True)
    return header if label.odd and not label.unit else label.under(header)


def for_no_pieces(measure: Measure) -> Measure:
    """A capacity or a horizon is a length of time. One in pieces per hour is not, so its unit says nothing."""
    return Measure(None if measure.rate else measure.unit, clock=measure.clock)


def labels_in(table: Table, column: TableColumn) -> dict[str, int]:
    """Each label on a time other than zero, and the index of its first row."""
    cells = table.cells[column]
    if Labelled not in set(map(type, cells)):
        return {}
    first = dict(zip(reversed(cells), range(len(cells) - 1, -1, -1), strict=True))
    labelled = sorted(
        (index, cell.label) for cell, index in first.items() if isinstance(cell, Labelled) and _counts(cell)
    )
    found: dict[str, int] = {}
    for index, label in labelled:
        found.setdefault(label, index)
    return found


def stated_units(table: Table, column: TableColumn, time_unit: str | None) -> list[Stated]:
    """The units of a column of times, the header's first."""
    _check_header(table, column, time_unit)
    header = table.measures[column]
    units = [header.unit]
    labels = labels_in(table, column)
    for label, index in labels.items():
        measure = measure_of(label, is_label=True)
        units.append(measure.unit)
        if measure.odd:
            taken = f"is read as {measure}" if measure.unit else "is not known, so the time is read without it"
            table.doubt(index, column, f"the unit {quote(label)} of {column.name} {taken}", _KNOWN_UNITS, label)
        elif header.unit and measure.unit not in (None, header.unit) and not table.export:
            cause = f"{column.name} is in {measure.unit} here, but in {header.unit} in its header"
            if {(column, header.unit), (column, measure.unit)} <= table.firm:
                table.fault(index, column, cause, "Take the unit out of the header.")
            else:
                table.doubt(index, column, f"{cause}, and the row's unit is used", "Correct one of them.", "units")
    return [Stated(unit, table, column) for unit in dict.fromkeys(units) if unit]


def _check_header(table: Table, column: TableColumn, time_unit: str | None) -> None:
    text, measure = table.headers[column], table.measures[column]
    if measure.unit == "seconds" and is_plural(text, table):
        taken = f"the time_unit, {time_unit}" if time_unit else "seconds"
        remedy = f'Write "{text.removesuffix("(s)")} (min)" or "(sec)" to leave no doubt.'
        table.warn(f"the (s) of {quote(text)} may be a plural or a unit, and times are read in {taken}. {remedy}")
        table.measures[column] = replace(measure, unit=time_unit or "seconds")
    if measure.odd:
        table.warn(f"{quote(text)} is read as {column.name}, and is not scaled by {quote(' '.join(measure.odd))}.")
    if column in (CAPACITY, VALUE) and measure != for_no_pieces(measure):
        table.warn(f"{quote(text)} is read as a length of time, and is not scaled.")
        table.measures[column] = for_no_pieces(measure)
    _check_time_cells(table, column)


def _check_time_cells(table: Table, column: TableColumn) -> None:
    """Typed into a spreadsheet, 01:30 becomes an hour and a half, whatever the header says."""
    measure, cells = table.measures[column], table.cells[column]
    if "minutes" not in (measure.clock, measure.unit) or table.export:
        return
    durations = [cell for cell in set(cells) if isinstance(cell, Duration) and cell.seconds]
    if not durations or any(cell.seconds % 60 for cell in durations):
        return
    text = quote(table.headers[column])
    if measure.clock and any(cell.seconds >= 3600 or not cell.shows_seconds for cell in durations):
        table.cells[column] = [Duration(cell.seconds / 60) if isinstance(cell, Duration) else cell for cell in cells]
        table.warn(f"the cells of {text} hold hours and minutes, which are read as minutes and seconds.")
    elif not any(cell.shows_seconds for cell in durations):
        table.warn(
            f"a cell such as 1:30 under {text} is read as hours and minutes. If it is not, put mm:ss in the header."
        )


def _counts(cell: Labelled) -> bool:
    return shown(cell).strip("0.,") != ""
