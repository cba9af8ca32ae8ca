"""Reads the tables of a web page, which is what many an export named .xls really is."""

import email
import email.policy
from html.parser import HTMLParser

from .cells import BLANKS, Cell, Rows, failed_formula
from .escaping import SPREADSHEET_ERRORS
from .workbook import Span, filling_merged

_WIDEST = 1000  # as browsers limit a cell


class WebPage(HTMLParser):
    """The rows of all the page's tables in turn, as a `Grid`. The page may be wrapped as MHTML."""

    separator: str | None = None

    def __init__(self, text: str, name: str) -> None:
        super().__init__()
        self.name = self.place = name
        self._rows: list[list[str]] = []
        self._spans: list[Span] = []
        self._last_spanned: dict[int, int] = {}
        self._open: int | None = None  # the column that takes the text
        self.feed(text if text.lstrip().startswith("<") else _unwrapped(text))

    def is_longer_than(self, count: int) -> bool:
        return len(self._rows) > count and sum(1 for _ in self.rows()) > count

    def rows(self) -> Rows:
        rows = ((number, list(map(_cell, row))) for number, row in enumerate(self._rows, 1))
        return filling_merged(((number, row) for number, row in rows if any(row)), self._spans)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "tr":
            self._rows.append([])
            self._open = None
        elif tag in ("td", "th") and self._rows:
            row, number = self._rows[-1], len(self._rows)
            while self._last_spanned.get(len(row), 0) >= number:
                row.append("")
            columns, rows = (_count(dict(attrs).get(name)) for name in ("colspan", "rowspan"))
            self._open = len(row)
            row += [""] * columns
            if rows > 1:
                self._spans.append(Span(self._open, number, number + rows - 1))
                self._last_spanned |= dict.fromkeys(range(self._open, len(row)), number + rows - 1)
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "table"):
            self._open = None

    def handle_data(self, data: str) -> None:
        if self._open is not None:
            self._rows[-1][self._open] += data


def _unwrapped(text: str) -> str:
    message = email.message_from_bytes(text.lstrip().encode(errors="replace"), policy=email.policy.default)
    return "".join(part.get_content() for part in message.walk() if part.get_content_type() == "text/html")


def _count(text: str | None) -> int:
    return min(max(int(text), 1), _WIDEST) if text and text.isdecimal() and len(text) < 9 else 1


def _cell(text: str) -> Cell:
    text = " ".join(text.split()).strip(BLANKS)
    return failed_formula(text) if text in SPREADSHEET_ERRORS else text
