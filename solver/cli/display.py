"""Lines, lists and tables as the terminal shows them. All users' text passes through `printable` here."""

from collections.abc import Generator, Iterable, Sequence
from contextlib import contextmanager

from rich.segment import Segment, Segments
from rich.table import Column, Table
from rich.text import Text

from ..wording import printable
from .screen import Screenful, TextTable
from .terminal import stdout

SHORT_LIST = 12
_UNWRAPPED = 1_000_000
_gathering: list[Screenful] = []


@contextmanager
def within_a_screen(*, unless: bool) -> Generator[None]:
    """Hold back what the block shows, and then show as much of it as fits one screen."""
    if unless:
        yield
        return
    _gathering.append(screen := Screenful(stdout))
    try:
        yield
    finally:
        _gathering.pop()
    for piece in screen.fitted():
        if isinstance(piece, Text):
            stdout.print(piece, soft_wrap=True)
        else:
            _print_table(*piece)


def listing(items: Sequence[object], *, full: bool = True) -> str:
    """The items between commas; unless `full`, only the first few."""
    if not full and len(items) > SHORT_LIST + 3:
        return f"{listing(items[:SHORT_LIST])} and {len(items) - SHORT_LIST} more"
    return ", ".join(map(str, items)) or "-"


def say(text: object = "", *, lead: str = "", style: str = "bold") -> None:
    """One line on standard output. Its `lead` stands out."""
    line = Text.assemble((printable(lead), style), printable(text))
    if _gathering:
        _gathering[-1].pieces.append(line)
    else:
        stdout.print(line, soft_wrap=True)


def heading(text: str) -> None:
    say()
    say(lead=text)


def table(headers: Sequence[str], rows: Iterable[Sequence[object]], *, full: bool = True) -> None:
    """A table on standard output. A header that starts with `>` marks a column of numbers. A tuple is a list of names.

    Rows are wrapped to fit a terminal, but never in a file or a pipe. Unless `full`, only the first few are shown.
    """
    texts = [[tuple(map(printable, v)) if isinstance(v, tuple) else (printable(v),) for v in row] for row in rows]
    if _gathering:
        _gathering[-1].pieces.append(TextTable(headers, texts))
        return
    shown = texts if full or len(texts) <= 2 * SHORT_LIST else texts[:SHORT_LIST]
    _print_table(headers, shown)
    if len(shown) < len(texts):
        say(f"and {len(texts) - len(shown)} more, which --verbose shows")


def _print_table(headers: Sequence[str], rows: Iterable[Sequence[tuple[str, ...]]]) -> None:
    columns = [
        Column(header[1:], justify="right", no_wrap=True) if header.startswith(">") else Column(header, overflow="fold")
        for header in headers
    ]
    grid = Table(*columns, box=None, pad_edge=False, header_style="bold")
    for row in rows:
        grid.add_row(*(Text(", ".join(names) if names else "-") for names in row))
    options = stdout.options if stdout.is_terminal else stdout.options.update_width(_UNWRAPPED)
    lines = stdout.render_lines(grid, options, pad=False)
    stdout.print(Segments(segment for line in lines for segment in _trimmed(line)), crop=False)


def _trimmed(line: list[Segment]) -> list[Segment]:
    """The line without the spaces that pad its end."""
    while line and not line[-1].text.strip():
        line = line[:-1]
    return [*line[:-1], *(Segment(last.text.rstrip(), last.style) for last in line[-1:]), Segment.line()]
