"""Keeping the page small, whatever the plant."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from markupsafe import Markup

MOST_BYTES = 2_700_000  # of all sections: the first page and the style take the rest of 3 MB
SHEET_BYTES = 1_000_000
FOLD_DETAIL, FOLD_ALL = 15, 60  # above so many machines

_LEFT_OUT = Markup('<p class="note">This is too large for the page. The workbook has all.</p>')


class ReportSection(NamedTuple):
    """`detail` is for looking things up, and not for the decision."""

    title: str
    body: Markup
    detail: bool = False


def fitted(sections: list[ReportSection]) -> list[ReportSection]:
    """Without the bodies of the largest, as far as is needed."""
    sizes, kept = [len(section.body.encode()) for section in sections], list(sections)
    while sum(sizes) > MOST_BYTES:
        largest = sizes.index(max(sizes))
        sizes[largest], kept[largest] = 0, kept[largest]._replace(body=_LEFT_OUT)
    return kept


def first_that_fit(pieces: Iterable[Markup], shares: int) -> Iterator[Markup]:
    """Of the cells' sheets, within one of so many shares of their room."""
    left = SHEET_BYTES / shares
    for piece in pieces:
        left -= len(piece.encode())
        if left < 0:
            return
        yield piece
