"""The lines of the plain-text benchmark formats."""

import re
from collections.abc import Iterator
from typing import NamedTuple

_CONTENT = re.compile(r"^(?:[^\S\n]|[,;])*+([^#\n]+)", re.MULTILINE)  # a spreadsheet's empty row is all separators
_SEPARATORS = re.compile(r"[\s,;:]+")


class TextRow(NamedTuple):
    """A line that is neither empty nor a comment, without the spaces around it."""

    number: int
    text: str

    @property
    def place(self) -> str:
        return f"line {self.number}"

    def words(self, most: int) -> list[str]:
        """Its words, between any of the usual separators. If there are more than `most`, the last holds the rest."""
        return _SEPARATORS.split(self.text, maxsplit=most)


def rows(text: str) -> Iterator[TextRow]:
    """The rows one at a time, so that a reader can refuse a huge file at its first fault. `#` starts a comment."""
    number, position = 1, 0
    for match in _CONTENT.finditer(text):
        number += text.count("\n", position, match.start())
        position = match.start()
        yield TextRow(number, match[1].strip().rstrip(",; \t"))
