"""`ucell sequence`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ..options import OUTPUT, Json, Quiet, Verbose, check_outputs, flag, with_search_flags, with_setting_flags
from ..terminal import print_json, warn_ahead, warn_of

_PANEL = "Sequence"
_SOURCE_HELP = "A bundled name (bikes) or a plant (workbook, folder or one CSV). Leave it out with --demand."
_DEMAND_HELP = "Bare demands, in place of a plant: A=6,B=6,C=1. Repeatable."
_FROM_HELP = "Take the cells and stations of a design (.json, .xlsx), instead of solving first."
_OBJECTIVE_HELP = "squared (the default for bare demands), maximum, or imbalance (the default for a plant)."
_PERIOD_HELP = "Scale the demands to so many units. Default: the shortest period with nearly their mix."
_KEEP_HELP = "Move no machine to another operator."
_OUT_HELP = "Save the sequence (.json), the report (.html) or the workbook (.xlsx). Repeatable."

PeriodLength = Annotated[int | None, flag(value="UNITS", help=_PERIOD_HELP, panel=_PANEL)]
KeepStations = Annotated[bool, flag("--keep-stations", help=_KEEP_HELP, panel=_PANEL)]


@with_setting_flags
@with_search_flags
def sequence(
    source: Annotated[str | None, typer.Argument(metavar="SOURCE", help=_SOURCE_HELP)] = None,
    demand: Annotated[list[str] | None, flag(value="A=N,B=N", help=_DEMAND_HELP, panel=_PANEL)] = None,
    design: Annotated[str | None, flag("--from", value="DESIGN", help=_FROM_HELP, panel=_PANEL)] = None,
    objective: Annotated[str | None, flag(value="NAME", help=_OBJECTIVE_HELP, panel=_PANEL)] = None,
    period: PeriodLength = None,
    keep_stations: KeepStations = False,
    out: Annotated[list[Path] | None, flag("--out", "-o", value="FILE", help=_OUT_HELP, panel=OUTPUT)] = None,
    as_json: Json = False,
    quiet: Quiet = False,
    verbose: Verbose = False,
    *,
    options: dict[str, Any],
    settings: dict[str, Any],
) -> None:
    """Choose the order in which to make a mix of products.

    squared and maximum keep each product close to its even rate. imbalance keeps each operator's work close to the
    mean in every cycle, and may move machines between operators for that: the cells stay, and no operator is added.
    Ctrl-C stops the search, and still shows and saves the best so far.

    Exit status: 0 a sequence, 2 bad input, 3 proven infeasible, 4 no design in time, 130 interrupted.

    \b
    Examples:
      ucell sequence --demand A=6,B=6,C=1
      ucell sequence bikes --out sequence.html
      ucell sequence plant.xlsx --from design.json --period 60
    """
    from ....instances import read
    from ... import sequencing
    from ...report.files import SUFFIXES, load_writers
    from ...solving.run import Interrupted
    from ..outputs import autosaving, exit_status, writing
    from ..progress import showing_progress
    from ..schedules import show_schedule

    check_outputs(out or (), SUFFIXES, inputs=filter(None, (source, design)))
    loaded = None if source is None else read(source, **settings)
    warned = warn_ahead(loaded, quiet=quiet)
    load_writers(out or ())
    options |= {"design": design, "objective": objective, "period": period, "rebalance": not keep_stations}
    options |= {"demand": demand and ",".join(demand)} | ({} if loaded else settings)
    with autosaving(out) as autosave, showing_progress(quiet=quiet or not loaded, verbose=verbose) as progress:
        try:
            schedule = sequencing.sequence(loaded, progress=progress, autosave=autosave, **options)
        except Interrupted as interrupt:
            schedule = interrupt.result
    warn_of(schedule.result and schedule.result.preparation, but_for=warned, quiet=quiet)
    with writing(out or (), schedule.write, quiet=quiet):
        if as_json:
            print_json(schedule.to_dict())
        else:
            show_schedule(schedule, full=verbose)
    raise typer.Exit(exit_status(schedule.status, interrupted=schedule.interrupted))
