"""`ucell layout`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..options import OUTPUT, SEARCH, Json, Quiet, Verbose, check_outputs, flag, with_search_flags, with_setting_flags
from ..terminal import note_reading, print_json, warn_ahead, warn_of

if TYPE_CHECKING:
    from ...floor.answers import FacilityOrder, Layout

_SOURCE_HELP = "What `ucell solve` takes, or a benchmark file: QAPLIB's (.dat), or a single row's."
_OUT_HELP = "Save the plan (.svg, .dxf, .json), the report (.html) or the workbook (.xlsx). Repeatable."
_FROM_HELP = "Place this design (.json, .xlsx), and do not solve first."
_DRAWINGS = (".svg", ".dxf")


@with_setting_flags
@with_search_flags
def layout(
    source: Annotated[str, typer.Argument(metavar="SOURCE", help=_SOURCE_HELP)],
    out: Annotated[list[Path] | None, flag("--out", "-o", value="FILE", help=_OUT_HELP, panel=OUTPUT)] = None,
    as_json: Json = False,
    quiet: Quiet = False,
    verbose: Verbose = False,
    design: Annotated[str | None, flag("--from", value="DESIGN", help=_FROM_HELP, panel=SEARCH)] = None,
    *,
    options: dict[str, Any],
    settings: dict[str, Any],
) -> None:
    """Place the cells in a hall, and draw the floor plan.

    Each cell is a U with its mouth on an aisle. They are placed for the least travel, with those that share an
    operator side by side. The search ends at a proof, or once it has stopped improving. It takes every core
    unless --threads is given. Ctrl-C stops it, and still shows and saves the best plan so far.

    Exit status: 0 a plan, 2 bad input or too small a hall, 3 proven infeasible, 4 no design in time, 130 interrupted.

    \b
    Examples:
      ucell layout rack --out plan.svg
      ucell layout plant.xlsx --from design.json --hall-length 60 --hall-width 30 --out plan.dxf
      ucell layout nug30.dat --time-limit 20
    """
    from ....instances import read
    from ....instances.examples import EXAMPLES
    from ....instances.model.settings import FLOOR_SETTINGS
    from ....instances.storage import write_text
    from ...floor import run
    from ...floor.answers import Layout
    from ...report.layouts import LAYOUT_SUFFIXES
    from ...solving.run import Interrupted
    from ..outputs import autosaving, exit_status, writing
    from ..progress import showing_progress

    paths, is_benchmark = out or [], run.as_facilities(source) is not None
    check_outputs(paths, [".json"] if is_benchmark else LAYOUT_SUFFIXES, inputs=filter(None, (source, design)))
    loaded = source
    if not is_benchmark:
        floor = {name: settings.pop(name) for name in FLOOR_SETTINGS if name in settings}  # a problem file has none
        loaded, settings = read(source, **settings), floor
        note_reading(loaded, quiet=quiet or (source in EXAMPLES and not Path(source).exists()))
    warned = warn_ahead(loaded, quiet=quiet)
    with autosaving(paths) as autosave, showing_progress(quiet=quiet, verbose=verbose) as progress:
        try:
            answer = run.layout(loaded, design=design, progress=progress, autosave=autosave, **options, **settings)
        except Interrupted as interrupt:
            answer = interrupt.result
    if isinstance(answer, Layout):
        warn_of(answer.result.preparation, but_for=warned, quiet=quiet)
        paths = [path for path in paths if answer.plan or path.suffix.lower() not in _DRAWINGS]

    def write(path: Path) -> None:
        if isinstance(answer, Layout):
            answer.write(path)
        else:
            write_text(path, json.dumps(answer.to_dict(), indent=2) + "\n")

    with writing(paths, write, quiet=quiet):
        if as_json:
            print_json(answer.to_dict())
        else:
            _show(answer, verbose)
        warn_of(answer, quiet=quiet)
    raise typer.Exit(exit_status(answer.status, interrupted=answer.interrupted))


def _show(answer: "Layout | FacilityOrder", full: bool) -> None:
    from ...floor.answers import Layout
    from ..display import within_a_screen
    from ..plans import show_layout, show_order

    if isinstance(answer, Layout):
        with within_a_screen(unless=full):
            show_layout(answer, full=full)
    else:
        show_order(answer)
