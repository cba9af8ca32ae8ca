"""Names the columns that are not read, with a warning for each that looks as if it should be."""

import re
from collections.abc import Collection, Mapping

from ...errors import quote
from ..grids.cells import Cell, shown
from ..schema import (
    AVAILABILITY,
    BASE_QUANTITY,
    DEMAND,
    MACHINE,
    NUMBER_COLUMNS,
    OPERATIONS,
    PLANT_SCHEMAS,
    PRODUCT,
    SETUP_TIME,
    STEP,
    TIME,
    TIME_COLUMNS,
    TRANSPORT_COST,
    Schema,
)
from ..words import key, tokens, words
from .demands import is_in_thousands
from .findings import some_of
from .header_row import Header
from .headers import is_slip_for
from .matching import Match, is_thousands, matches_of, remark_of
from .measures import is_about_time, measure_of
from .shapes.matrix import GRID, ROUTED_GRID, is_fact
from .table import Table
from .units import TIMED, is_unit_header

_OTHER_BASIS = re.compile(
    r"\d|%|\b(ms|k|tsd|thousands?|tausend|miles|lot|batch|shift|d|days?|week|month|year)\b"
    r"|(/|\bper )\s*(h|hr|hour|min|minute|s|sec)\b",
    re.IGNORECASE,
)
_DATE_OR_MONEY = re.compile(r"\d{1,4}[-./]\d\d?[-./]\d{1,4}.*|.*[$€£].*")


def spare_columns(header: Header, taken: Collection[int]) -> dict[int, str]:
    """The header of each other column. One that has values and no header goes by its number."""
    width = max(map(len, [header.cells, *header.sample]))
    spare = (position for position in range(width) if position not in taken and position not in header.used)
    named = {position: "".join(header.cells[position : position + 1]) for position in spare}
    return {at: text or f"column {at + 1}" for at, text in named.items() if text or len(header.values(at)) > 1}


def version_columns(header: Header, schema: Schema) -> list[int]:
    """Where an export may tell a routing from its alternative, or a deleted operation from the rest."""
    is_of_routings = schema is OPERATIONS and header.has(schema.required)
    return [at for at in header.unclaimed() if is_of_routings and _is_version(header.texts[at])]


def _is_version(text: str) -> bool:
    """`Alt. machine` is another thing: a choice within one step."""
    rest = [token for token in tokens(text) if token not in words("version")]
    return rest != tokens(text) and not matches_of(" ".join(rest)).keys() & {MACHINE.name, TIME.name}


def warn_of_versions(header: Header, table: Table, columns: Mapping[int, list[Cell]]) -> None:
    for position, cells in columns.items():
        first: dict[Cell, Cell] = {}
        current: Cell = ""
        for index, (product, cell) in enumerate(zip(table.cells[PRODUCT], cells, strict=True)):
            current = product or current
            if (cell != "" or product != "") and first.setdefault(current, cell) != cell:
                both = f"{quote(shown(cell))} here, but {quote(shown(first[current]))} above"
                cause = f"{quote(header.cells[position])} is {both}, yet all rows of the product are read as its steps"
                table.doubt(index, PRODUCT, cause, "Delete those that are not in use.", f"version {position}")


def warn_of_leftovers(header: Header, table: Table, spare: Collection[int]) -> None:
    """Of two headers for one column, `choices` has spoken already."""
    unclaimed = [position for position in header.unclaimed() if position in spare]
    unclaimed = [position for position in unclaimed if not _warn_if_misplaced(header, table, position)]
    for column in (column for column in table.schema.optional if column not in table.cells):
        if (slip := next((at for at in unclaimed if is_slip_for(header.texts[at], column.name)), None)) is not None:
            table.warn(f"the column {quote(header.cells[slip])} is not read. Did you mean {quote(column.name)}?")
            unclaimed.remove(slip)
    for column in filter(table.cells.__contains__, (DEMAND, TRANSPORT_COST)):
        text = table.headers[column]
        is_scaled = column is DEMAND and is_in_thousands(table) and not header.is_narrow
        basis = _OTHER_BASIS.search(re.sub(r"\b20\d\d\b", "", remark_of(text)))
        if not is_scaled and (basis or any(map(is_thousands, tokens(text)))):
            table.warn(f"{quote(text)} is read as {column.name}, and is not scaled.")
    if table.schema not in PLANT_SCHEMAS[:3]:
        return
    for column in table.vague - {DEMAND, STEP, *table.schema.required}:
        table.warn(f"{quote(table.headers[column])} is read as {column.name}. Rename it if it is something else.")
    if MACHINE in table.vague and table.schema is OPERATIONS:
        table.warn(f"no column names machines, so each {quote(table.headers[MACHINE])} is read as a type of machine.")
    kinds: dict[str, list[str]] = {}
    for position in unclaimed:
        if kind := _resembles(header, table, position):
            kinds.setdefault(kind, []).append(quote(header.cells[position]))
    for kind, texts in kinds.items():
        verb = "looks like" if len(texts) == 1 else "each look like"
        remedy = "If it bears on the work, rename it, or map it with --columns."
        table.warn(f"{some_of(texts, 12)} {verb} {kind}, but {'are' if texts[1:] else 'is'} not read. {remedy}")


def _warn_if_misplaced(header: Header, table: Table, position: int) -> bool:
    """Whether it is a column of another table, as a set-up time among the machines is."""
    matches = matches_of(header.texts[position])
    for column in (AVAILABILITY, SETUP_TIME, BASE_QUANTITY) if table.schema in PLANT_SCHEMAS[:3] else ():
        if matches.get(column.name, Match.VAGUE) < Match.VAGUE and column not in table.schema.columns:
            home = next(schema.name for schema in PLANT_SCHEMAS if column in schema.columns)
            remedy = f"As {column.name}, it belongs in the table {quote(home)}."
            table.warn(f"{quote(header.cells[position])} is not read here. {remedy}")
            return True
    return False


def _resembles(header: Header, table: Table, position: int) -> str | None:
    text, values = header.texts[position], set(map(shown, header.values(position)))
    if not text or not values or (header.export and all(re.fullmatch(r"[01]([.,]0*)?", value) for value in values)):
        return None
    parts = {*tokens(text), key(text)}
    if table.schema is OPERATIONS and MACHINE.name in matches_of(re.sub(r"\d+|(?i:\balt\w*)", "", text)):
        return "more machines"
    if not header.is_numeric(position):
        is_of_pieces = all(key(value) in words("piece") for value in values)
        is_beside_number = header.is_numeric(position - 1) and not _is_time(header, position - 1)
        has_times = table.cells.keys() & {*TIMED}
        if has_times and is_unit_header(text) and not is_of_pieces and not is_beside_number:
            return "a unit"
        is_misfit = any(matches_of(text).get(each.name, Match.VAGUE) < Match.VAGUE for each in NUMBER_COLUMNS)
        return ("a time" if is_about_time(text) else "a quantity") if is_misfit and not is_unit_header(text) else None
    if table.shape in (GRID, ROUTED_GRID):  # any column of numbers may be a machine's
        return None if parts & words("total") or is_fact(text) else "a time"
    if any(map(_DATE_OR_MONEY.fullmatch, [*values, text])) or (parts & words("fact") and not is_about_time(text)):
        return None
    if is_about_time(text) or measure_of(text).unit or measure_of(text).clock:
        return "a time"
    is_compound = any(key(text).endswith(word) for word in words("quantity") if len(word) > 4)
    is_number_column = any(column.name in matches_of(text) for column in (TIME, DEMAND))
    return "a quantity" if parts & words("quantity") or is_compound or is_number_column else None


def _is_time(header: Header, position: int) -> bool:
    return any(each.position == position for column in TIME_COLUMNS for each in header.named.get(column, ())[:1])
