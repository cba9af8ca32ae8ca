"""Turns tables into CSV text or a workbook, in which users' text stays text."""

import csv
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from ..grids.escaping import escape_csv, escape_xml, looks_like_formula

TEXT_FORMAT = "@"
_WIDTHS = range(10, 121)
_ROWS_MEASURED = 1000


@dataclass(frozen=True)
class Sheet:
    """A table to write. A value is text, a number (a Fraction is rounded), a bool (yes or no), or None or NaN (empty).

    The mappings are by column name, and only a workbook shows them: `formats` holds number formats such as "0.0%",
    and `notes` what appears when the pointer rests on a header.
    """

    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    formats: Mapping[str, str] = field(default_factory=dict)
    notes: Mapping[str, str] = field(default_factory=dict)


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """The table as CSV. Text that a spreadsheet would compute, such as =1+1, gets an apostrophe before it."""
    text = io.StringIO()
    writer = csv.writer(text)
    for row in (header, *rows):
        writer.writerow(escape_csv(value) if isinstance(value, str) else value for value in map(_plain, row))
    return text.getvalue()


def workbook_bytes(sheets: Iterable[Sheet]) -> bytes:
    """An .xlsx file with these sheets, each with fitted widths and a frozen header."""
    from openpyxl import Workbook

    workbook = Workbook(write_only=True)
    workbook.properties.creator = "ucell"
    for sheet in sheets:
        page = workbook.create_sheet(sheet.name)
        _lay_out(page, sheet)
        page.append(_header_cells(page, sheet))
        formats = [sheet.formats.get(name) for name in sheet.header]
        for row in sheet.rows:
            page.append([_cell(page, _plain(value), form) for value, form in zip(row, formats, strict=True)])
    file = io.BytesIO()
    workbook.save(file)
    return file.getvalue()


def _plain(value: Any) -> str | int | float | None:
    if hasattr(value, "item"):  # a numpy scalar
        value = value.item()
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Fraction):
        return value.numerator if value.denominator == 1 else float(value)
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value if value is None or isinstance(value, int | float) else str(value)


def _lay_out(page: Any, sheet: Sheet) -> None:
    from openpyxl.utils import get_column_letter

    page.freeze_panes = "A2"
    for index, name in enumerate(sheet.header):
        values = (_plain(row[index]) for row in sheet.rows[:_ROWS_MEASURED])
        longest = max((len(f"{value:.8g}" if isinstance(value, float) else str(value)) for value in values), default=0)
        column = page.column_dimensions[get_column_letter(index + 1)]
        column.width = min(max(longest + 3, len(name) + 4, _WIDTHS[0]), _WIDTHS[-1])
        if name in sheet.formats:  # for the rows that someone adds
            column.number_format = sheet.formats[name]


def _header_cells(page: Any, sheet: Sheet) -> list[Any]:
    from openpyxl.comments import Comment
    from openpyxl.styles import Font, PatternFill

    cells = [_cell(page, name, TEXT_FORMAT) for name in sheet.header]
    for cell, name in zip(cells, sheet.header, strict=True):
        cell.font = Font(name="Calibri", size=11, bold=True, color="FFFFFF")
        cell.fill = PatternFill("solid", fgColor="1F3A5F")
        if name in sheet.notes:
            cell.comment = Comment(sheet.notes[name], "ucell", height=150, width=320)
    return cells


def _cell(page: Any, value: str | int | float | None, number_format: str | None) -> Any:
    from openpyxl.cell import WriteOnlyCell

    if not isinstance(value, str):
        if value is None or number_format is None:
            return value
        cell = WriteOnlyCell(page, value)
    else:
        cell = WriteOnlyCell(page, escape_xml(value))
        cell.data_type = "s"  # openpyxl takes =1+1 for a formula, and #N/A for an error
        if looks_like_formula(value):
            cell.quotePrefix = True  # so that it is still text after someone edits the cell
    if number_format is not None:
        cell.number_format = number_format
    return cell
