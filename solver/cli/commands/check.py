"""`ucell check`."""

import functools
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..options import OUTPUT, SEARCH, Json, Quiet, Seed, Source, Verbose, check_outputs, flag, with_setting_flags
from ..terminal import ExitStatus, note, print_json, warn_ahead, warn_of

if TYPE_CHECKING:
    from ...whatif import Check

_DESIGN_HELP = "A design file (.json), or a workbook, folder or CSV with a table of cells, and perhaps of stations."
_OUT_HELP = "Save a valid design (.json), its report (.html) or its workbook (.xlsx). Repeatable."
_CELLS_HELP = "Ignore the design's stations, and find the best ones for its cells."
_TIME_HELP = "Longest search for stations, where there are only cells."


@with_setting_flags
def check(
    source: Source,
    design: Annotated[str, typer.Argument(metavar="DESIGN", help=_DESIGN_HELP)],
    out: Annotated[list[Path] | None, flag("--out", "-o", value="FILE", help=_OUT_HELP, panel=OUTPUT)] = None,
    as_json: Json = False,
    quiet: Quiet = False,
    verbose: Verbose = False,
    cells_only: Annotated[bool, flag("--cells-only", help=_CELLS_HELP, panel=SEARCH)] = False,
    time_limit: Annotated[float, flag(value="SECONDS", help=_TIME_HELP, panel=SEARCH)] = 600,
    seed: Seed = 0,
    *,
    settings: dict[str, Any],
) -> None:
    """Audit a design: its cost, or every rule that it breaks.

    Given only cells, such as today's layout, it finds the fewest stations for them. Give the same settings that the
    design was made with.

    Exit status: 0 valid, 1 broken rules, 2 bad input, 4 no stations in time, 130 interrupted.

    \b
    Examples:
      ucell check plant.xlsx edited.xlsx
      ucell check plant.xlsx design.json --out report.html
    """
    from ....instances import read
    from ... import whatif
    from ...report.files import SUFFIXES, load_writers
    from ..outputs import exit_status, write_result, writing
    from ..progress import showing_progress

    check_outputs(out or (), SUFFIXES, inputs=[source, design])
    loaded = read(source, **settings)
    warned = warn_ahead(loaded, quiet=quiet)
    load_writers(out or ())
    with showing_progress(quiet=quiet, verbose=verbose) as progress:
        found = whatif.check(loaded, design, cells_only=cells_only, time_limit=time_limit, seed=seed, progress=progress)
    show = (
        functools.partial(print_json, found.to_dict()) if as_json else functools.partial(_show, found, design, verbose)
    )

    if (result := found.result) is None:
        show()
        if out and not quiet:
            note("Nothing was written, since the design is not valid.")
        raise typer.Exit(ExitStatus.FAULTS)
    warn_of(result.preparation, but_for=warned, quiet=quiet)
    with writing(out or (), functools.partial(write_result, result, found.to_dict()), quiet=quiet):
        show()
    raise typer.Exit(exit_status(result.status, interrupted=result.interrupted))


def _show(found: "Check", name: str, full: bool) -> None:
    from ...wording import counted
    from ..answers import show_faults
    from ..display import say, within_a_screen
    from ..summary import show_design

    if (result := found.result) is None:
        say(f" It breaks {counted(len(found.faults), 'rule')}:", lead=f"{name}: not valid.", style="bold red")
        show_faults(found.faults)
        for change in found.changes:
            say(change)
        if found.cells_pass:
            say("Its cells keep every rule. Add --cells-only to find new stations for them.")
        return
    with within_a_screen(unless=full):
        if found.valid:
            say(f" It keeps every rule of {result.problem.name}.", lead=f"{name}: valid.", style="bold green")
        else:
            say(
                " Its cells keep every rule, but have no stations yet.", lead=f"{name}: undecided.", style="bold yellow"
            )
        for change in found.changes:
            say(change)
        for place, part in enumerate([result, *result.campaigns]):
            if place:
                say()
                say(lead=f"Campaign {place}")
            if part.reason and not part.campaigns:
                say(f"Stations: {part.reason}.")
            show_design(part, full=full)
