"""`ucell report`."""

from pathlib import Path
from typing import Annotated, Any

import typer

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
from ..terminal import note_reading, print_json, warn, warn_ahead, warn_of
from .sequence import KeepStations, PeriodLength

_DEFAULT = Path("report.html")
_OUT_HELP = (
    "Save the report (.html), the workbook (.xlsx), all answers (.json) or the floor plan (.svg, .dxf). Repeatable. "
    f"Default: {_DEFAULT}."
)
_FROM_HELP = "Start from a design (.json, .xlsx, .csv), such as today's layout, and show it as today."
_DESIGN_HELP = "Take this design as it is, and do not solve."


@with_setting_flags
@with_search_flags
def report(
    source: Source,
    out: Annotated[list[Path] | None, flag("--out", "-o", value="FILE", help=_OUT_HELP, panel=OUTPUT)] = None,
    as_json: Json = False,
    quiet: Quiet = False,
    verbose: Verbose = False,
    start: Annotated[str | None, flag("--from", value="DESIGN", help=_FROM_HELP, panel=SEARCH)] = None,
    design: Annotated[str | None, flag("--design", value="DESIGN", help=_DESIGN_HELP, panel=SEARCH)] = None,
    period: PeriodLength = None,
    keep_stations: KeepStations = False,
    *,
    options: dict[str, Any],
    settings: dict[str, Any],
) -> None:
    """From a spreadsheet to the whole report, with floor plan and sequence.

    It does what solve, sequence and layout do, one after the other and within one time limit. Ctrl-C stops it, and
    still shows and saves what there is.

    Exit status: 0 a design, 2 bad input, 3 proven infeasible, 4 no design in time, 130 interrupted.

    \b
    Examples:
      ucell report bikes
      ucell report plant.xlsx --from today.csv --time-limit 120 --out plant.html
    """
    from ....instances import read
    from ...report.files import load_writers
    from ...report.layouts import DRAWINGS, LAYOUT_SUFFIXES
    from ...report.proposing import propose
    from ...solving.run import Interrupted
    from ..outputs import autosaving, exit_status, writing
    from ..progress import showing_progress
    from ..summary import show_proposal

    paths = out or ([] if as_json else [_free_default()])
    check_outputs(paths, LAYOUT_SUFFIXES, inputs=filter(None, (source, start, design)))
    loaded = read(source, **settings)
    note_reading(loaded, quiet=quiet)
    warned = warn_ahead(loaded, quiet=quiet)
    load_writers(paths)
    options |= {"start": start, "design": design, "period": period, "rebalance": not keep_stations}
    with autosaving(paths) as autosave, showing_progress(quiet=quiet, verbose=verbose) as progress:
        try:
            proposal = propose(loaded, progress=progress, autosave=autosave, **options)
        except Interrupted as interrupt:
            proposal = interrupt.result
    warn_of(proposal.result.preparation, but_for=warned, quiet=quiet)
    warn_of(proposal.layout, quiet=quiet)
    for remark in () if quiet else proposal.remarks:
        warn(remark)
    paths = [path for path in paths if proposal.layout or path.suffix.lower() not in DRAWINGS]
    with writing(paths, proposal.write, quiet=quiet):
        if as_json:
            print_json(proposal.to_dict())
        else:
            show_proposal(proposal, full=verbose)
    raise typer.Exit(exit_status(proposal.status, interrupted=proposal.interrupted))


def _free_default() -> Path:
    """Nobody asked for this name, so it may replace an earlier report, but nothing else."""
    from ....instances.errors import Fault, InputError

    if _DEFAULT.is_file():
        with _DEFAULT.open("rb") as file:
            if b'<main class="ucell">' not in file.read(100_000):
                raise InputError(Fault(str(_DEFAULT), "it is already there, and is not ucell's", "Give --out a name."))
    return _DEFAULT
