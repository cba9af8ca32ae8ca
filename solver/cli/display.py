"""Lines, lists and tables as the terminal shows them. All users' text passes through `printable` here."""

from collections.abc import Iterable, Sequence

from rich.segment import Segment, Segments
from rich.table import Column, Table
from rich.text import Text

from ..wording import printable
from .terminal import stdout

SHORT_LIST = 12
_UNWRAPPED = 1_000_000


def listing(items: Sequence[object], *, full: bool = True) -> str:
    """The items between commas; unless `full`, only the first few."""
    if not full and len(items) > SHORT_LIST + 3:
        return f"{listing(items[:SHORT_LIST])} and {len(items) - SHORT_LIST} more"
    return ", ".join(map(str, items)) or "-"


def say(text: object = "", *, lead: str = "", style: str = "bold") -> None:
    """One line on standard output. Its `lead` stands out."""
    stdout.print(Text.assemble((printable(lead), style), printable(text)), soft_wrap=True)


def heading(text: str) -> None:
    say()
    say(lead=text)


def table(headers: Sequence[str], rows: Iterable[Sequence[object]], *, full: bool = True) -> None:
    """A table on standard output. A header that starts with `>` marks a column of numbers.

    Rows are wrapped to fit a terminal, but never in a file or a pipe. Unless `full`, only the first few are shown.
    """
    rows = list(rows)
    shown = rows if full or len(rows) <= 2 * SHORT_LIST else rows[:SHORT_LIST]
    columns = [
        Column(header[1:], justify="right", no_wrap=True) if header.startswith(">") else Column(header, overflow="fold")
        for header in headers
    ]
    grid = Table(*columns, box=None, pad_edge=False, header_style="bold")
    for row in shown:
        grid.add_row(*(Text(printable(value)) for value in row))
    options = stdout.options if stdout.is_terminal else stdout.options.update_width(_UNWRAPPED)
    lines = stdout.render_lines(grid, options, pad=False)
    stdout.print(Segments(segment for line in lines for segment in _trimmed(line)), crop=False)
    if len(shown) < len(rows):
        say(f"and {len(rows) - len(shown)} more, which --verbose shows")


def _trimmed(line: list[Segment]) -> list[Segment]:
    """The line without the spaces that pad its end."""
    while line and not line[-1].text.strip():
        line = line[:-1]
    return [*line[:-1], *(Segment(last.text.rstrip(), last.style) for last in line[-1:]), Segment.line()]
