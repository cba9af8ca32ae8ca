"""`ucell families`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ..options import OUTPUT, SEARCH, Json, Quiet, Verbose, check_outputs, flag, with_search_flags, with_setting_flags
from ..terminal import print_json, warn_of

_SOURCE_HELP = "An incidence matrix, a plant (workbook, folder or one CSV), or a bundled name (bikes)."
_OUT_HELP = "Save the grouping (.json), its tables (.xlsx), or a picture of the matrix (.svg, .png, .pdf). Repeatable."
_FROM_HELP = "Start from the cells of a grouping or a design."


@with_setting_flags
@with_search_flags
def families(
    source: Annotated[str, typer.Argument(metavar="SOURCE", help=_SOURCE_HELP)],
    out: Annotated[list[Path] | None, flag("--out", "-o", value="FILE", help=_OUT_HELP, panel=OUTPUT)] = None,
    as_json: Json = False,
    quiet: Quiet = False,
    verbose: Verbose = False,
    start: Annotated[str | None, flag("--from", value="DESIGN", help=_FROM_HELP, panel=SEARCH)] = None,
    method: Annotated[str, flag(value="NAME", help="auto, or heuristic, which proves nothing.", panel=SEARCH)] = "auto",
    *,
    options: dict[str, Any],
    settings: dict[str, Any],
) -> None:
    """Group machines and products for the greatest efficacy.

    Each cell gets at least one machine and one product. Limits on cells, --together and --apart hold only where you
    give them; stations and flows play no part. Ctrl-C stops the search, and still shows and saves the best grouping so
    far. `check` and --from read the .json and the .xlsx.

    Exit status: 0 a grouping, 2 bad input, 3 proven infeasible, 4 no grouping in time, 130 interrupted.

    \b
    Examples:
      ucell families matrix.txt --out matrix.svg
      ucell families plant.xlsx --min-cell-size 2 --out grouping.json
    """
    from ....instances import read
    from ...families import families as group
    from ...families.files import SUFFIXES
    from ...solving.run import Interrupted
    from ..blocks import show_families, standing_in_words
    from ..outputs import autosaving, exit_status, writing
    from ..progress import showing_progress

    check_outputs(out or (), SUFFIXES, inputs=[source, start] if start else [source])
    loaded = read(source, **settings)
    warn_of(loaded, quiet=quiet)
    with (
        autosaving(out) as autosave,
        showing_progress(quiet=quiet, verbose=verbose, wording=standing_in_words) as progress,
    ):
        try:
            result = group(loaded, method=method, start=start, progress=progress, autosave=autosave, **options)
        except Interrupted as interrupt:
            result = interrupt.result
    warn_of(result, but_for=loaded.warnings, quiet=quiet)
    with writing(out or (), result.write, quiet=quiet):
        if as_json:
            print_json(result.to_dict())
        else:
            show_families(result, full=verbose)
    raise typer.Exit(exit_status(result.status, interrupted=result.interrupted))
