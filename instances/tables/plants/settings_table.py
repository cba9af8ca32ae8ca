"""Reads the table of settings."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import partial

from ...errors import InputError, did_you_mean, quote
from ...model.groups import parse_groups
from ...model.numbers import NumberError
from ...model.settings import (
    FLOOR_SETTINGS,
    LEAST_LIMITS,
    SETTING_NAMES,
    TIME_SETTINGS,
    Settings,
    parse_settings,
    setting_name,
)
from ..grids.cells import Cell, CellError, Unreadable, shown, unlabelled
from ..recognition.headers import Vocabulary
from ..recognition.matching import Match
from ..recognition.names import parse_name, suggestion
from ..recognition.notation import Notation
from ..recognition.table import Table
from ..schema import SETTING, VALUE
from ..words import meaning
from .clock import Clock

_NAMES = (*SETTING_NAMES, "columns")
_NUMBERS = ("station_cost", "max_load", *LEAST_LIMITS, *FLOOR_SETTINGS)
_LISTS = ("together", "apart", "columns")


class SettingsTable:
    """Read in two rounds: the words say how to read the other tables, and those show how the numbers are written."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self.settings = Settings()
        self._first_rows: dict[str, int] = {}
        self._entries = list(self._known_entries()) if {SETTING, VALUE} <= table.cells.keys() else []

    def read_words(self, vocabulary: Vocabulary) -> None:
        for index, name, cell in self._entries:
            with self._at(index, name):
                if name == "columns":
                    vocabulary.learn(shown(cell), Match.SETTING, f"{self._table.place}, row {self._table.rows[index]}")
                elif name not in (*TIME_SETTINGS, *_NUMBERS):
                    self._set(index, name, parse_name(cell))

    def read_numbers(self, notation: Notation, clock: Clock) -> None:
        for index, name, cell in self._entries:
            with self._at(index, name):
                if name in TIME_SETTINGS:
                    self._set(index, name, clock.time(cell, self._table, VALUE, notation))
                elif name == "max_load":
                    self._set(index, name, notation.share(cell))
                elif name in _NUMBERS:
                    self._set(index, name, notation.amount(cell))

    def lacks(self, name: str) -> bool:
        """Whether no row gives this setting a value, not even one that is at fault."""
        table = self._table
        rows = zip(table.cells.get(SETTING, ()), table.cells.get(VALUE, ()), strict=False)
        return not any(_setting(shown(key)) == name and value != "" for key, value in rows)

    def numeric_cells(self) -> list[Cell]:
        return [cell for _, name, cell in self._entries if name in (*TIME_SETTINGS, *_NUMBERS)]

    def check_groups(self, types: Collection[str]) -> None:
        """A machine's id starts with its type, so a name that starts with none is wrong whatever Stage 1 makes."""
        for index, name, cell in self._entries:
            groups = parse_groups(parse_name(cell), name) if name in ("together", "apart") else ()
            for machine in (each for group in groups for each in group if not each.startswith(tuple(types))):
                remedy = partial(suggestion, machine, types, "Name machines or types, with commas between them.")
                self._table.fault(index, VALUE, f"in {name}, there is no machine {quote(machine)}", remedy)

    def _known_entries(self) -> Iterator[tuple[int, str, Cell]]:
        table = self._table
        keys = table.read(SETTING, parse_name, if_empty="Name the setting, or delete the row.")
        for index, (key, cell) in enumerate(zip(keys, table.cells[VALUE], strict=True)):
            if key is None:
                continue
            if _setting(key) not in TIME_SETTINGS:  # whose unit, such as EUR, is only for the user to read
                cell = table.cells[VALUE][index] = unlabelled(cell)
            if (name := _setting(key)) not in _NAMES:
                remedy = did_you_mean(name, _NAMES, f"The settings are {', '.join(_NAMES)}.")
                table.fault(index, SETTING, f"there is no setting {quote(key)}", remedy)
            elif isinstance(cell, Unreadable):
                table.fault(index, VALUE, f"{name} is {cell.what}", cell.remedy)
            elif name in _LISTS and table.rows[index] in table.spilt:
                table.fault(index, VALUE, f"{name} goes on in the next column", 'Put it all in one value: "A, B".')
            elif cell != "":
                yield index, name, cell

    def _set(self, index: int, name: str, value: object) -> None:
        new = parse_settings({name: value})
        earlier = self._first_rows.setdefault(name, index)
        if name not in _LISTS and getattr(self.settings, name) not in (None, getattr(new, name)):
            raise CellError(f"the value differs from that in row {self._table.rows[earlier]}", "Keep one of the rows.")
        self.settings = self.settings.updated(new)

    @contextmanager
    def _at(self, index: int, name: str) -> Iterator[None]:
        try:
            yield
        except (CellError, NumberError, InputError) as error:
            for fault in error.faults if isinstance(error, InputError) else [error]:
                self._table.fault(index, VALUE, f"in {name}, {fault.cause}", fault.remedy)


def _setting(key: str) -> str:
    return meaning("settings", key) or setting_name(key)
