"""Names the columns that are not read, with a warning for each that looks as if it should be."""

import re
from collections.abc import Collection

from ...errors import quote
from ..grids.cells import shown
from ..schema import (
    DEMAND,
    MACHINE,
    NUMBER_COLUMNS,
    OPERATIONS,
    PLANT_SCHEMAS,
    STEP,
    TIME,
    TIME_COLUMNS,
    TRANSPORT_COST,
)
from ..words import key, tokens, words
from .findings import some_of
from .header_row import Header
from .headers import is_slip_for
from .matching import Match, matches_of, remark_of
from .measures import is_about_time, measure_of
from .shapes.matrix import GRID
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


def warn_of_leftovers(header: Header, table: Table, spare: Collection[int]) -> None:
    """Of two headers for one column, `choices` has spoken already."""
    unclaimed = [position for position in header.unclaimed() if position in spare]
    for column in (column for column in table.schema.optional if column not in table.cells):
        if (slip := next((at for at in unclaimed if is_slip_for(header.texts[at], column.name)), None)) is not None:
            table.warn(f"the column {quote(header.cells[slip])} is not read. Did you mean {quote(column.name)}?")
            unclaimed.remove(slip)
    for column in filter(table.cells.__contains__, (DEMAND, TRANSPORT_COST)):
        if _OTHER_BASIS.search(re.sub(r"\b20\d\d\b", "", remark_of(table.headers[column]))):
            table.warn(f"{quote(table.headers[column])} is read as {column.name}, and is not scaled.")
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
    if table.shape == GRID:  # any column of numbers may be a machine's
        return None if parts & words("total") else "a time"
    if any(map(_DATE_OR_MONEY.fullmatch, [*values, text])) or (parts & words("fact") and not is_about_time(text)):
        return None
    if is_about_time(text) or measure_of(text).unit or measure_of(text).clock:
        return "a time"
    is_compound = any(key(text).endswith(word) for word in words("quantity") if len(word) > 4)
    is_number_column = any(column.name in matches_of(text) for column in (TIME, DEMAND))
    return "a quantity" if parts & words("quantity") or is_compound or is_number_column else None


def _is_time(header: Header, position: int) -> bool:
    return any(each.position == position for column in TIME_COLUMNS for each in header.named.get(column, ())[:1])
