"""Joins a table that goes on in another sheet or file, and tells such a one from a copy or another version."""

import re
from functools import cache

from ..grids.cells import Cell, Labelled, Unreadable, shown
from ..schema import MACHINE, OPERATIONS, STEP, TableColumn
from ..words import listed
from .measures import Measure
from .table import RowElsewhere, Table


def first_name(name: str) -> str:
    """The name without what marks a continuation, as in `operations (2)` and `operations cont.`, or Numbers' table."""
    return _marks().sub("", name[:200])


@cache
def _marks() -> re.Pattern[str]:
    marks = "|".join(map(re.escape, [*listed("words", "continued"), *listed("words", "table")]))
    return re.compile(rf"(?:[\W_]+(?:{marks}|cont'd))?[\W_]*\d{{0,3}}[\W_]*$", re.IGNORECASE)


def goes_on_in(table: Table, other: Table) -> bool:
    """Whether the two share no product or machine. Only the one at the break may be in both, with other operations."""
    name = table.schema.required[0]
    ours, theirs = ([shown(cell) for cell in each.cells[name] if cell != ""] for each in (table, other))
    shared = set(ours) & set(theirs)
    if not shared or table.schema is not OPERATIONS:
        return not shared
    visit = STEP if STEP in table.cells and STEP in other.cells else MACHINE
    return shared == {ours[-1]} == {theirs[0]} and not _visits(table, visit, ours[-1]) & _visits(other, visit, ours[-1])


def join(table: Table, other: Table) -> None:
    """Add the other's rows to the table. Where their headers state different units, each time takes its own along."""
    for column in table.cells.keys() | other.cells.keys():
        measures = [each.measures[column] for each in (table, other) if column in each.measures]
        differ = len(set(measures)) > 1
        table.cells[column] = [cell for each in (table, other) for cell in _cells(each, column, labelled=differ)]
        table.headers.setdefault(column, other.headers.get(column, ""))
        if measures:
            table.measures[column] = Measure() if differ else measures[0]
    for number in other.rows:
        row = RowElsewhere(number)
        row.place = other.place
        table.rows.append(row)
    table.firm |= other.firm
    table.spare += [text for text in other.spare if text not in table.spare]
    table.continued_in.append(other.name)
    table.findings.absorb(other.findings)


def _visits(table: Table, column: TableColumn, product: str) -> set[str]:
    found, current = set(), ""
    for name, cell in zip(table.cells[table.schema.required[0]], table.cells[column], strict=True):
        current = shown(name) or current
        if current == product and cell != "":
            found.add(shown(cell).lstrip("0"))
    return found


def _cells(table: Table, column: TableColumn, *, labelled: bool) -> list[Cell]:
    cells = table.cells.get(column, [""] * len(table.rows))
    if not labelled or not (label := str(table.measures[column])):
        return cells
    return [cell if cell == "" or isinstance(cell, Labelled | Unreadable) else Labelled(cell, label) for cell in cells]
