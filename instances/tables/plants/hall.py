"""Reads where things stand: the machines' roles and places, and the hall's obstacles, doors and fixed machines."""

from collections.abc import Collection, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

from ...errors import quote
from ...model.hall import USES, Door, Obstacle, Position
from ...model.products import ROLES
from ...model.settings import parse_choice
from ..grids.cells import Cell, CellError, shown
from ..recognition.names import parse_name, read_names, suggestion
from ..recognition.notation import Notation, Notations, split_words
from ..recognition.table import Table
from ..schema import AVAILABILITY, LENGTH, MACHINE, NAME, ROLE, TODAYS_CELL, USE, WIDTH, TableColumn, X, Y
from ..words import meaning, tokens

_FILL_IN = "Fill it in."


def machine_details(table: Table, notations: Notations) -> list[dict[str, Any]]:
    """For each row of the table of machines, the fields that it gives in the lenient columns."""
    columns: dict[TableColumn, list[Any]] = {
        ROLE: table.read(ROLE, lambda cell: _choice(ROLES, "roles", cell)),
        AVAILABILITY: _shares(table, notations.of(table, AVAILABILITY)),
        TODAYS_CELL: read_names(table, TODAYS_CELL),
        **{column: _metres(table, column, notations) for column in (LENGTH, WIDTH, X, Y)},
    }
    for index, (x, y) in enumerate(zip(columns[X], columns[Y], strict=True)):
        if (x is None) != (y is None):
            table.fault(index, X, f"there is {'y but no x' if x is None else 'x but no y'}", "Give both.")
            columns[X][index] = columns[Y][index] = None
    return [
        {column.name: values[index] for column, values in columns.items() if values[index] is not None}
        for index in range(len(table.rows))
    ]


def read_hall(tables: Sequence[Table | None], notations: Notations, types: Collection[str]) -> dict[str, Any]:
    """A plant's `obstacles`, `doors` and `positions`, from the tables of those names."""
    obstacles, doors, positions = tables
    return {
        "obstacles": _obstacles(obstacles, notations) if obstacles else (),
        "doors": _doors(doors, notations) if doors else (),
        "positions": _positions(positions, notations, types) if positions else (),
    }


def _obstacles(table: Table, notations: Notations) -> list[Obstacle]:
    sizes = (_metres(table, column, notations, _FILL_IN) for column in (X, Y, LENGTH, WIDTH))
    return [Obstacle(*row) for row in _whole_rows(_names(table, "Obstacle"), *sizes)]


def _doors(table: Table, notations: Notations) -> list[Door]:
    uses = table.read(USE, lambda cell: _choice(USES, "uses", cell))
    uses = ["both" if table.is_empty(index, USE) else use for index, use in enumerate(uses)]
    point = (_metres(table, column, notations, _FILL_IN) for column in (X, Y))
    return [Door(*row) for row in _whole_rows(_names(table, "Door"), *point, uses)]


def _positions(table: Table, notations: Notations, types: Collection[str]) -> list[Position]:
    names = table.read(MACHINE, parse_name, if_empty=_FILL_IN)
    first: dict[str, int] = {}
    prefixes = tuple(types)
    for index, name in enumerate(names):
        if name is not None and not name.startswith(prefixes):
            remedy = partial(suggestion, name, types, 'Give its id as `ucell prepare` lists it, such as "Lathe#2".')
            table.fault(index, MACHINE, f"there is no machine {quote(name)}", remedy)
            names[index] = None
        elif name is not None and first.setdefault(name, index) != index:
            table.fault(index, MACHINE, f"machine {quote(name)} is in row {table.rows[first[name]]} too", "Keep one.")
            names[index] = None
    point = (_metres(table, column, notations, _FILL_IN) for column in (X, Y))
    return [Position(*row) for row in _whole_rows(names, *point)]


def _choice(choices: tuple[str, ...], section: str, cell: Cell) -> str:
    return parse_choice(choices, {}, meaning(section, shown(cell)) or shown(cell), "")


def _shares(table: Table, notation: Notation) -> list[Fraction | None]:
    """Under a header with %, 85 is 85%. A spreadsheet's 85% is 0.85 all the same."""
    in_percent = "%" in table.headers.get(AVAILABILITY, "")

    def parse(cell: Cell) -> Fraction:
        is_percent = in_percent and not shown(cell).endswith("%") and notation.number(cell) > 1
        return notation.share(notation.number(cell) / 100 if is_percent else cell)

    return table.read(AVAILABILITY, parse)


def _names(table: Table, kind: str) -> list[str]:
    return [name or f"{kind} {number}" for number, name in enumerate(table.read(NAME, parse_name), 1)]


def _whole_rows(*columns: Sequence[Any]) -> list[tuple[Any, ...]]:
    return [row for row in zip(*columns, strict=True) if None not in row]


def _metres(
    table: Table, column: TableColumn, notations: Notations, if_empty: str | None = None
) -> list[Fraction | None]:
    notation = notations.of(table, column)
    last = [token for token in tokens(table.headers.get(column, "")) if token.isalpha()][1:][-1:]
    stated = meaning("lengths", "".join(last)) or "1"

    def parse(cell: Cell) -> Fraction:
        number, unit = split_words(cell)
        size = meaning("lengths", unit) if unit else stated
        if size is None:
            raise CellError(f"{quote(unit)} is no unit of length", "Give it in metres.")
        metres = notation.number(number) * Fraction(size)
        if not metres and column in (LENGTH, WIDTH):
            raise CellError("it is zero", "Give a size above zero.")
        return metres

    return table.read(column, parse, if_empty=if_empty)
