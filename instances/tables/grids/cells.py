"""What a cell of a table can hold, whichever kind of file it came from."""

import datetime
import math
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, Protocol

# Spaces of every width, and the invisible marks that exports and copying leave around a value.
BLANKS = " \t\r\n\f\v\0\x1a\xa0\u2002\u2003\u2007\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"


@dataclass(frozen=True, slots=True)
class Duration:
    """A time that carries its own unit."""

    seconds: Fraction
    shows_seconds: bool = True


@dataclass(frozen=True, slots=True)
class Unreadable:
    """A cell with no usable value. It is a fault only in a column that is read."""

    what: str
    remedy: str


class Labelled(NamedTuple):
    """A value with the words that go with it, in its number format or in a column of units: 30 and `s`."""

    value: "Cell"
    label: str


Cell = str | int | float | Fraction | Duration | Unreadable | Labelled
"""An empty cell is "". Text has no blanks around it."""

Rows = Iterator[tuple[int, list[Cell]]]
"""Each row that holds anything, with its number as the user sees it."""

RECALCULATE = "Open the workbook in a spreadsheet program, recalculate it and save it."
NO_STORED_VALUE = Unreadable("a formula with no stored value", RECALCULATE)
DOUBTFUL_ZERO = Labelled(0, "formula")  # what some programs store for a formula that they never computed
DATE = Unreadable("a date", "Spreadsheets turn entries such as 1-2 into dates: format the cell as text and retype it.")


class Grid(Protocol):
    """A sheet, a CSV file or a DataFrame, before anything is known of its header."""

    name: str
    place: str
    separator: str | None

    def rows(self) -> Rows: ...

    def is_longer_than(self, count: int) -> bool:
        """Whether there are more rows than `count`, found without keeping them."""
        ...


class CellError(ValueError):
    """Why a cell cannot be used. Whoever catches it knows the place."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause, remedy)
        self.cause, self.remedy = cause, remedy


def failed_formula(error: str) -> Unreadable:
    """A cell that shows an error such as #N/A."""
    return Unreadable(f"the error {error}", "Mend the formula, or type the value.")


def exact(number: float) -> Fraction:
    """The number that a finite float stands for in a spreadsheet, which keeps 15 digits.

    So =0.1*3 is 0.3. Dividing by 60 or 3600 leaves thirds and ninths, and those are restored too: three operations
    of =2/3 must fill a cycle of 2, and not overrun it.
    """
    digits = f"{number:.15g}"
    if float(f"{number:.12g}") != float(digits):
        ninths = f"{number * 9:.10g}"
        if math.isclose(float(ninths), number * 9, rel_tol=5e-15):
            return Fraction(ninths) / 9
    return Fraction(digits)


def duration(seconds: float, *, shows_seconds: bool = True) -> Duration:
    """A time cell, rounded to the microsecond to drop the noise of being stored as a share of a day."""
    return Duration(Fraction(round(seconds * 1_000_000), 1_000_000), shows_seconds)


def unlabelled(cell: Cell) -> Cell:
    """The value alone."""
    return cell.value if isinstance(cell, Labelled) else cell


def shown(cell: Cell) -> str:
    """The cell as text. A whole number has no decimals: 12.0 is "12"."""
    cell = unlabelled(cell)
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e21 else f"{cell:.15g}"
    if isinstance(cell, Duration):
        minutes, seconds = divmod(cell.seconds, 60)
        return f"{minutes // 60}:{minutes % 60:02}:{float(seconds):02g}"
    return cell.what if isinstance(cell, Unreadable) else str(cell)


def from_python(value: object) -> Cell:
    """The cell for a value that a DataFrame or a library gives."""
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, int | float | Fraction):
        return value
    if isinstance(value, Decimal) and value.is_finite():
        return float(value) if abs(value.adjusted()) > 100 else Fraction(value)
    if isinstance(value, datetime.timedelta):
        return duration(value.total_seconds())
    if isinstance(value, datetime.time):
        return duration(value.hour * 3600 + value.minute * 60 + value.second + value.microsecond / 1e6)
    if isinstance(value, datetime.date):
        return DATE
    if isinstance(value, list | tuple):
        return ", ".join(shown(from_python(item)) for item in value)
    return "" if value is None else str(value).strip(BLANKS)
