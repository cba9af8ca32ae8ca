"""Reads the names of products and machines, which stay text."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable

from ...errors import did_you_mean, quote
from ..grids.cells import Cell, CellError, shown
from ..schema import TableColumn
from .table import Table

_MOST_COMPARED = 3000


def parse_name(cell: Cell) -> str:
    """The name as typed. An accent is the same whether it is stored with its letter or after it."""
    name = shown(cell)
    if not name.isascii() and re.search("[\ud800-\udfff]", name):
        raise CellError(f"{quote(name)} holds half of a Unicode character", "Type the name again.")
    return unicodedata.normalize("NFC", name)


def lookalikes(names: Iterable[str]) -> dict[str, str]:
    """For each name that differs from an earlier one only in case, spacing or a closing point: that earlier one."""
    first: dict[str, str] = {}
    found = {name: first.setdefault(_essence(name), name) for name in dict.fromkeys(names)}
    return {name: earlier for name, earlier in found.items() if name != earlier}


def read_names(table: Table, column: TableColumn, *, if_empty: str | None = None) -> list[str | None]:
    """The column's names. `Saw` beside `saw` is a fault, and then counts as the same, so as to cause no more."""
    names = table.read(column, parse_name, if_empty=if_empty)
    alike = lookalikes(filter(None, names))
    if not alike:
        return names
    first = {name: index for index, name in reversed(list(enumerate(names)))}
    for name, earlier in alike.items():
        where = table.row_of(first[earlier], seen_from=first[name])
        cause = f"{column.name} {quote(name)} looks like {quote(earlier)} in {where}"
        table.fault(first[name], column, cause, "Spell them alike if they are the same, or else give one a new name.")
    return [name and alike.get(name, name) for name in names]


def read_names_down(table: Table, column: TableColumn) -> list[str | None]:
    """Like `read_names`, for a table that may name each group of rows only on the first of them."""
    names = read_names(table, column)
    if column not in table.cells or "" not in table.cells[column]:
        return names
    gaps = [index for index, cell in enumerate(table.cells[column]) if cell == ""]
    counts = Counter(filter(None, names))
    names_every_row = counts.total() - len(counts) > len(gaps)
    below: dict[int, str | None] = {}
    for index in reversed(gaps):
        below[index] = below.get(index + 1, names[index + 1] if index + 1 < len(names) else None)
    for index in gaps:
        above = names[index - 1] if index else None
        # Among rows that all have their name, one without could as well belong to the group below.
        if index == 0 or (above and names_every_row and counts[above] > 1 and above != below[index]):
            table.fault(index, column, f"{column.name} is empty", "Fill it in, or delete the row.")
        else:
            names[index] = above
    return names


def suggestion(name: str, known: Collection[str], otherwise: str) -> str:
    """The remedy for a name that is not among those known. A very long list is not searched."""
    return did_you_mean(name, known, otherwise) if len(known) <= _MOST_COMPARED else otherwise


def _essence(name: str) -> str:
    return re.sub(r"(?<=\d)\.0+$|(?<=\w)\.$", "", " ".join(unicodedata.normalize("NFKC", name).casefold().split()))
