"""Makes a table of the rows below a header."""

import re
from dataclasses import replace
from operator import itemgetter

from ...errors import Fault, InputError, quote
from ...model.products import MAX_OPERATIONS
from ..grids.cells import DOUBTFUL_ZERO, RECALCULATE, Cell, Grid, Labelled, Rows, shown, unlabelled
from ..schema import LENGTH_COLUMNS, MACHINE, OPERATIONS, STEP, TIME, Layout
from ..words import key, tokens, words
from .choices import check_choices, choose_step
from .findings import Findings, some_of
from .header_row import Header
from .leftovers import spare_columns, warn_of_leftovers
from .matching import Match
from .table import Table
from .units import TIMED, label_times, read_header_units, take_row_of_units, unit_columns


def read_table(grid: Grid, layout: Layout, header: Header, findings: Findings) -> Table:
    """The rows below the header. Only one that repeats the header or a title is left out without a word."""
    if grid.is_longer_than(len(header.titles) + 1 + MAX_OPERATIONS):
        raise too_long(grid.place, layout)
    table = Table(grid.place, layout, grid.separator, findings, name=grid.name)
    table.established, table.export, table.shape = header.is_established(layout), header.export, header.shape
    is_readable = header.has(layout.required) or len(header.named) > 1
    units = unit_columns(header) if any(column in header.named for column in TIMED) else []
    columns = _load(header, table, units) if is_readable else {}
    if STEP in header.named and is_readable:
        header = _with_steps(header, table, columns)
    for column, (first, *others) in header.named.items():
        table.headers[column], table.cells[column] = header.cells[first.position], columns.get(first.position, [])
        if first.match is Match.VAGUE and (first.established is None or column.name == "demand"):
            table.vague.add(column)
        for other in others if header.export and column is MACHINE else ():
            table.cells[column] = [
                one or two for one, two in zip(table.cells[column], columns[other.position], strict=True)
            ]
    _drop_labels(table)
    take_row_of_units(table)
    read_header_units(header, table)
    first = len(next(iter(columns.values()), ())) - len(table.rows)
    used = label_times(header, table, {position: columns[position][first:] for position in units if is_readable})
    spare = spare_columns(header, {found[0].position for found in header.named.values()} | used)
    table.spare = list(spare.values())
    check_choices(header, table)
    warn_of_leftovers(header, table, spare)
    return table


def too_long(place: str, layout: Layout) -> InputError:
    cause = f"there are more than {MAX_OPERATIONS:,} rows of {layout.name}, which is the limit"
    return InputError(Fault(place, cause, "Leave out products that are no longer made, or divide the plant."))


def _load(header: Header, table: Table, units: list[int]) -> dict[int, list[Cell]]:
    """The cells of each column that may be read, by its position. The table gets the rows' numbers."""
    read = [found[0].position for found in header.named.values()]
    rivals = [each.position for column in (STEP, MACHINE) for each in header.named.get(column, ())[1:]]
    positions = [*read, *rivals, *units]
    pick, width = itemgetter(*positions, 0), max(positions) + 1
    beside = max(read) + 1
    unnamed = not any(header.cells[beside : beside + 1])
    last = max(
        (header.named[column][0].position for column in table.layout.required if column in header.named), default=0
    )
    last = header.named[TIME][0].position if TIME in header.named else last
    titles = [header.cells[position] for position in read]
    rows = _noting_long_rows(header, table) if table.separator is not None and not header.shape else header.rows()
    kept: list[tuple[Cell, ...]] = []
    unread, totals, notes = [], [], 0
    for number, row in rows:
        if len(row) < width:
            row = row + [""] * (width - len(row))
        is_note = False
        if row[last] in ("", header.cells[last]) or (
            MACHINE in header.named and row[header.named[MACHINE][0].position] == ""
        ):
            picked = [row[position] for position in read]
            if picked == titles or _repeats_title(row, header):
                continue
            if not any(cell != "" for cell in picked):
                unread.append(str(number))
                continue
            if table.layout is OPERATIONS and header.has((MACHINE,)) and row[header.named[MACHINE][0].position] == "":
                if any(map(is_total, row)):
                    totals.append(str(number))
                    continue
                is_note = sum(cell != "" for cell in row) <= 2 and row[last] == "" and _has_prose(row)
        notes = notes + 1 if is_note else 0
        table.rows.append(number)
        kept.append(pick(row))
        if unnamed and len(row) > beside and row[beside] != "":
            table.spilt.add(number)
        if len(kept) > MAX_OPERATIONS + 1:
            raise too_long(table.place, table.layout)
    footer = [str(number) for number in table.rows[len(kept) - notes :]]
    del kept[len(kept) - notes :], table.rows[len(table.rows) - notes :]
    left_out = {"rows with nothing in the columns that are read": [] if header.export else unread}
    for what, numbers in (left_out | {"rows of totals": totals, "notes below the table": footer}).items():
        if numbers:
            table.warn(f"{what} are left out: {some_of(numbers)}.")
    return {position: list(map(itemgetter(at), kept)) for at, position in enumerate(positions)}


def is_total(cell: Cell) -> bool:
    """Whether a cell marks a row of totals, as `Total Shaft` and SAP's stars do."""
    if not isinstance(cell, str) or not cell:
        return False
    parts = tokens(cell)
    return not cell.strip("* ") or key(cell) in words("total") or bool({*parts[:1], *parts[-1:]} & words("total"))


def _has_prose(row: list[Cell]) -> bool:
    return any(isinstance(cell, str) and (" " in cell or ":" in cell) for cell in row)


def _repeats_title(row: list[Cell], header: Header) -> bool:
    """Each page of a printed list has the title again, with another number."""
    return (
        bool(header.titles) and (text := _wording(row)) != "" and any(text == _wording(each) for each in header.titles)
    )


def _wording(row: list[Cell]) -> str:
    return re.sub(r"[\W\d]+", "", "".join(map(shown, row)))


def _with_steps(header: Header, table: Table, columns: dict[int, list[Cell]]) -> Header:
    steps = choose_step(header, table.established, columns.__getitem__)
    named = {column: found for column, found in (header.named | {STEP: steps}).items() if found}
    return replace(header, named=named)


def _drop_labels(table: Table) -> None:
    """Only times and lengths have units. A formula's 0 is named if it may never have been computed."""
    for column, cells in table.cells.items():
        if Labelled not in set(map(type, cells)):
            continue
        for index in (index for index, cell in enumerate(cells) if cell is DOUBTFUL_ZERO):
            cause = (
                f"{column.name} is a formula whose stored value is 0, which is read, but may never have been computed"
            )
            table.doubt(index, column, cause, RECALCULATE, "formula")
            cells[index] = 0
        if column not in (*TIMED, *LENGTH_COLUMNS):
            table.cells[column] = list(map(unlabelled, cells))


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
