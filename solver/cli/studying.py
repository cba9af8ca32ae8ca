"""What `compare` and `sweep` share: their progress bar, their tables on the terminal, and their loud failure."""

from collections.abc import Generator
from contextlib import contextmanager, nullcontext
from typing import TYPE_CHECKING, Annotated

import typer
from rich.cells import cell_len

from .options import SEARCH, flag
from .terminal import ExitStatus, complain, note, stderr, stdout, warn

if TYPE_CHECKING:
    from pandas import DataFrame

    from ..studies.execution.running import Batch, Listener, Update

Jobs = Annotated[
    int | None, flag(value="N", help="Runs at a time, as far as the cores allow. Default: 1.", panel=SEARCH)
]


@contextmanager
def progress_bar(quiet: bool) -> Generator["Listener | None"]:
    """A line for each run and, on a terminal, a bar below the lines."""
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn, TimeRemainingColumn

    if quiet:
        yield None
        return
    columns = BarColumn(), MofNCompleteColumn(), "runs,", TimeElapsedColumn(), "gone,", TimeRemainingColumn(), "to go"
    bar = Progress(*columns, console=stderr, transient=True, refresh_per_second=2, speed_estimate_period=86400)

    def show(update: "Update") -> None:
        (warn if update.warning else note)(update)
        if not bar.tasks:
            bar.add_task("", total=update.total, completed=update.done)
        bar.update(bar.task_ids[0], completed=update.done)

    with bar if stderr.is_terminal else nullcontext():
        yield show


def print_table(table: "DataFrame") -> None:
    """Aligned columns. Nothing is cut short or wrapped, so that each row stays one line that can be searched."""
    from ..studies.formats import readable_columns
    from ..wording import printable

    padded = []
    for name, cells, numeric in readable_columns(table, printable):
        width = max(map(cell_len, (name, *cells)))
        spaces = [(cell, " " * (width - cell_len(cell))) for cell in (name, *cells)]
        padded.append([space + cell if numeric else cell + space for cell, space in spaces])
    for number, row in enumerate(zip(*padded, strict=True)):
        stdout.print("  ".join(row).rstrip(), style=None if number else "bold", soft_wrap=True)


def fail_on_contradictions(batch: "Batch") -> None:
    from ..studies.contradictions import find_contradictions
    from ..studies.table import finished_runs

    if contradictions := find_contradictions(finished_runs(batch.runs, batch.records)):
        for contradiction in contradictions:
            complain(f"CONTRADICTION: {contradiction}.")
        complain("A bound above the cost of an audited design is a false proof. Do not use these results.")
        raise typer.Exit(ExitStatus.FAULTS)
