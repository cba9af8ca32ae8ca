"""Reads the sheets of .ods and .xlsb workbooks with calamine.

calamine gives an error as an empty cell, gives no number formats, and ends the process if a sheet's corners are too far
apart. So each sheet is first surveyed for those.
"""

import io
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ...errors import Fault, InputError
from .cells import DOUBTFUL_ZERO, Cell, Grid, Rows, from_python
from .workbook import Package, Span, filling_merged, refusing_damage, sheet_place

MAX_CELLS = 20_000_000  # up to the last row and column that hold anything. calamine takes 32 bytes for each

Mark = Cell | Callable[[float], Cell]
"""What stands in a cell's place, or how to read its number."""


@dataclass
class Survey:
    """What calamine does not tell of a sheet. Rows and columns count from 0."""

    height: int = 0
    width: int = 0
    marks: dict[int, dict[int, Mark]] = field(default_factory=dict)
    spans: list[Span] = field(default_factory=list)
    has_computed: bool = False  # whether any formula has a value other than 0

    def note(self, rows: range, columns: range, mark: Mark | None, place: str) -> None:
        """Note a block of equal cells that hold something."""
        self.height, self.width = max(self.height, rows.stop), max(self.width, columns.stop)
        check_cells(self.height * self.width, place)
        if mark is not None:
            for row in rows:
                self.marks.setdefault(row, {}).update(dict.fromkeys(columns, mark))


def check_cells(count: int, place: str) -> None:
    if count > MAX_CELLS:
        cause = f"its rows and columns span more than {MAX_CELLS:,} cells, which is the limit"
        raise InputError(Fault(place, cause, "Delete stray cells far from the table, or save it as .xlsx."))


def surveyed_sheets(package: Package, surveys: Mapping[str, Callable[[], Survey]]) -> list[Grid]:
    """The sheets of these names."""
    from python_calamine import CalamineError, CalamineWorkbook

    with refusing_damage(package.name, CalamineError):
        book = CalamineWorkbook.from_filelike(io.BytesIO(package.content))
    return [SurveyedSheet(book, name, package.name, survey) for name, survey in surveys.items()]


class SurveyedSheet:
    """One sheet, as a `Grid`."""

    separator: str | None = None

    def __init__(self, book: Any, name: str, file: str, survey: Callable[[], Survey]) -> None:
        self.name, self.place = name, sheet_place(file, name)
        self._book, self._survey = book, survey

    def is_longer_than(self, count: int) -> bool:
        return len(self._rows) > count

    def rows(self) -> Rows:
        return iter(self._rows)

    @cached_property
    def _rows(self) -> list[tuple[int, list[Cell]]]:
        from python_calamine import CalamineError

        with refusing_damage(self.place, CalamineError):
            survey = self._survey()
            values = self._book.get_sheet_by_name(self.name).to_python(skip_empty_area=False) if survey.height else []
            for marks in survey.marks.values() if survey.has_computed else ():
                marks |= {column: 0 for column, mark in marks.items() if mark is DOUBTFUL_ZERO}
            values += [[]] * (survey.height - len(values))
            rows = ((at + 1, _marked(row, survey.marks.get(at, {}), survey.width)) for at, row in enumerate(values))
            return list(filling_merged(((at, row) for at, row in rows if row.count("") < len(row)), survey.spans))


def _marked(values: list[Any], marks: Mapping[int, Mark], width: int) -> list[Cell]:
    row = [*map(from_python, values), *[""] * (width - len(values))]
    for column, mark in marks.items():
        if not callable(mark):
            row[column] = mark
        elif isinstance(number := row[column], int | float):
            row[column] = mark(number)
    return row
