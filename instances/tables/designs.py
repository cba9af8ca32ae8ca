"""Reads a design from tables: an exported workbook that someone edited, or just a list of today's cells."""

from os import PathLike
from pathlib import Path

from ..design import Design, Station
from ..errors import quote
from .cells import Cell, CellError, shown
from .names import natural_key, parse_name, read_names_down
from .schema import CAMPAIGN, CELL, CELLS, MACHINE, SIDE, STATION, STATIONS, Column
from .sources import Source
from .table import Table

_SIDES = ("front", "back")


def read_design_tables(path: str | PathLike[str]) -> Design:
    """The design in the tables `cells` (cell, machine) and, if it is there, `stations` (station, side, machine).

    One CSV file alone is `cells`. Whether the design keeps the rules is for the audit to say.
    """
    source = Source(str(path), (CELLS, STATIONS))
    source.add_path(Path(path))
    cells_table, stations_table = source.table(CELLS), source.table(STATIONS)
    cells = _cells(cells_table) if cells_table else ()
    stations = _stations(stations_table) if stations_table else ()
    source.findings.raise_faults()
    return Design(cells, stations)


def _cells(table: Table) -> tuple[tuple[str, ...], ...]:
    if len(set(table.cells.get(CAMPAIGN, ())) - {""}) > 1:
        remedy = "Keep the rows of one campaign, and check them against that campaign's products."
        table.findings.fault(table.place, None, "", "it holds a design for each campaign", remedy)
    return tuple(tuple(machine for _, machine in group) for group in _groups(table, CELL))


def _stations(table: Table) -> tuple[Station, ...]:
    sides = table.read(SIDE, _side, if_empty="Write front or back.")
    return tuple(
        Station(*(tuple(machine for index, machine in group if sides[index] == side) for side in _SIDES))
        for group in _groups(table, STATION)
    )


def _groups(table: Table, column: Column) -> list[list[tuple[int, str]]]:
    """The machines of each cell or station, with their rows' indices. Groups go by their labels, machines by row."""
    labels = read_names_down(table, column)
    machines = table.read(MACHINE, parse_name, if_empty="Fill it in, or delete the row.")
    groups: dict[str, list[tuple[int, str]]] = {}
    for index, (label, machine) in enumerate(zip(labels, machines, strict=True)):
        if label is not None and machine is not None:
            groups.setdefault(label, []).append((index, machine))
    numbered = len({natural_key(label)[0] for label in groups}) == 1
    return [groups[label] for label in (sorted(groups, key=natural_key) if numbered else groups)]


def _side(cell: Cell) -> str:
    if (side := shown(cell).casefold()) in _SIDES:
        return side
    raise CellError(f"{quote(shown(cell))} is not a side of the U", "Write front or back.")
