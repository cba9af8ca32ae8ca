"""Finds the unit of a column of times where a table states it outside the header: below it, or in a column beside."""

import re
from collections.abc import Mapping

from ..grids.cells import Cell, shown
from ..schema import TIME_COLUMNS, UNIT_WORDS, VALUE, Column
from .headers import squeezed, unit_of

_TIMED = (*TIME_COLUMNS, VALUE)
_UNIT_HEADER = re.compile(r".*(units?|uom|unitofmeasure)")
_UNIT_OF_ALL_TIMES = re.compile(r"time(units?|uom)|unitoftime")


def unit_columns(header: list[Cell], positions: Mapping[Column, int]) -> dict[Column, int]:
    """For each column of times, where the column of its units is: `Unit` right beside it, or `Time unit` anywhere."""
    spare = {at: squeezed(shown(cell)) for at, cell in enumerate(header) if at not in positions.values()}
    general = next((at for at, name in spare.items() if _UNIT_OF_ALL_TIMES.fullmatch(name)), None)
    found = {
        column: at + 1 if _UNIT_HEADER.fullmatch(spare.get(at + 1, "")) else general
        for column, at in positions.items()
        if column in _TIMED
    }
    return {column: at for column, at in found.items() if at is not None}


def unit_in(cell: Cell) -> str | None:
    """The unit of time that a cell such as `MIN` or `h/pc` names."""
    return UNIT_WORDS.get(squeezed(re.sub(r"(/|\bper\b).*", "", cell))) if isinstance(cell, str) else None


def units_below(cells: Mapping[Column, list[Cell]]) -> dict[Column, str]:
    """The units in a first row that belongs to the header: it has no digit, and a unit under a column of times."""
    first = {column: shown(below[0]) for column, below in cells.items() if below}
    units = {column: text for column, text in first.items() if column in TIME_COLUMNS and unit_of(text)}
    return {} if re.search(r"\d", "".join(first.values())) else units
