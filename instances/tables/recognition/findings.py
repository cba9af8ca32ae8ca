"""Gathers a plant's faults and warnings, so that the user sees them all at once."""

from collections import Counter
from collections.abc import Callable

from ...errors import Fault, InputError, counted

FAULTS_PER_COLUMN = 100

Remedy = str | Callable[[], str]
"""A function puts off the search for a suggestion until it is sure to be shown."""


class Findings:
    """Faults by table and row. They are capped by column, so that one bad column cannot hide the rest."""

    def __init__(self) -> None:
        self.warnings: list[str] = []
        self._faults: dict[str, list[tuple[int, Fault]]] = {}
        self._counts: Counter[tuple[str, str]] = Counter()
        self._doubted: Counter[tuple[str, str]] = Counter()
        self._doubts: dict[tuple[str, str], tuple[int, str]] = {}  # the first one's place among the warnings, and text

    @property
    def has_faults(self) -> bool:
        return bool(self._faults)

    def fault(self, table: str, row: int | None, column: str, cause: str, remedy: Remedy) -> None:
        """Note a fault of a row, or with None of a whole table."""
        self._counts[table, column] += 1
        if self._counts[table, column] <= FAULTS_PER_COLUMN:
            place = table if row is None else f"{table}, row {row}"
            fault = Fault(place, cause, remedy if isinstance(remedy, str) else remedy())
            self._faults.setdefault(table, []).append((-1 if row is None else row, fault))

    def doubt(self, table: str, row: int | None, topic: str, cause: str, remedy: Remedy) -> None:
        """Warn of a row. Further rows of the table with a doubt on the same topic are only counted."""
        self._doubted[table, topic] += 1
        if (table, topic) not in self._doubts:
            place = table if row is None else f"{table}, row {row}"
            warning = str(Fault(place, cause, remedy if isinstance(remedy, str) else remedy()))
            self._doubts[table, topic] = len(self.warnings), warning
            self.warnings.append(warning)
        else:
            position, warning = self._doubts[table, topic]
            self.warnings[position] = f"{warning} Likewise in {counted(self._doubted[table, topic] - 1, 'more row')}."

    def warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    def absorb(self, other: "Findings") -> None:
        """Take over what was found in a table that was first read on trial."""
        self._faults |= other._faults
        self._counts += other._counts
        self.warnings += other.warnings

    def raise_faults(self) -> None:
        """Raise all that were noted, if any."""
        faults = [fault for found in self._faults.values() for _, fault in sorted(found, key=lambda each: each[0])]
        for (table, column), count in self._counts.items():
            if count > FAULTS_PER_COLUMN:
                rest = counted(count - FAULTS_PER_COLUMN, "more row")
                cause = f"{column or 'the table'} has a fault in {rest}"
                faults.append(Fault(table, cause, "Mend those above, and look for the same in the rest."))
        if faults:
            raise InputError(*faults)


def some_of(items: list[str], most: int = 5) -> str:
    """A list for a message: `2, 3, 5, 7, 11 and 20 more`."""
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + rest
