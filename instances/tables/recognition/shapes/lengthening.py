"""What the shapes share: each row of the file becomes several, which go on in new columns to its right."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import islice

from ...grids.cells import Cell, Labelled, Rows, Unreadable, shown
from ...schema import BASE_QUANTITY, LOT_SIZE, PRODUCT, PRODUCT_COLUMNS, TableColumn
from ..furniture import is_total
from ..header_row import ROWS_SAMPLED, Candidate, Header, is_dash
from ..matching import Match
from ..measures import measure_of

OF_A_PRODUCT = (PRODUCT, *PRODUCT_COLUMNS, LOT_SIZE, BASE_QUANTITY)

_TOO_WIDE = Unreadable("in a row with more values than the header", "Put a value with a separator in double quotes.")


def lengthened(
    header: Header,
    shape: str,
    added: Sequence[tuple[TableColumn | None, str]],
    used: Iterable[int],
    split: Callable[[list[Cell]], Iterable[Sequence[Cell]]],
) -> Header:
    """`added` has the new columns and their headers, and `split` gives their cells for each operation of a row."""
    width, used = len(header.cells), frozenset(used)

    def rows() -> Rows:
        for number, row in header.rows():
            own = row[:width] + [""] * (width - len(row))
            if is_total(own[header.named[PRODUCT][0].position], has_time=True):
                yield number, [*own, "", 0, *[""] * (len(added) - 2)]  # as such a row is among operations
            elif list(map(shown, own)) != header.cells and not all(map(is_dash, own)):
                for cells in list(split(own)) or [[""] * len(added)]:
                    is_shifted = any(cell != "" for cell in row[width:]) and all(header.cells)
                    yield number, [*own, *([cells[0], _TOO_WIDE, *cells[2:]] if is_shifted else cells)]

    kept = {
        column: [each for each in header.named.get(column, ()) if each.position not in used] for column in OF_A_PRODUCT
    }
    named = {column: found for column, found in kept.items() if found}
    named |= {column: [Candidate(at, Match.ALIAS, None)] for at, (column, _) in enumerate(added, width) if column}
    texts = [text for _, text in added]
    sample = [row for _, row in islice(rows(), ROWS_SAMPLED)]
    cells, texts = header.cells + texts, header.texts + texts
    return replace(header, cells=cells, texts=texts, named=named, sample=sample, rows=rows, shape=shape, used=used)


def with_unit(cell: Cell, text: str) -> Cell:
    """A time with the unit that the header of its own column states."""
    label = str(measure_of(text))
    return Labelled(cell, label) if label and cell != "" and not isinstance(cell, Labelled | Unreadable) else cell
