"""Reads the table of machines."""

from collections.abc import Callable
from fractions import Fraction

from ...errors import quote
from ...model.numbers import MAX_COUNT, show_number
from ...model.products import MachineType
from ..grids.cells import Cell, CellError, shown
from ..recognition.names import read_names
from ..recognition.notation import Notations
from ..recognition.table import Table
from ..schema import CAPACITY, MACHINE, PRESENT, SIMULTANEOUS
from ..words import meaning
from .clock import Clock
from .hall import machine_details

FILL_IN = "Fill it in, or delete the row if it is a total or a note."


def read_types(table: Table, notations: Notations, clock: Clock) -> dict[str, MachineType]:
    """Each type of machine, by its name."""
    types: dict[str, MachineType] = {}
    names = read_names(table, MACHINE, if_empty=FILL_IN)
    notation = notations.of(table, CAPACITY)
    capacities = table.read(CAPACITY, _above_zero(lambda cell: clock.time(cell, table, CAPACITY, notation)))
    present = table.read(PRESENT, _whole(notations.of(table, PRESENT).number))
    simultaneous = table.read(SIMULTANEOUS, _yes_or_no)
    details = machine_details(table, notations)
    first: dict[str, int] = {}
    for index, name in enumerate(names):
        if name is not None and first.setdefault(name, index) != index:
            cause = f"machine {quote(name)} is in {table.row_of(first[name], seen_from=index)} too"
            table.fault(index, MACHINE, cause, "Keep one row for each type, with the number of machines as present.")
        elif name is not None:
            types[name] = MachineType(
                name, capacities[index], present[index], bool(simultaneous[index]), **details[index]
            )
    return types


def _above_zero(parse: Callable[[Cell], Fraction]) -> Callable[[Cell], Fraction]:
    def checked(cell: Cell) -> Fraction:
        if number := parse(cell):
            return number
        raise CellError("it is zero", "Give a time above zero, or leave it empty for the whole horizon.")

    return checked


def _whole(parse: Callable[[Cell], Fraction]) -> Callable[[Cell], int]:
    def checked(cell: Cell) -> int:
        number = parse(cell)
        if number.denominator == 1 and number <= MAX_COUNT:
            return number.numerator
        raise CellError(f"{show_number(number)} is not a count of machines", "Give a whole number.")

    return checked


def _yes_or_no(cell: Cell) -> bool:
    if answer := meaning("answers", shown(cell)):
        return answer == "yes"
    raise CellError(f"{quote(shown(cell))} is neither yes nor no", "Write yes or no.")
