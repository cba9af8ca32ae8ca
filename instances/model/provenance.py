"""How a plant's tables were read: which column as what, in which unit, and what was left out."""

from dataclasses import asdict, dataclass
from typing import Any

from ..errors import counted, quote

_MOST_NAMED = 12


@dataclass(frozen=True)
class ColumnReading:
    """The user's `header` was read as `column`. `unit` is what the file says of its values, such as `hours per 100`."""

    column: str
    header: str
    unit: str | None = None

    def __str__(self) -> str:
        text = self.column if self.header == self.column else f"{self.column} from {quote(self.header)}"
        return f"{text} [{self.unit}]" if self.unit else text


@dataclass(frozen=True)
class TableReading:
    """`shape` is None for a table with a row for each operation. `left_out` has the headers of the other columns."""

    table: str
    place: str
    rows: int
    columns: tuple[ColumnReading, ...]
    left_out: tuple[str, ...] = ()
    shape: str | None = None

    def __str__(self) -> str:
        columns = ", ".join(map(str, self.columns))
        shape = f" from {self.shape}" if self.shape else ""
        left_out = f" Left out: {_listed(self.left_out)}." if self.left_out else ""
        return f"{self.table} ({self.place}, {counted(self.rows, 'row')}{shape}): {columns}.{left_out}"


@dataclass(frozen=True)
class Reading:
    """`left_out` has the other sheets or files. All is empty for a plant that did not come from tables."""

    tables: tuple[TableReading, ...] = ()
    left_out: tuple[str, ...] = ()
    time_unit: str | None = None

    def lines(self) -> list[str]:
        """A line for each table, then one on the unit and on what was not read."""
        if not self.tables:
            return []
        unit = f"times in {self.time_unit}." if self.time_unit else "times in the unit of the horizon."
        left_out = f" Left out: {_listed(self.left_out)}." if self.left_out else ""
        return [*map(str, self.tables), unit + left_out]

    def header_of(self, column: str) -> str:
        """What the user calls a column."""
        return next((each.header for table in self.tables for each in table.columns if each.column == column), column)

    def to_dict(self) -> dict[str, Any]:
        """The same as JSON holds it."""
        tables = [
            asdict(table) | {"columns": list(map(asdict, table.columns)), "left_out": list(table.left_out)}
            for table in self.tables
        ]
        return {"tables": tables, "left_out": list(self.left_out), "time_unit": self.time_unit}

    def __str__(self) -> str:
        return "\n".join(self.lines())


def _listed(names: tuple[str, ...]) -> str:
    rest = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(map(quote, names[:_MOST_NAMED])) + rest
