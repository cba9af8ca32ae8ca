"""Finds the header in a grid."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import accumulate, islice, zip_longest
from typing import NamedTuple

from ..grids.cells import NO_STORED_VALUE, Cell, Grid, Rows, Unreadable, shown, unlabelled
from ..schema import BASE_QUANTITY, DEMAND, MACHINE, OPERATIONS, PRODUCT, UNIT, Schema, TableColumn
from ..words import LONGEST_HEADER, key, meaning, words
from .headers import Vocabulary
from .matching import Match, matches_of

ROWS_SEARCHED = 100
ROWS_SAMPLED = 100

_LIST_AFTER = re.compile(r"(.*\S)\s*\(([^()]*)\)", re.DOTALL)  # ERPNext
_LIST_OF_FIELD = re.compile(r"(\w+)\.(\w+)")  # ERPNext's names for its fields
_LIST_BEFORE = re.compile(r"([^/]*)/(.+)", re.DOTALL)  # Odoo
_EXPORTS = (("ERPNext", _LIST_AFTER, 1, 2), ("ERPNext", _LIST_OF_FIELD, 2, 1), ("Odoo", _LIST_BEFORE, 2, 1))
_NUMERIC = re.compile(r"[-+$€£~]? ?[.,]?\d.*|PT?\d.*", re.DOTALL)


class Candidate(NamedTuple):
    """A header that may be a column's, with its `Claim`."""

    position: int
    match: Match
    established: Match | None


@dataclass(frozen=True)
class Header:
    """A row that names columns, and the rows of data that go with it.

    `texts` are the `cells` without the name of an `export`'s list. `sample` has the first rows, and `titles` those
    above. `used` has the positions that a `shape` turned into other columns. `doubt` is what to warn of if it is read.
    """

    row: int
    cells: list[str]
    texts: list[str]
    named: dict[TableColumn, list[Candidate]]
    titles: list[list[Cell]]
    sample: list[list[Cell]]
    rows: Callable[[], Rows]
    export: str | None = None
    shape: str | None = None
    used: frozenset[int] = frozenset()
    doubt: str = ""
    is_narrow: bool = False  # whether only the established words count

    def has(self, columns: tuple[TableColumn, ...]) -> bool:
        return all(column in self.named for column in columns)

    def is_established(self, schema: Schema) -> bool:
        """Whether established words, or the user's own, name all that the schema requires."""
        named = (self.named.get(column, ()) for column in schema.required)
        return not self.shape and all(any(each.established is not None for each in found) for found in named)

    def unclaimed(self) -> list[int]:
        """The positions of the headers that name no column."""
        taken = {each.position for found in self.named.values() for each in found} | self.used
        return [position for position, cell in enumerate(self.cells) if cell and position not in taken]

    def values(self, position: int) -> list[Cell]:
        """What the sample holds in a column, but for a repeat of the header."""
        cells = (row[position] for row in self.sample if position < len(row))
        return [cell for cell in cells if cell != "" and [cell] != self.cells[position : position + 1]]

    def is_numeric(self, position: int) -> bool:
        """Whether most of those are numbers or times."""
        values = [cell for cell in self.values(position) if not is_dash(cell) and cell != NO_STORED_VALUE]
        is_of_formulas = not values and NO_STORED_VALUE in self.values(position)
        return is_of_formulas or (bool(values) and 2 * sum(map(is_numeric, values)) >= len(values))


def is_numeric(cell: Cell) -> bool:
    cell = unlabelled(cell)
    return bool(_NUMERIC.fullmatch(cell)) if isinstance(cell, str) else not isinstance(cell, Unreadable)


def is_dash(cell: Cell) -> bool:
    """Whether a cell is how people write that there is nothing."""
    return isinstance(cell, str) and cell.casefold() in ("", "-", "--", "–", "—", ".", "/", "n/a", "n.a.")


def find_header(
    grid: Grid, head: list[tuple[int, list[Cell]]], schema: Schema, vocabulary: Vocabulary
) -> Header | None:
    """The row that best names the schema's columns, below any titles. `head` has the grid's first rows, if any."""

    def header_at(index: int, cells: list[Cell] | None = None) -> Header:
        row = head[index][1] if cells is None else cells
        sample = [row for _, row in head[index + 1 : index + 1 + ROWS_SAMPLED]]
        titles = [row for _, row in head[:index]]
        header = Header(head[index][0], [], [], {}, titles, sample, lambda: islice(grid.rows(), index + 1, None))
        return _named(header, row, schema, vocabulary)

    best, best_score, best_index = None, (False, 0, 0), 0
    for index in range(min(len(head), ROWS_SEARCHED)):
        header = header_at(index)
        score = header.has(schema.required), len(header.named), sum(map(bool, header.cells))
        if score[:2] >= (True, 2):
            best, best_index = header, index
            break
        weighed = 2 if header.named and schema is not OPERATIONS else 3
        if score[:weighed] > best_score[:weighed] and not (best and _has_only_units(header)):
            best, best_score, best_index = header, score, index
    if best is None or schema is not OPERATIONS or vocabulary.narrow:
        return best
    if best_index + 1 < len(head) and (lower := header_at(best_index + 1)).has(schema.required):
        return best if best.is_established(schema) and not lower.is_established(schema) else lower  # codes, then labels
    if _is_clear(best, schema) or _has_table_beside(best, schema):
        return best
    pairs = (index for index in (best_index + 1, best_index) if 0 < index < len(head))
    joined = (header_at(index, cells) for index in pairs for cells in _joined(head[index - 1][1], head[index][1]))
    return next((header for header in joined if _is_clear(header, schema)), best)


def _has_only_units(header: Header) -> bool:
    """As the row below a header may."""
    others = [text for text in header.texts if not is_dash(text) and not meaning("units", text.partition("/")[0])]
    return len(others) + 1 < sum(map(bool, header.texts)) and all(key(text) in words("piece") for text in others)


def _is_clear(header: Header, schema: Schema) -> bool:
    """Whether each required column has a header, and no two of them are alike."""
    texts = [header.texts[each.position] for column in schema.required for each in header.named.get(column, ())]
    return header.has(schema.required) and len(set(texts)) == len(texts)


def _has_table_beside(header: Header, schema: Schema) -> bool:
    """Whether the product comes again past an empty column. A row above must not hide that."""
    positions = [each.position for each in header.named.get(PRODUCT, ())]
    return header.has(schema.required) and "" in header.cells[positions[0] : positions[-1]]


def _joined(upper: list[Cell], lower: list[Cell]) -> Iterator[list[Cell]]:
    """Two rows as one header: as they stand, and with each upper cell spread over the empty ones to its right."""
    if sum(cell != "" for cell in upper) > 1 and not any(map(is_numeric, lower)):
        pairs = [(shown(above), shown(below)) for above, below in zip_longest(upper, lower, fillvalue="")]
        spread = accumulate((above for above, _ in pairs), lambda left, above: above or left)
        for row in (
            pairs,
            [(wide if below else above, below) for wide, (above, below) in zip(spread, pairs, strict=True)],
        ):
            yield [below if above == below else f"{above} {below}".strip() for above, below in row]


def _named(header: Header, row: list[Cell], schema: Schema, vocabulary: Vocabulary) -> Header:
    cells = list(map(shown, row))
    export, texts = (None, cells) if vocabulary.narrow or schema is not OPERATIONS else _without_lists(cells)
    named: dict[TableColumn, list[Candidate]] = {}
    for position, (cell, text) in enumerate(zip(row, texts, strict=True)):
        if not (isinstance(cell, str) and cell):
            continue
        if vocabulary.mapped(cell, [UNIT]):
            texts = [*texts[:position], "time unit", *texts[position + 1 :]]
        elif mapped := vocabulary.mapped(cell, schema.columns):
            named.setdefault(mapped.column, []).append(Candidate(position, *mapped[1:]))
        elif any(map(str.isalpha, text)) and (claim := vocabulary.claim(text, schema.columns)):
            column, established = claim.column, None if export else claim.established
            if export and column is DEMAND and claim.match is Match.VAGUE:  # what one bill of materials makes
                if export != "ERPNext":  # whose times are for that many pieces
                    continue
                column = BASE_QUANTITY
            named.setdefault(column, []).append(Candidate(position, claim.match, established))
    return replace(header, cells=cells, texts=texts, named=named, export=export, is_narrow=vocabulary.narrow)


def _without_lists(cells: list[str]) -> tuple[str | None, list[str]]:
    """Which program's bills of materials these are, if any, and the headers of the bills and their operations."""
    narrow = Vocabulary(narrow=True)
    for export, pattern, field, name in _EXPORTS:
        found = [pattern.fullmatch(cell) if len(cell) <= LONGEST_HEADER else None for cell in cells]
        lists = [(meaning("lists", match[name]), match[field]) if match else (None, "") for match in found]
        own = [(cell, text) for cell, (kind, text) in zip(cells, lists, strict=True) if kind == "operations"]
        if any(MACHINE.name in matches_of(text) and not narrow.claim(cell, [MACHINE]) for cell, text in own):
            fields = {cell: _field(text) for cell, text in own}
            return export, [
                fields.get(cell, "") if kind else cell for cell, (kind, _) in zip(cells, lists, strict=True)
            ]
    return None, cells


def _field(path: str) -> str:
    """Of `Work Center/Setup Time`, the last part. `Work Center/Name` is a header as it stands."""
    return path if matches_of(path) else path.rpartition("/")[2] if matches_of(path.rpartition("/")[2]) else path
