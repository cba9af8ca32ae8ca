"""Finds the header in a grid, and keeps the columns below it."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import TypeVar

from ...errors import Fault, InputError, closest, quote
from ...model.numbers import NumberError
from ...model.products import MAX_OPERATIONS
from ..grids.cells import Cell, CellError, Grid, Unreadable, shown
from ..schema import CELLS, NUMBER_COLUMNS, STATIONS, Column, Layout
from .findings import Findings, Remedy, some_of
from .headers import Match, Vocabulary, is_mappable, is_slip_for, remark_of, squeezed, unit_of
from .units import unit_columns, unit_in, units_below

T = TypeVar("T")

_ROWS_SEARCHED = 100
_OTHER_BASIS = re.compile(
    r"\d|%|\b(ms|k|thousands?|lot|batch|shift|d|days?|week|month|year)\b|(/|\bper )\s*(h|hr|hour|min|minute|s|sec)\b",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Header:
    """A row that names columns. `named` has each column's candidates as (match, position), the best first."""

    row: int
    rows_above: int
    cells: list[Cell]
    named: dict[Column, list[tuple[Match, int]]]

    @property
    def spare(self) -> list[str]:
        """The headers that name no column."""
        taken = {position for matches in self.named.values() for _, position in matches}
        return [shown(cell) for position, cell in enumerate(self.cells) if cell != "" and position not in taken]

    def has(self, columns: tuple[Column, ...]) -> bool:
        return all(column in self.named for column in columns)


@dataclass
class Table:
    """The columns that are read. An index counts the rows of data from 0, and `rows` has the user's numbers."""

    place: str
    separator: str | None
    findings: Findings
    headers: dict[Column, str]
    cells: dict[Column, list[Cell]]
    rows: list[int] = field(default_factory=list)
    spare: list[str] = field(default_factory=list)  # the headers of the other columns
    spilt: set[int] = field(default_factory=set)  # rows with a value under no header, right of the last column read
    lenient: bool = False

    def fault(self, index: int, column: Column, cause: str, remedy: Remedy) -> None:
        if self.lenient or column.lenient:
            cause += f", so the {'row' if self.lenient else 'value'} is left out"
            self.findings.doubt(self.place, self.rows[index], column.name, cause, remedy)
        else:
            self.findings.fault(self.place, self.rows[index], column.name, cause, remedy)

    def read(self, column: Column, parse: Callable[[Cell], T], *, if_empty: str | None = None) -> list[T | None]:
        """The column's values, with None for each that is empty or at fault. `if_empty` is a required one's remedy."""
        if column not in self.cells:
            return [None] * len(self.rows)
        values: dict[Cell, T] = {}
        faults: dict[Cell, tuple[str, str]] = {"": (f"{column.name} is empty", if_empty)} if if_empty else {}
        for cell in set(self.cells[column]) - {""}:
            if isinstance(cell, Unreadable):
                faults[cell] = f"{column.name} is {cell.what}", cell.remedy
                continue
            try:
                values[cell] = parse(cell)
            except (CellError, NumberError) as error:
                faults[cell] = f"in {column.name}, {error.cause}", error.remedy
            except InputError as error:
                faults[cell] = f"in {column.name}, {error.faults[0].cause}", error.faults[0].remedy
        for index, cell in enumerate(self.cells[column] if faults else ()):
            if cell in faults:
                self.fault(index, column, *faults[cell])
        return list(map(values.get, self.cells[column]))

    def is_empty(self, index: int, column: Column) -> bool:
        return column not in self.cells or self.cells[column][index] == ""

    def keep(self, indices: list[int]) -> None:
        """Keep only these rows."""
        self.rows = [self.rows[index] for index in indices]
        self.cells = {column: [cells[index] for index in indices] for column, cells in self.cells.items()}


def find_header(grid: Grid, layout: Layout, vocabulary: Vocabulary) -> Header | None:
    """The row that best names the layout's columns, below any titles. None if the grid is empty."""
    best, best_score = None, (False, 0, 0)
    for rows_above, (row, cells) in enumerate(islice(grid.rows(), _ROWS_SEARCHED)):
        named: dict[Column, list[tuple[Match, int]]] = {}
        for position, cell in enumerate(cells):
            if cell and isinstance(cell, str) and (found := vocabulary.match(cell, layout.columns)):
                named.setdefault(found[0], []).append((found[1], position))
        header = Header(row, rows_above, cells, {column: sorted(matches) for column, matches in named.items()})
        if len(named) > 1 and header.has(layout.required):
            return header
        score = header.has(layout.required), len(named), 0 if named else sum(cell != "" for cell in cells)
        if score > best_score:
            best, best_score = header, score
    return best


def read_table(grid: Grid, layout: Layout, header: Header, findings: Findings) -> Table:
    """The rows below the header. Only a row that repeats the header is left out without a word."""
    if grid.is_longer_than(header.rows_above + 1 + MAX_OPERATIONS):
        cause = f"there are more than {MAX_OPERATIONS:,} rows of {layout.name}, which is the limit"
        raise InputError(Fault(grid.place, cause, "Leave out products that are no longer made, or divide the plant."))
    _check_header(grid.place, layout, header, findings)
    positions = {column: matches[0][1] for column, matches in header.named.items()}
    headers = {column: shown(header.cells[position]) for column, position in positions.items()}
    table = Table(
        grid.place,
        grid.separator,
        findings,
        headers,
        {column: [] for column in positions},
        spare=header.spare,
        lenient=layout.lenient,
    )
    if not header.has(layout.required) and len(positions) < 2:
        return table
    rows = islice(grid.rows(), header.rows_above + 1, None)
    if grid.separator is not None:
        rows = _noting_long_rows(rows, header, table)
    if units_at := unit_columns(header.cells, positions):
        rows = _noting_units(rows, positions, units_at, table)
    beside = max(positions.values()) + 1
    unnamed = not any(header.cells[beside : beside + 1])
    titles, nothing = list(headers.values()), [""] * len(headers)
    unread = []
    for number, row in rows:
        picked = [row[position] if position < len(row) else "" for position in positions.values()]
        if picked == nothing:
            unread.append(str(number))
        elif picked != titles:
            table.rows.append(number)
            for cells, cell in zip(table.cells.values(), picked, strict=True):
                cells.append(cell)
            if unnamed and len(row) > beside and row[beside] != "":
                table.spilt.add(number)
    if units := units_below(table.cells):
        table.headers |= {column: f"{table.headers[column]} ({text})" for column, text in units.items()}
        table.keep(list(range(1, len(table.rows))))
    if unread:
        findings.warn(f"{grid.place}: rows with nothing in the columns that are read are left out: {some_of(unread)}.")
    return table


def _noting_units(
    rows: Iterator[tuple[int, list[Cell]]], positions: dict[Column, int], units_at: dict[Column, int], table: Table
) -> Iterator[tuple[int, list[Cell]]]:
    """The one unit that stands beside a column's times counts as its header's. Two are a fault."""
    first_rows: dict[Column, dict[Cell, int]] = {column: {} for column in units_at}
    for number, row in rows:
        for column, at in units_at.items():
            if max(at, positions[column]) < len(row) and row[positions[column]] != "":
                first_rows[column].setdefault(row[at], number)
        yield number, row
    for column, cells in first_rows.items():
        stated = unit_of(table.headers[column])
        where = {stated: "its header"} if stated else {}
        for cell, number in cells.items():
            if (unit := unit_in(cell)) and unit not in where:
                for other, place in islice(where.items(), 1):
                    cause = f"{column.name} is in {unit} here, but in {other} in {place}"
                    remedy = "Use one unit, or delete the column of units and write each time with its own: 1.5 h."
                    table.findings.fault(table.place, number, column.name, cause, remedy)
                where[unit] = f"row {number}"
        if where and not stated:
            table.headers[column] += f" ({next(iter(where))})"


def _noting_long_rows(
    rows: Iterator[tuple[int, list[Cell]]], header: Header, table: Table
) -> Iterator[tuple[int, list[Cell]]]:
    """A separator inside a value, as in an unquoted 1,5, shifts the rest of its row."""
    width = len(header.cells)
    last_is_read = any(matches[0][1] == width - 1 for matches in header.named.values())
    overflowing, suspect, any_fit = [], [], False
    for number, row in rows:
        if len(row) <= width:
            any_fit = True
        elif any(row[width:]):
            overflowing.append((number, len(row)))
        elif row[width - 1] and not last_is_read:  # a separator at the end, or a value pushed into a column of notes
            suspect.append((number, len(row)))
        yield number, row
    remedy = f"Put a value that holds {quote(table.separator)} in double quotes, or give the last column a header."
    for number, count in overflowing + (suspect if any_fit else []):
        table.findings.fault(table.place, number, "", f"the row has {count} values, but the header has {width}", remedy)


def _check_header(place: str, layout: Layout, header: Header, findings: Findings) -> None:
    texts = {position: shown(cell) for position, cell in enumerate(header.cells) if cell != ""}
    spare = header.spare
    row = header.row if header.row > 0 else None
    of_design = layout in (CELLS, STATIONS)  # the setting `columns` maps only a plant's headers
    for column in layout.columns:
        if column in header.named:
            (match, position), *others = header.named[column]
            for other_match, other in others[:1]:
                both = f"{quote(texts[position])} and {quote(texts[other])}"
                if other_match == match:
                    choice = "" if of_design else f", or choose with --columns {column.name}=HEADER"
                    remedy = f"Rename or delete one{choice}."
                    findings.fault(place, row, "", f"the headers {both} could each be {column.name}", remedy)
                elif match > Match.SETTING and not _describes(texts[other], texts[position]):
                    findings.warn(f"{place}: of the headers {both}, the first is read as {column.name}.")
            if column in NUMBER_COLUMNS and _OTHER_BASIS.search(remark_of(texts[position])):
                findings.warn(f"{place}: {quote(texts[position])} is read as {column.name}, and is not scaled.")
        elif column in layout.required:
            cause = f"there is no column {quote(column.name)} among {some_of(list(map(quote, texts.values())), 12)}"
            remedy = f"Add the header {quote(column.name)}." if of_design else how_to_map(column, spare)
            findings.fault(place, row, "", cause, remedy)
        elif slip := next((text for text in spare if is_slip_for(text, column.name)), None):
            findings.warn(f"{place}: the column {quote(slip)} is not read. Did you mean {quote(column.name)}?")


def _describes(header: str, other: str) -> bool:
    """`Part name` only describes `Part no`, but beside `Material` it may well be the product."""
    return squeezed(header).endswith("name") and squeezed(other).startswith(squeezed(header).removesuffix("name"))


def how_to_map(column: Column, headers: list[str]) -> str:
    """The remedy for a missing column, which suggests one of the spare headers."""
    if not is_mappable(column):
        return f"Add the header {quote(column.name)}."
    names = [squeezed(name) for name in (column.name, *column.aliases) if len(name) > 2]
    holding = [header for header in headers if any(name in squeezed(header) for name in names)]
    likeliest = holding[0] if len(holding) == 1 else closest(column.name, headers)
    pair = quote(f"{column.name}={likeliest or 'Your header'}")
    return f"Rename your column, or map it with --columns {pair}, or with the setting columns and the value {pair}."
