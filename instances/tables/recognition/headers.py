"""Works out which header stands for which column."""

import re
from collections.abc import Iterable, Mapping
from difflib import SequenceMatcher
from functools import cache, lru_cache
from typing import NamedTuple

from ...errors import did_you_mean, quote
from ...model.groups import is_list
from ..grids.cells import CellError
from ..schema import CELLS, PLANT_SCHEMAS, STATIONS, TIME_COLUMNS, UNIT, TableColumn
from ..words import entries, listed, squeezed
from .matching import Match, matches_of, without_remark

ColumnNames = Mapping[str, str] | Iterable[str] | str
"""A user's headers by column: {"machine": "Asset"}, ["machine=Asset"] or "machine=Asset; time=Minutes"."""

_MAPPABLE = {column.name: column for schema in PLANT_SCHEMAS[:3] for column in (*schema.columns, UNIT)}
_ALL_COLUMNS = tuple(column for schema in (*PLANT_SCHEMAS, CELLS, STATIONS) for column in schema.columns)


class Claim(NamedTuple):
    """A header's claim to a column: by all words, and by the user's and the established ones alone."""

    column: TableColumn
    match: Match
    established: Match | None


def is_slip_for(typed: str, name: str) -> bool:
    """Whether a name is so nearly right that leaving it unread would surprise the user."""
    return len(name) > 4 and SequenceMatcher(None, squeezed(typed), squeezed(name)).ratio() >= 0.8


def is_mappable(column: TableColumn) -> bool:
    """Whether the setting `columns` can give this column another header."""
    return column.name in _MAPPABLE


class Vocabulary:
    """The names of the columns, and those that the user added. A `narrow` one has only the established words."""

    def __init__(self, *, narrow: bool = False) -> None:
        self.narrow = narrow
        self._mapped: dict[str, tuple[TableColumn, Match]] = {}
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

    def mapped(self, header: str, columns: Iterable[TableColumn]) -> Claim | None:
        """The claim that the user gave this header, if any."""
        for spelling in _spellings(header)[:2] if self._mapped else ():
            if spelling in self._mapped and self._mapped[spelling][0] in columns:
                self.unseen.pop(spelling, None)
                column, match = self._mapped[spelling]
                return Claim(column, match, match)
        return None

    def claim(self, header: str, columns: Iterable[TableColumn]) -> Claim | None:
        """The one of these columns that a header names, if any."""
        if mapped := self.mapped(header, columns):
            return mapped
        matches = {} if self.narrow else matches_of(header)
        for column in columns:
            for spelling in _spellings(header)[1:]:
                if (established := _established(column).get(spelling)) is not None:
                    return Claim(column, matches.get(column.name, established), established)
        claims = (Claim(column, matches[column.name], None) for column in columns if column.name in matches)
        return min(claims, key=lambda claim: claim.match, default=None)

    def knows(self, header: str) -> bool:
        """Whether the header names a column of any table."""
        return any(map(str.isalpha, header)) and self.claim(header, _ALL_COLUMNS) is not None


@lru_cache(maxsize=4096)
def _spellings(header: str) -> tuple[str, str, str]:
    bare = without_remark(header)
    return squeezed(header), squeezed(bare) or squeezed(header), squeezed(bare.replace("/", " per "))


@cache
def _established(column: TableColumn) -> dict[str, Match]:
    """A column's established names, such as `part`, `part no` and `part name`, or `run time min`."""
    stems = [squeezed(name) for name in (column.name, *listed("aliases", column.name))]
    last_resorts = listed("last_resorts", column.name)
    units = [word for unit in entries("established_units") for word in listed("established_units", unit)]
    endings = [*units, *listed("endings", "time")] if column in TIME_COLUMNS else listed("endings", "id")
    if column.lenient:  # "Cell type" or "X code" may be anything
        return {stems[0]: Match.NAME}
    return {
        **{stem + "name": Match.DESCRIPTION for stem in stems},
        **dict.fromkeys(last_resorts, Match.VAGUE),
        **{stem + squeezed(ending): Match.ALIAS for stem in stems + last_resorts for ending in endings},
        **dict.fromkeys(stems, Match.ALIAS),
        stems[0]: Match.NAME,
    }


def _column_named(name: str) -> TableColumn | None:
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
