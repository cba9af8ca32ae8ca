"""`ucell tradeoff`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ..options import OUTPUT, Json, Quiet, Source, Verbose, check_outputs, flag, with_search_flags, with_setting_flags
from ..terminal import print_json, warn_ahead, warn_of

_OUT_HELP = "Save the plot (.png, .svg, .pdf), the table (.csv, .xlsx), or it with each design (.json). Repeatable."


@with_setting_flags
@with_search_flags
def tradeoff(
    source: Source,
    out: Annotated[list[Path] | None, flag("--out", "-o", value="FILE", help=_OUT_HELP, panel=OUTPUT)] = None,
    as_json: Json = False,
    quiet: Quiet = False,
    verbose: Verbose = False,
    *,
    options: dict[str, Any],
    settings: dict[str, Any],
) -> None:
    """Find the least transport for each number of operators.

    The table runs from the fewest operators that the work needs to where one more saves nothing, within
    --max-stations. Each row says whether it is proven.

    Exit status: 0 a design, 2 bad input, 3 proven infeasible, 4 no design in time, 130 interrupted.

    \b
    Example:
      ucell tradeoff bikes --max-cells-per-station 1 --out tradeoff.png
    """
    from ....instances import read
    from ... import whatif
    from ...whatif.tradeoff_files import SUFFIXES
    from ..answers import show_tradeoff
    from ..outputs import autosaving, exit_status, writing
    from ..progress import showing_progress

    check_outputs(out or (), SUFFIXES, inputs=[source])
    loaded = read(source, **settings)
    warned = warn_ahead(loaded, quiet=quiet)
    with autosaving(out) as autosave, showing_progress(quiet=quiet, verbose=verbose) as progress:
        curve = whatif.tradeoff(loaded, progress=progress, autosave=autosave, **options)
    warn_of(curve, but_for=warned, quiet=quiet)
    with writing(out or (), curve.write, quiet=quiet):
        if as_json:
            print_json(curve.to_dict())
        else:
            show_tradeoff(curve)
    status = curve.points[-1].status if curve.points else "unknown"
    raise typer.Exit(exit_status(status, interrupted=curve.interrupted))
