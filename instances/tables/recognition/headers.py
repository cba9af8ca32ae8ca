"""Works out which header stands for which column."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from difflib import SequenceMatcher
from enum import IntEnum
from functools import cache

from ...errors import did_you_mean, quote
from ...model.groups import is_list
from ..grids.cells import CellError
from ..schema import CELLS, PLANT_LAYOUTS, STATIONS, TIME_COLUMNS, UNIT_WORDS, Column

ColumnNames = Mapping[str, str] | Iterable[str] | str
"""A user's headers by column: {"machine": "Asset"}, ["machine=Asset"] or "machine=Asset; time=Minutes"."""

_LONGEST_HEADER = 200
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_ID_ENDINGS = ("no", "nr", "num", "number", "id", "code", "type")
_RATE_ENDINGS = ("perunit", "perpiece", "perpc", "perpart")
_MAPPABLE = {column.name: column for layout in PLANT_LAYOUTS[:3] for column in layout.columns}


class Match(IntEnum):
    """How surely a header names a column. The lowest wins."""

    FLAG = 0
    SETTING = 1
    NAME = 2
    ALIAS = 3
    LAST_RESORT = 4
    DESCRIPTION = 5


def squeezed(name: str) -> str:
    """`Work Center`, `work_center` and `WORKCENTER` are one name."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name[:_LONGEST_HEADER]).casefold())


def is_slip_for(typed: str, name: str) -> bool:
    """Whether a name is so nearly right that leaving it unread would surprise the user."""
    return len(name) > 4 and SequenceMatcher(None, squeezed(typed), squeezed(name)).ratio() >= 0.8


def unit_of(header: str) -> str | None:
    """The unit that a header such as `Run time (min)` or `time_s` states."""
    words = re.findall(r"[^\W_]+", re.sub(r"(/|\bper\b).*", "", header.casefold()))
    return UNIT_WORDS.get(words[-1]) if words and ":" not in header else None


def remark_of(header: str) -> str:
    """What a header holds in brackets."""
    return " ".join(_BRACKETED.findall(header))


def is_mappable(column: Column) -> bool:
    """Whether the setting `columns` can give this column another header."""
    return column.name in _MAPPABLE


class Vocabulary:
    """The built-in names of the columns, and those that the user added."""

    def __init__(self) -> None:
        self._mapped: dict[str, tuple[Column, Match]] = {}
        self.unseen: dict[str, tuple[str, str]] = {}  # the user's headers that no table has yet, and where each was set

    def learn(self, names: ColumnNames, match: Match, place: str) -> None:
        """Add the user's headers. A pair the other way round, as pandas' `rename` takes it, is just as clear."""
        for name, header in _pairs(names):
            if _column_named(name) is None and _column_named(header) is not None:
                name, header = header, name
            if (column := _column_named(name)) is None:
                remedy = did_you_mean(name, _MAPPABLE, f"The columns are {', '.join(_MAPPABLE)}.")
                raise CellError(f"there is no column {quote(name)} to give a header", remedy)
            earlier, earlier_match = self._mapped.setdefault(squeezed(header), (column, match))
            if earlier is not column and earlier_match == match:
                raise CellError(f"{quote(header)} is given for {earlier.name} and for {column.name}", "Keep one.")
            self.unseen[squeezed(header)] = header, place

    def match(self, header: str, columns: Iterable[Column]) -> tuple[Column, Match] | None:
        """The one of these columns that a header names, if any."""
        bare = squeezed(_BRACKETED.sub("", header[:_LONGEST_HEADER])) or squeezed(header)
        for key in (squeezed(header), bare):
            if key in self._mapped and self._mapped[key][0] in columns:
                self.unseen.pop(key, None)
                return self._mapped[key]
        spellings = (bare, squeezed(_BRACKETED.sub("", header[:_LONGEST_HEADER]).replace("/", " per ")))
        return next(((each, _names(each)[key]) for each in columns for key in spellings if key in _names(each)), None)

    def knows(self, header: str) -> bool:
        """Whether the header names a column of any table."""
        layouts = (*PLANT_LAYOUTS, CELLS, STATIONS)
        return self.match(header, [column for layout in layouts for column in layout.columns]) is not None


@cache
def _names(column: Column) -> dict[str, Match]:
    """All that a column is called, such as `part`, `part no` and `part name`, or `run time min`."""
    stems = [squeezed(name) for name in (column.name, *column.aliases)]
    last_resorts = [column.last_resort] if column.last_resort else []
    endings = (*UNIT_WORDS, *_RATE_ENDINGS) if column in TIME_COLUMNS else _ID_ENDINGS
    return {
        **{stem + "name": Match.DESCRIPTION for stem in stems},
        **dict.fromkeys(last_resorts, Match.LAST_RESORT),
        **{stem + ending: Match.ALIAS for stem in stems + last_resorts for ending in endings},
        **dict.fromkeys(stems, Match.ALIAS),
        stems[0]: Match.NAME,
    }


def _column_named(name: str) -> Column | None:
    return next((column for column in _MAPPABLE.values() if squeezed(column.name) == squeezed(name)), None)


def _pairs(names: ColumnNames) -> list[tuple[str, str]]:
    if isinstance(names, Mapping):
        return [(str(name), str(header)) for name, header in names.items()]
    pairs = []
    for text in names if is_list(names) else [names]:
        for entry in re.split(r"[,;\n](?=[^=,;\n]*=)", str(text)):
            name, _, header = (part.strip() for part in entry.partition("="))
            if not squeezed(header):
                raise CellError(f"{quote(entry)} does not give a column its header", "Write it as machine=Asset.")
            pairs.append((name, header))
    return pairs
