"""Fitting a summary to one screen. Sentences come first, and the tables share the lines that are left."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rich.cells import cell_len, set_cell_size
from rich.console import Console
from rich.text import Text

LINES, COLUMNS = 40, 100
_LONGEST_SENTENCE = 4  # lines
_LEAST_TABLE = 3  # its header, a row, and what is left out
_GAP = 2


class TextTable(NamedTuple):
    """Each entry is a list of names, if only of one."""

    headers: Sequence[str]
    rows: Sequence[Sequence[tuple[str, ...]]]


class Screenful:
    def __init__(self, console: Console) -> None:
        self.pieces: list[Text | TextTable] = []
        self._console = console
        self._width = min(console.width, COLUMNS) if console.is_terminal else COLUMNS

    def fitted(self) -> Iterator[Text | TextTable]:
        pieces = [part for each in self.pieces for part in (self._wrapped(each) if isinstance(each, Text) else [each])]
        heights = [len(piece.rows) + 1 if isinstance(piece, TextTable) else 1 for piece in pieces]
        while sum(min(height, _LEAST_TABLE) for height in heights) > LINES:
            blanks = [at for at, piece in enumerate(pieces) if isinstance(piece, Text) and not piece.plain]
            dropped = blanks[0] if blanks else len(pieces) // 2  # the verdict is first, and what to do is last
            del pieces[dropped], heights[dropped]
        for piece, height in zip(pieces, _shared(heights, LINES), strict=True):
            if isinstance(piece, Text):
                yield piece
            elif height > len(piece.rows):
                yield self._narrowed(piece)
            else:
                yield self._narrowed(piece._replace(rows=piece.rows[: height - 2]))
                yield Text(f"and {len(piece.rows) - height + 2} more, which --verbose shows")

    def _wrapped(self, text: Text) -> list[Text]:
        lines = list(text[: 2 * _LONGEST_SENTENCE * COLUMNS].wrap(self._console, self._width, overflow="fold"))
        for line in lines:
            line.rstrip()
        if len(lines) > _LONGEST_SENTENCE:
            lines[_LONGEST_SENTENCE - 1 :] = [Text(_clipped(f"{lines[_LONGEST_SENTENCE - 1].plain} ...", self._width))]
        return lines

    def _narrowed(self, table: TextTable) -> TextTable:
        """Numbers keep their width."""
        columns = list(zip(*table.rows, strict=True)) or [()] * len(table.headers)
        wanted = [
            max([cell_len(header.lstrip(">")), *(cell_len(", ".join(names)) for names in column)])
            for header, column in zip(table.headers, columns, strict=True)
        ]
        fixed = [want * header.startswith(">") for want, header in zip(wanted, table.headers, strict=True)]
        room = self._width - _GAP * (len(wanted) - 1) - sum(fixed)
        given = _shared([want - kept for want, kept in zip(wanted, fixed, strict=True)], max(room, 8 * len(wanted)))
        widths = [kept or width for kept, width in zip(fixed, given, strict=True)]
        return table._replace(rows=[[(_names(*pair),) for pair in zip(row, widths, strict=True)] for row in table.rows])


def _shared(wanted: list[int], room: int) -> list[int]:
    """The modest get what they want, and the others equal shares of the rest."""
    given = list(wanted)
    for done, at in enumerate(sorted(range(len(wanted)), key=wanted.__getitem__)):
        given[at] = min(wanted[at], room // (len(wanted) - done))
        room -= given[at]
    return given


def _names(names: tuple[str, ...], width: int) -> str:
    """As many as fit, and the number of the others."""
    for count in range(min(len(names), width), 0, -1):
        rest = f" and {len(names) - count} more" if count < len(names) else ""
        if cell_len(text := ", ".join(names[:count]) + rest) <= width:
            return text
    rest = f" +{len(names) - 1}" if names[1:] else ""
    return _clipped(names[0], width - len(rest)) + rest if names else "-"


def _clipped(text: str, width: int) -> str:
    return text if cell_len(text) <= width else f"{set_cell_size(text, max(1, width - 3))}..."
