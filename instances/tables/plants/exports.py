"""Sorts out what exports put among the operations: quantities that are no demand, and lists of machines."""

import re
from collections.abc import Collection, Mapping
from fractions import Fraction

from ...errors import quote
from ...model.numbers import NumberError
from ..grids.cells import Cell, CellError, Unreadable
from ..recognition.notation import Notation
from ..recognition.table import Table
from ..schema import DEMAND, MACHINE, PRODUCT
from ..words import listed

_MOST_NAMED = 3


def check_quantity(table: Table, names: list[str | None], notation: Notation, demands: Mapping[str, object]) -> None:
    """`Qty` may be what goes into one assembly. It is left out where it is nothing like the products' demands."""
    if DEMAND not in table.vague:
        return
    text = quote(table.headers[DEMAND])
    numbers = {cell: number_in(cell, notation) for cell in set(table.cells[DEMAND]) - {""}}
    pairs = {
        (name, cell) for name, cell in zip(names, table.cells[DEMAND], strict=True) if name in demands and cell != ""
    }
    agreeing = [numbers[cell] == demands[name or ""] for name, cell in pairs]
    if not all(agreeing) and (not any(agreeing) or len(numbers) == 1):
        table.leave_out(DEMAND)
        if set(numbers.values()) != {1}:
            table.warn(
                f"{text} is not read, as the products have demands. If times are for so many, name it base_quantity."
            )
    elif not demands and set(numbers.values()) == {1} and len(set(names)) > 1:
        table.warn(f"{text} is read as demand, and is 1 for every product. If it is not that, add a table of products.")


def number_in(cell: Cell, notation: Notation) -> Fraction | None:
    """The cell's number, if it has one."""
    try:
        return None if isinstance(cell, Unreadable) else notation.amount(cell)
    except (CellError, NumberError):
        return None


def check_bills(table: Table, names: list[str | None]) -> None:
    """An export names the item on the first row of each bill of materials, so two such rows are two versions."""
    first: dict[str | None, int] = {}
    for index, name in enumerate(names if table.export and "" in table.cells[PRODUCT] else ()):
        if not table.is_empty(index, PRODUCT) and first.setdefault(name, index) != index:
            cause = f"product {quote(name)} has a bill of materials in {table.row_of(first[name], seen_from=index)} too"
            table.fault(index, PRODUCT, cause, "Export only the one that is in use.")


def check_lists(table: Table, machines: list[str | None], types: Collection[str]) -> None:
    """`Lathe1, Lathe2` is read as one more type, though it more likely offers a choice. `Mill, vertical` is a name."""
    choice = "|".join(map(re.escape, listed("words", "or")))
    separator = re.compile(rf"\s*[,;/|+&>→\n]+\s*|\s(?P<word>{choice})\s", re.IGNORECASE)
    lists = [name for name in types if separator.search(name) and _is_list(name, separator, types)]
    for name in lists[:_MOST_NAMED]:
        cause = f"machine {quote(name)} looks like several, but is read as one type of its own"
        remedy = (
            "Give interchangeable machines one name, and each step a row. If it is one, list it in a table of machines."
        )
        table.doubt(machines.index(name), MACHINE, cause, remedy, name)
    if lists[_MOST_NAMED:]:
        table.warn(f"{len(lists) - _MOST_NAMED:,} more names of machines look like several.")


def _is_list(name: str, separator: re.Pattern[str], types: Collection[str]) -> bool:
    pieces = [piece for piece in separator.split(name)[::2] if piece]
    stems = {re.sub(r"[\W\d_]+|\b\w$", "", piece).casefold() for piece in pieces} - {""}
    has_word = any(separator.split(name)[1::2]) or ">" in name
    return len(pieces) > 1 and (
        has_word or any(piece in types for piece in pieces) or (len(stems) <= 1 and '"' not in name)
    )
