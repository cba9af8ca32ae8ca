"""`ucell solve`."""

import functools
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..experimenting import CutLog, with_experiment_flags, write_cut_log
from ..options import (
    OUTPUT,
    SEARCH,
    Json,
    Quiet,
    Source,
    Verbose,
    check_outputs,
    flag,
    with_search_flags,
    with_setting_flags,
)
from ..terminal import note, note_reading, print_json, warn_ahead, warn_of

if TYPE_CHECKING:
    from ....instances import Plant, Problem
    from ...solving.result import Result
    from ...whatif import Advice, Improvement

_OUT_HELP = "Save the design (.json), the report (.html) or the workbook (.xlsx). Repeatable."
_FROM_HELP = "Start from a design (.json, .xlsx), and show the saving and the machines that move."


@with_setting_flags
@with_experiment_flags
@with_search_flags
def solve(
    source: Source,
    out: Annotated[list[Path] | None, flag("--out", "-o", value="FILE", help=_OUT_HELP, panel=OUTPUT)] = None,
    as_json: Json = False,
    quiet: Quiet = False,
    verbose: Verbose = False,
    start: Annotated[str | None, flag("--from", value="DESIGN", help=_FROM_HELP, panel=SEARCH)] = None,
    cut_log: CutLog = None,
    *,
    options: dict[str, Any],
    experiment: dict[str, Any],
    settings: dict[str, Any],
) -> None:
    """Design cells and stations, and prove how good they are.

    Ctrl-C, kill or closing the terminal stops the search, and still shows and saves the best design so far. A .json
    of --out is also saved as the search goes, and --from carries on from it. If there can be no design, the summary
    says which one limit to loosen.

    Exit status: 0 a design, 2 bad input, 3 proven infeasible, 4 no design in time, 130 interrupted.

    \b
    Examples:
      ucell solve rack
      ucell solve plant.xlsx --max-cell-size 6 --out design.html
      ucell solve plant.xlsx --from design.xlsx --together saw,press
    """
    from ....instances import read
    from ....instances.examples import EXAMPLES
    from ...report.files import SUFFIXES, load_writers
    from ...report.proposal import Proposal
    from ..outputs import autosaving, exit_status, write_result, writing
    from ..progress import showing_progress
    from ..summary import show_proposal

    inputs, logs = [source, start] if start else [source], [cut_log] if cut_log else []
    check_outputs(out or (), SUFFIXES, inputs=inputs)
    check_outputs(logs, [".csv"], inputs=inputs, name="--cut-log")
    loaded = read(source, **settings)
    note_reading(loaded, quiet=quiet or (source in EXAMPLES and not Path(source).exists()))
    warned = warn_ahead(loaded, quiet=quiet)
    load_writers(out or ())
    with autosaving(out) as autosave, showing_progress(quiet=quiet, verbose=verbose) as progress:
        watching = {"progress": progress, "autosave": autosave, "log_cuts": bool(logs)}
        result, improvement = _search(loaded, start, options | experiment | watching)
    warn_of(result.preparation, but_for=warned, quiet=quiet)
    advice = _advise(result, options, quiet) if result.status == "infeasible" else None
    if advice:
        result = replace(
            result, seconds=result.seconds + advice.seconds, interrupted=result.interrupted or advice.interrupted
        )
        improvement = improvement and replace(improvement, result=result)

    document = (improvement or result).to_dict()
    if advice:
        document["loosen"] = [loosening.to_dict() for loosening in advice.loosenings]
    write = functools.partial(write_result, result, document, improvement=improvement, advice=advice)
    with writing(out or (), write, quiet=quiet), writing(logs, functools.partial(write_cut_log, result), quiet=quiet):
        if as_json:
            print_json(document)
        else:
            show_proposal(Proposal(result, improvement, advice), full=verbose)
    raise typer.Exit(exit_status(result.status, interrupted=result.interrupted))


def _search(
    source: "Problem | Plant", start: str | None, options: dict[str, Any]
) -> "tuple[Result, Improvement | None]":
    from ...solving import run as solving

    if start is not None:
        from ...whatif import improve

        improvement = improve(source, start, **options)
        return improvement.result, improvement
    try:
        return solving.solve(source, **options), None
    except solving.Interrupted as interrupt:
        return interrupt.result, None


def _advise(result: "Result", options: dict[str, Any], quiet: bool) -> "Advice":
    from ...whatif import Advice, loosen
    from ..progress import showing_progress

    seconds = options["time_limit"] - result.seconds
    if seconds <= 0 or result.interrupted:
        return Advice((), complete=False)
    if not quiet:
        note("There is no design. Trying each limit in turn, to see which to loosen.")
    try:
        with showing_progress(quiet=quiet, verbose=False) as progress:
            return loosen(result, **options | {"time_limit": seconds, "method": "auto", "progress": progress})
    except KeyboardInterrupt:  # while compiling, which the first search may not have needed
        return Advice((), complete=False, interrupted=True)
