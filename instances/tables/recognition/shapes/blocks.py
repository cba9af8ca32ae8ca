"""A routing sheet for each part, one below the other: `Part: Shaft` and `Demand: 600`, and then its operations."""

import re
from dataclasses import replace
from itertools import chain, islice

from ...grids.cells import Cell, Rows, shown
from ...schema import MACHINE, PRODUCT, TIME, TableColumn
from ..header_row import ROWS_SAMPLED, Candidate, Header, is_numeric
from ..headers import Vocabulary
from ..matching import Match
from .lengthening import OF_A_PRODUCT

_BEFORE_KEY = re.compile(r"\s{2,}|[,;]\s+(?=[^,;:]+:)")


def from_blocks(header: Header, vocabulary: Vocabulary) -> Header | None:
    if PRODUCT in header.named or not header.has((MACHINE, TIME)):
        return None
    above = {column: text for row in header.titles for column, (text, _) in _facts(row, vocabulary).items()}
    if PRODUCT not in above:
        return None
    added = [column for column in OF_A_PRODUCT if column in above and column not in header.named]
    width, machine, time = len(header.cells), header.named[MACHINE][0].position, header.named[TIME][0].position

    def rows() -> Rows:
        current: dict[TableColumn, Cell] = {}
        for number, row in chain(((None, title) for title in header.titles), header.rows()):
            own = row[:width] + [""] * (width - len(row))
            is_plain = own[machine] != "" and is_numeric(own[time]) and ":" not in shown(own[0]) + shown(own[machine])
            facts = _facts(row, vocabulary) if number is None or not is_plain or not is_numeric(own[0]) else {}
            if facts and list(map(shown, own)) != header.cells:
                if any(column in current for column in facts):  # the next part's
                    current = {}
                current |= {column: value for column, (_, value) in facts.items()}
            elif number is not None and list(map(shown, own)) != header.cells:
                yield number, [*own, *(current.get(column, "") if own[machine] != "" else "" for column in added)]

    named = header.named | {column: [Candidate(at, Match.ALIAS, None)] for at, column in enumerate(added, width)}
    texts = [above[column] for column in added]
    sample = [row for _, row in islice(rows(), ROWS_SAMPLED)]
    wider = replace(header, cells=header.cells + texts, texts=header.texts + texts, named=named)
    return replace(wider, sample=sample, rows=rows, shape="a block for each part")


def _facts(row: list[Cell], vocabulary: Vocabulary) -> dict[TableColumn, tuple[str, Cell]]:
    """What a row says of a product, each with its key, if it starts with such a key."""
    pieces: list[Cell] = []
    for cell in row:
        for text in _BEFORE_KEY.split(cell[:1000]) if isinstance(cell, str) else ():
            pieces += filter(None, map(str.strip, text.split(":", 1)))
        pieces += [] if isinstance(cell, str) else [cell]
    facts: dict[TableColumn, tuple[str, Cell]] = {}
    at = 0
    while at + 1 < len(pieces):
        text = pieces[at]
        claim = vocabulary.claim(text, OF_A_PRODUCT) if isinstance(text, str) and not is_numeric(text) else None
        if claim and claim.match < Match.DESCRIPTION:
            facts.setdefault(claim.column, (shown(text), pieces[at + 1]))
        elif not facts and not any(isinstance(cell, str) and ":" in cell for cell in row):
            break
        at += 2 if claim else 1
    return facts
