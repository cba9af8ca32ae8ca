"""Makes a table of the rows below a header."""

from collections import defaultdict
from dataclasses import replace
from functools import cache
from itertools import accumulate, islice
from operator import itemgetter

from ...errors import Fault, InputError
from ...model.products import MAX_OPERATIONS
from ..grids.cells import DOUBTFUL_ZERO, RECALCULATE, Cell, Grid, Labelled, unlabelled
from ..schema import DEMAND, LENGTH_COLUMNS, MACHINE, STEP, Schema
from ..words import listed
from .choices import check_choices, choose_step
from .demands import check_formats, is_in_thousands, label_thousands
from .findings import Findings
from .furniture import data_rows
from .header_row import Header
from .leftovers import spare_columns, version_columns, warn_of_leftovers, warn_of_versions
from .matching import Match
from .table import Table
from .units import TIMED, label_times, read_header_units, take_row_of_units, unit_columns


def read_table(grid: Grid, schema: Schema, header: Header, findings: Findings) -> Table:
    """The rows below the header, in the columns that it names."""
    if grid.is_longer_than(len(header.titles) + 1 + MAX_OPERATIONS):
        raise _too_long(grid.place, schema)
    table = Table(grid.place, schema, grid.separator, findings, name=grid.name)
    table.established, table.export, table.shape = header.is_established(schema), header.export, header.shape
    units = unit_columns(header) if header.named.keys() & {*TIMED} else []
    is_readable = header.has(schema.required) or len(header.named) > 1
    versions = version_columns(header, schema)
    columns = _load(header, table, [*units, *versions]) if is_readable else defaultdict(list)
    if STEP in header.named:
        header = _with_steps(header, table, columns)
    _take_columns(header, table, columns)
    warn_of_versions(header, table, {position: columns[position] for position in versions})
    _drop_labels(table)
    if is_in_thousands(table) and not header.is_narrow:
        label_thousands(table)
    if header.doubt:
        table.warn(header.doubt)
    first = take_row_of_units(table)
    read_header_units(header, table)
    used = label_times(header, table, {position: columns[position][first:] for position in units})
    spare = spare_columns(header, {found[0].position for found in header.named.values()} | used)
    table.spare = list(spare.values())
    check_choices(header, table)
    warn_of_leftovers(header, table, spare)
    return table


def _too_long(place: str, schema: Schema) -> InputError:
    cause = f"there are more than {MAX_OPERATIONS:,} rows of {schema.name}, which is the limit"
    return InputError(Fault(place, cause, "Leave out products that are no longer made, or divide the plant."))


def _load(header: Header, table: Table, others: list[int]) -> dict[int, list[Cell]]:
    """The cells of each column that may be read, by its position. The table gets the rows' numbers."""
    read = [found[0].position for found in header.named.values()]
    rivals = [each.position for column in (STEP, MACHINE) for each in header.named.get(column, ())[1:]]
    positions = [*read, *rivals, *others]
    pick, beside = itemgetter(*positions, 0), max(read) + 1
    is_unnamed = not any(header.cells[beside : beside + 1])
    kept: list[tuple[Cell, ...]] = []
    for number, row in islice(data_rows(header, table, max(positions) + 1), MAX_OPERATIONS + 1):
        table.rows.append(number)
        kept.append(pick(row))
        if is_unnamed and len(row) > beside and row[beside] != "":
            table.spilt.add(number)
    if len(kept) > MAX_OPERATIONS:
        raise _too_long(table.place, table.schema)
    columns = {position: list(map(itemgetter(at), kept)) for at, position in enumerate(positions)}
    return columns | {position: _without_dittos(columns[position]) for position in read if not header.is_narrow}


def _without_dittos(cells: list[Cell]) -> list[Cell]:
    if _dittos().isdisjoint(cells):
        return cells
    return list(accumulate(cells, lambda above, cell: above if cell in _dittos() else cell))


@cache
def _dittos() -> frozenset[str]:
    return frozenset(form for mark in listed("marks", "ditto") for form in (mark, mark.capitalize()))


def _take_columns(header: Header, table: Table, columns: dict[int, list[Cell]]) -> None:
    for column, (first, *others) in header.named.items():
        table.headers[column], cells = header.cells[first.position], columns[first.position]
        if first.match is Match.VAGUE and not header.export and (first.established is None or column is DEMAND):
            table.vague.add(column)
        for other in others if header.export and column is MACHINE else ():  # a workstation, where there is no type
            cells = [one or two for one, two in zip(cells, columns[other.position], strict=True)]
        table.cells[column] = cells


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
        if column is DEMAND and not is_in_thousands(table):
            check_formats(table)
        if column not in (*TIMED, *LENGTH_COLUMNS):
            table.cells[column] = list(map(unlabelled, cells))
