"""`ucell prepare`."""

import functools
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from ..options import OUTPUT, Quiet, Source, Verbose, check_outputs, flag, with_setting_flags
from ..terminal import note_reading, print_json_text, warn, warn_of

if TYPE_CHECKING:
    from ....instances import Problem
    from ...stages.preparation import Preparation

_OUT_HELP = "Save the problem file (.json). Campaigns get one each: FILE-1.json, FILE-2.json. Repeatable."
_JSON_HELP = "Print the problem file, and nothing else, on standard output. Campaigns give a list of them."


@with_setting_flags
def prepare(
    source: Source,
    out: Annotated[list[Path] | None, flag("--out", "-o", value="FILE", help=_OUT_HELP, panel=OUTPUT)] = None,
    as_json: Annotated[bool, flag("--json", help=_JSON_HELP, panel=OUTPUT)] = False,
    quiet: Quiet = False,
    verbose: Verbose = False,
    *,
    settings: dict[str, Any],
) -> None:
    """Show a plant's machines, flow and settings (stages 1-3).

    Nothing is solved. Look here first at a new plant: it shows what was read, and what was assumed.

    \b
    Examples:
      ucell prepare bikes
      ucell prepare plant.xlsx --out problem.json
    """
    from ....decomposition.model.obstacles import simple_obstacle
    from ....instances import Plant, read
    from ....instances.formats.problem_file import problem_json
    from ... import stages
    from ..outputs import writing

    check_outputs(out or (), [".json"], inputs=[source])
    loaded = read(source, **settings)
    note_reading(loaded, quiet=quiet)
    if isinstance(loaded, Plant):
        preparation = stages.prepare(loaded)
        warn_of(preparation, quiet=quiet)
        problems = [part.problem for part in preparation.campaigns or [preparation]]
        show = functools.partial(_show_plant, preparation, verbose)
    else:
        warn_of(loaded, quiet=quiet)
        problems, show = [loaded], functools.partial(_show_problem, loaded)
    for reason in filter(None, map(simple_obstacle, () if quiet else problems)):
        warn(f"There can be no design: {reason}.")

    files = {_numbered(path, k, len(problems)): problem for path in out or () for k, problem in enumerate(problems, 1)}
    check_outputs(files, [".json"], inputs=[source])
    with writing(files, lambda path: files[path].write(path), quiet=quiet):
        if as_json:
            text = ",\n".join(problem_json(problem).rstrip() for problem in problems)
            print_json_text(text if len(problems) == 1 else f"[\n{text}\n]")
        else:
            show()


def _numbered(path: Path, campaign: int, campaigns: int) -> Path:
    return path if campaigns == 1 else path.with_stem(f"{path.stem}-{campaign}")


def _show_plant(preparation: "Preparation", full: bool) -> None:
    from ..stages import show_stages

    _show_size(preparation.whole)
    show_stages(preparation, full=full)


def _show_problem(problem: "Problem") -> None:
    from ..display import heading
    from ..stages import show_settings

    _show_size(problem)
    heading("Settings")
    show_settings(problem, {}, problem.defaults)


def _show_size(problem: "Problem") -> None:
    from ...wording import counted, plain_number, staffed
    from ..display import say

    work = f"work {plain_number(problem.work)} in each cycle of {plain_number(problem.cycle_time)}"
    needs = f"at least {staffed(max(1, problem.fewest_stations))}"
    say(f" {counted(len(problem.machines), 'machine')}; {work}, so {needs}", lead=f"{problem.name}:")
