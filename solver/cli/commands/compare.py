"""`ucell compare`."""

from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..experimenting import with_experiment_flags
from ..options import (
    METHODS_HELP,
    OUTPUT,
    SEARCH,
    SOURCE_HELP,
    Json,
    Quiet,
    check_outputs,
    flag,
    with_search_flags,
    with_setting_flags,
)
from ..studying import Jobs, fail_on_contradictions, print_table, progress_bar
from ..terminal import ExitStatus, complain, print_json, stdout

if TYPE_CHECKING:
    from pandas import DataFrame

_METHOD_HELP = f"{METHODS_HELP} Your own is script.py:function. Repeatable. Default: auto and milp."


@with_setting_flags
@with_experiment_flags
@with_search_flags
def compare(
    sources: Annotated[list[str], typer.Argument(metavar="SOURCE", help=SOURCE_HELP)],
    method: Annotated[list[str] | None, flag(value="NAME", help=_METHOD_HELP, panel=SEARCH)] = None,
    time_limit: Annotated[float, flag(value="SECONDS", help="The deadline of each run.", panel=SEARCH)] = 600,
    threads: Annotated[int, flag(value="N", help="Threads of each run.", panel=SEARCH)] = 1,
    jobs: Jobs = None,
    out: Annotated[
        list[Path] | None,
        flag("--out", "-o", value="FILE", help="Write the table: .csv, .md or .tex. Repeatable.", panel=OUTPUT),
    ] = None,
    json: Json = False,
    quiet: Quiet = False,
    *,
    options: dict[str, Any],
    experiment: dict[str, Any],
    settings: dict[str, Any],
) -> None:
    """Run several methods on the same sources, side by side.

    Fails, with exit status 1, if one method's bound is above another's cost.
    """
    from ....instances.model.numbers import parse_count
    from ...studies.comparing import plan_comparison
    from ...studies.execution.running import Batch
    from ...studies.formats import TABLE_SUFFIXES, to_rows, write_table
    from ...studies.runs import REFUSED
    from ...studies.table import finished_runs, headline, to_frame

    check_outputs(out or [], TABLE_SUFFIXES, inputs=sources)
    jobs = parse_count(1 if jobs is None else jobs, "--jobs", least=1)
    options = options | {"time_limit": time_limit, "threads": threads}
    batch = Batch(plan_comparison(sources, method or ["auto", "milp"], options | experiment | settings))
    import_module("pandas")  # now, so that Ctrl-C need not wait for it
    with suppress(KeyboardInterrupt), progress_bar(quiet) as batch.listener:
        batch.complete(jobs)

    table = to_frame(batch.runs, batch.records)
    if json:
        print_json(to_rows(table))
    else:
        _print_comparison(table)
    for path in out or []:
        write_table(table if path.suffix.lower() == ".csv" else headline(table), path)
    failed = [(run, record) for run, record in finished_runs(batch.runs, batch.records) if record.failed]
    if quiet or len(failed) == len(batch.runs):  # otherwise each was a warning as it came
        for run, record in failed:
            complain(f"{run}: {record.status}: {record.message}")
    fail_on_contradictions(batch)
    if batch.missing:
        raise typer.Exit(ExitStatus.INTERRUPTED)
    if len(failed) == len(batch.runs):
        refused = any(record.status == REFUSED for _, record in failed)
        raise typer.Exit(ExitStatus.BAD_INPUT if refused else ExitStatus.NO_DESIGN)


def _print_comparison(table: "DataFrame") -> None:
    """The columns in groups that fit a terminal, without the groups that are empty."""
    from ...studies.table import EFFORT, LINE_MEASURES, PLANT_MEASURES, SEARCH_MEASURES, VERDICT, chosen

    groups = [
        VERDICT,
        ("engine_used", *EFFORT),
        (*SEARCH_MEASURES, "rests_on"),
        ("cells", "stations", *LINE_MEASURES),
        PLANT_MEASURES,
    ]
    parts = [part for part in (chosen(table, names) for names in groups) if len(part.columns) > 2]
    for number, part in enumerate(parts):
        if number:
            stdout.print()
        print_table(part)
