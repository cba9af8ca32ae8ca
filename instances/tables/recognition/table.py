"""The columns of a table that are read, and the means to read them and to note their faults."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeVar

from ...errors import InputError
from ...model.numbers import NumberError
from ..grids.cells import Cell, CellError, Unreadable
from ..schema import Schema, TableColumn
from .findings import Findings, Remedy
from .measures import Measure

T = TypeVar("T")


class RowElsewhere(int):
    """The number of a row in the sheet or file on which a table goes on."""

    place: str


@dataclass
class Table:
    """An index counts the rows of data from 0, and `rows` has the user's numbers.

    A table is `established` if established words name all that it requires. People may have stored such a plant, so it
    must go on opening whatever else is made out in it. A unit is `firm` where such words state it in the usual place.
    """

    place: str
    schema: Schema
    separator: str | None
    findings: Findings
    headers: dict[TableColumn, str] = field(default_factory=dict)
    cells: dict[TableColumn, list[Cell]] = field(default_factory=dict)
    rows: list[int] = field(default_factory=list)
    spare: list[str] = field(default_factory=list)  # the headers of the other columns
    notes: list[list[Cell]] = field(default_factory=list)  # the rows of text below the table
    spilt: set[int] = field(default_factory=set)  # rows with a value under no header, right of the last column read
    measures: dict[TableColumn, Measure] = field(default_factory=dict)  # what the header says of each column of times
    firm: set[tuple[TableColumn, str]] = field(default_factory=set)
    unit_headers: list[str] = field(default_factory=list)
    vague: set[TableColumn] = field(default_factory=set)  # the columns whose header may mean something else
    established: bool = True
    export: str | None = None
    shape: str | None = None
    name: str = ""  # of its sheet or file
    continued_in: list[str] = field(default_factory=list)

    def fault(self, index: int, column: TableColumn, cause: str, remedy: Remedy) -> None:
        if self.schema.lenient or column.lenient:
            self.doubt(
                index, column, f"{cause}, so the {'row' if self.schema.lenient else 'value'} is left out", remedy
            )
        else:
            self.findings.fault(self.place_of(index), self.rows[index], column.name, cause, remedy)

    def doubt(self, index: int, column: TableColumn, cause: str, remedy: Remedy, topic: str = "") -> None:
        self.findings.doubt(self.place_of(index), self.rows[index], column.name + topic, cause, remedy)

    def warn(self, warning: str) -> None:
        self.findings.warn(f"{self.place}: {warning}")

    def place_of(self, index: int) -> str:
        return getattr(self.rows[index], "place", self.place)

    def row_of(self, index: int, *, seen_from: int) -> str:
        """A row as a message about another one names it."""
        place = self.place_of(index)
        return f"row {self.rows[index]}" if place == self.place_of(seen_from) else f"{place}, row {self.rows[index]}"

    def read(self, column: TableColumn, parse: Callable[[Cell], T], *, if_empty: str | None = None) -> list[T | None]:
        """The column's values, with None for each that is empty or at fault. `if_empty` is a required one's remedy."""
        if column not in self.cells:
            return [None] * len(self.rows)
        values: dict[Cell, T] = {}
        faults: dict[Cell, tuple[str, str]] = {"": (f"{column.name} is empty", if_empty)} if if_empty else {}
        cells = set(self.cells[column])
        for cell in cells - {""}:
            if isinstance(cell, Unreadable):
                faults[cell] = f"{column.name} is {cell.what}", cell.remedy
                continue
            try:
                values[cell] = parse(cell)
            except (CellError, NumberError, InputError) as error:
                fault = error.faults[0] if isinstance(error, InputError) else error
                faults[cell] = f"in {column.name}, {fault.cause}", fault.remedy
        for index, cell in enumerate(self.cells[column] if cells & faults.keys() else ()):
            if cell in faults:
                self.fault(index, column, *faults[cell])
        return list(map(values.get, self.cells[column]))

    def is_empty(self, index: int, column: TableColumn) -> bool:
        return column not in self.cells or self.cells[column][index] == ""

    def keep(self, indices: list[int]) -> None:
        """Keep only these rows."""
        self.rows = [self.rows[index] for index in indices]
        self.cells = {column: [cells[index] for index in indices] for column, cells in self.cells.items()}

    def leave_out(self, column: TableColumn) -> None:
        """Count a column among those that are not read."""
        del self.cells[column]
        self.spare.append(self.headers.pop(column))
