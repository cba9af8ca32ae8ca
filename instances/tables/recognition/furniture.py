"""Tells the rows of data from those around them: repeated headers and titles, totals, and notes."""

import re
from itertools import pairwise

from ...errors import quote
from ..grids.cells import Cell, Rows, shown
from ..schema import MACHINE, OPERATIONS, TIME
from ..words import key, tokens, words
from .findings import some_of
from .header_row import Header
from .table import Table

_UNREAD, _TOTALS, _NOTES = "rows with nothing in the columns that are read", "rows of totals", "notes below the table"


def data_rows(header: Header, table: Table, width: int) -> Rows:
    """Each at least this wide. Only a row that repeats the header or numbers the page is left out without a word."""
    read = {column: found[0].position for column, found in header.named.items()}
    titles = [header.cells[position] for position in read.values()]
    last = read.get(TIME, max(read.values()))
    machine = read.get(MACHINE, last) if table.schema is OPERATIONS else last
    unusual = ("", "-", header.cells[last])
    left_out: dict[str, list[str]] = {_UNREAD: [], _TOTALS: []}
    notes: list[tuple[int, list[Cell]]] = []  # held back until it is clear that no data follows
    for number, row in _noting_long_rows(header, table) if table.separator and not header.shape else header.rows():
        if len(row) < width:
            row = row + [""] * (width - len(row))
        if row[last] in unusual or row[machine] == "":
            picked = [row[position] for position in read.values()]
            is_no_visit = table.schema is OPERATIONS and MACHINE in read and row[machine] == ""
            if picked == titles or _is_rule(row) or _repeats_title(row, header):
                continue
            if picked.count("") == len(picked) or (
                is_no_visit and any(is_total(cell, has_time=row[last] != "") for cell in row)
            ):
                left_out[_UNREAD if picked.count("") == len(picked) else _TOTALS].append(str(number))
                continue
            if is_no_visit and row[last] == "" and _is_note(row):
                if _is_page_number(row):
                    continue
                notes.append((number, row))
                continue
        if notes:
            yield from notes
            notes = []
        yield number, row
    table.notes = [row for _, row in notes]
    for what, numbers in (left_out | {_NOTES: [str(number) for number, _ in notes]}).items():
        if numbers and not (header.export and what is _UNREAD):  # which there hold a bill's items
            table.warn(f"{what} are left out: {some_of(numbers)}.")


def is_total(cell: Cell, *, has_time: bool) -> bool:
    """Whether a cell marks a row of totals, as SAP's stars do. `Total Shaft` with no time may be a product."""
    if not isinstance(cell, str) or not cell:
        return False
    parts = tokens(cell) if has_time else []
    return not cell.strip("* ") or key(cell) in words("total") or bool({*parts[:1], *parts[-1:]} & words("total"))


def _is_rule(row: list[Cell]) -> bool:
    return all(isinstance(cell, str) and not cell.strip("-`") for cell in row)


def _is_note(row: list[Cell]) -> bool:
    filled = [cell for cell in row if cell != ""]
    return len(filled) <= 2 and isinstance(filled[0], str) and (" " in filled[0] or ":" in filled[0])


def _is_page_number(row: list[Cell]) -> bool:
    parts = tokens(" ".join(map(shown, row)))
    return any(word in words("page") and number.isdecimal() for word, number in pairwise(parts))


def _repeats_title(row: list[Cell], header: Header) -> bool:
    """Each page of a printed list has the title again, with another number. A product's name has no such gaps."""
    text = _wording(row) if header.titles else ""
    return " " in text.strip() and any(text == _wording(title) for title in header.titles)


def _wording(row: list[Cell]) -> str:
    return re.sub(r"[\W\d]+", " ", " ".join(map(shown, row))).strip()


def _noting_long_rows(header: Header, table: Table) -> Rows:
    """A separator inside a value, as in an unquoted 1,5, shifts the rest of its row."""
    width = len(header.cells)
    last = [found[0] for column, found in header.named.items() if found[0].position == width - 1 and not column.lenient]
    overflowing, suspect, any_fit = [], [], False
    for number, row in header.rows():
        if len(row) <= width:
            any_fit = True
        elif any(row[width:]):
            overflowing.append((number, len(row)))
        elif row[width - 1] and not last:  # a separator at the end, or a value pushed into a column of notes
            suspect.append((number, len(row)))
        yield number, row
    remedy = f"Put a value that holds {quote(table.separator)} in double quotes, or give the last column a header."
    for number, count in overflowing + (suspect if any_fit else []):
        table.findings.fault(table.place, number, "", f"the row has {count} values, but the header has {width}", remedy)
