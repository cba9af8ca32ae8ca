"""`ucell sweep`."""

from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from ..options import OUTPUT, SEARCH, Quiet, flag
from ..studying import Jobs, fail_on_contradictions, print_table, progress_bar
from ..terminal import ExitStatus, note, stdout, warn

_FILE_HELP = 'The study: sources = ["rack"], out = "results", options and settings, and a [grid] of those to vary.'


def sweep(
    file: Annotated[Path, typer.Argument(metavar="FILE.toml", help=_FILE_HELP)],
    jobs: Jobs = None,
    scheduler: Annotated[
        str | None, flag(value="ADDRESS", help="Run on the Dask cluster of this scheduler.", panel=SEARCH)
    ] = None,
    retry: Annotated[bool, flag("--retry", help="Also repeat the runs that failed.", panel=SEARCH)] = False,
    out: Annotated[
        Path | None, flag("--out", "-o", value="FOLDER", help="Keep the results here instead.", panel=OUTPUT)
    ] = None,
    dry_run: Annotated[bool, flag("--dry-run", help="List the runs, and make none.", panel=OUTPUT)] = False,
    quiet: Quiet = False,
) -> None:
    """Run a grid of methods and settings, and keep every result.

    Stop it at any moment: the same command makes only the runs that are missing or whose input has changed.
    """
    from ...studies.runs import FAILURES
    from ...studies.study import read_study
    from ...studies.sweeping import carry_out, preview
    from ...studies.table import chosen
    from ...wording import printable

    flags = {"jobs": jobs, "scheduler": scheduler, "out": out}
    study = read_study(file, {key: value for key, value in flags.items() if value is not None})
    if dry_run:
        table = preview(study, retry=retry)
        print_table(chosen(table, ["status"]))
        stdout.print(_tally(Counter(table["status"])), soft_wrap=True)
        return
    try:
        with progress_bar(quiet) as listener:
            batch = carry_out(study, retry=retry, listener=listener)
    except KeyboardInterrupt:
        note("Interrupted. The finished runs are kept, and the same command makes the rest.")
        raise typer.Exit(ExitStatus.INTERRUPTED) from None
    statuses = Counter(batch.records[run.fingerprint].status for run in batch.runs)
    stdout.print(f"{_tally(statuses)} The results are in {printable(study.out / 'results.csv')}.", soft_wrap=True)
    if failed := sum(statuses[status] for status in FAILURES):
        warn(f"{failed} failed. The column message says why, and --retry repeats them.")
    fail_on_contradictions(batch)


def _tally(statuses: Counter[str]) -> str:
    from ...wording import counted

    counts = ", ".join(f"{count} {status}" for status, count in statuses.most_common())
    return f"{counted(statuses.total(), 'run')}: {counts}."
