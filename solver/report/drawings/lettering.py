"""Fitting names into boxes without knowing the reader's font: the widths here are those of a wide one."""

import unicodedata
from functools import cache

from ...wording import printable

_WIDTHS = {
    **dict.fromkeys("iljIJ.,:;'| ", 0.32),
    **dict.fromkeys('ftr-()[]/\\!"', 0.42),
    **dict.fromkeys("mwMW@%…", 1.0),
    **dict.fromkeys("<>=+#&^~", 0.84),
}
_BREAKS = " -_/#"


def width(text: str, size: float) -> float:
    return size * sum(map(_character_width, printable(text)))


def clip(text: str, room: float, size: float) -> str:
    """The text, less its middle if it is too wide: long names mostly differ at one of their ends."""
    text = printable(text)
    if width(text, size) <= room:
        return text
    room -= width("…", size)
    head = text[: _fitting(text, room * 0.55, size)]
    tail = text[len(text) - _fitting(text[::-1], room - width(head, size), size) :]
    return f"{head}…{tail}"


def wrap(text: str, room: float, size: float, most: int) -> list[str]:
    """The text on at most `most` lines, broken between words where that leaves a line at least half full."""
    rest, lines = printable(text), []
    while len(lines) < most - 1 and width(rest, size) > room:
        end = max(1, _fitting(rest, room, size))
        between_words = max(rest.rfind(mark, 0, end + (mark == " ")) for mark in _BREAKS) + 1
        end = between_words if 2 * between_words >= end else end
        lines.append(rest[:end].rstrip(" "))
        rest = rest[end:].lstrip(" ")
    return [*lines, clip(rest, room, size)]


def _fitting(text: str, room: float, size: float) -> int:
    """How many of the first characters fit."""
    for count, character in enumerate(text):
        room -= size * _character_width(character)
        if room < 0:
            return count
    return len(text)


@cache
def _character_width(character: str) -> float:
    if character in _WIDTHS:
        return _WIDTHS[character]
    if unicodedata.combining(character):
        return 0
    if unicodedata.category(character) == "So":
        return 1.3
    if unicodedata.east_asian_width(character) in "WF":
        return 1.05
    return (0.76 if character.isupper() else 0.64) + (0 if character.isascii() else 0.1)
