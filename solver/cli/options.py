"""The arguments and flags that several commands share."""

import functools
import inspect
import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

SEARCH, OUTPUT = "Search", "Output"
_SETTINGS, _LIMITS, _PLANTS = "Settings (a flag wins over the file)", "Limits", "Settings for plants"
_FLOOR = "Settings for the floor"

SOURCE_HELP = (
    "A bundled name (rack), a plant (workbook, folder or one CSV), a problem file (.json), "
    "a line (.alb, .IN2) or an incidence matrix."
)
METHODS_HELP = "auto, columns, benders, heuristic, paper, milp, cpsat, sequential or p-median."


def flag(*names: str, value: str | None = None, help: str, panel: str | None = None) -> Any:
    """An option, listed under a heading of `--help`. `value` names what follows it."""
    return typer.Option(*names, metavar=value, help=help, rich_help_panel=panel)


Source = Annotated[str, typer.Argument(metavar="SOURCE", help=SOURCE_HELP)]
TimeLimit = Annotated[float, flag(value="SECONDS", help="One wall-clock deadline for everything.", panel=SEARCH)]
Gap = Annotated[float, flag(value="FRACTION", help="Stop this close to the bound; 0.01 is 1%.", panel=SEARCH)]
Threads = Annotated[int | None, flag(value="N", help="Threads to search with. Default: 2.", panel=SEARCH)]
Seed = Annotated[int, flag(value="N", help="Seed of the random choices.", panel=SEARCH)]
Method = Annotated[str, flag(value="NAME", help=METHODS_HELP, panel=SEARCH)]
Engine = Annotated[
    str, flag(value="NAME", help="auto, gurobi or scip. auto takes Gurobi where its licence allows.", panel=SEARCH)
]
Json = Annotated[bool, flag("--json", help="Print JSON, and nothing else, on standard output.", panel=OUTPUT)]
Quiet = Annotated[bool, flag("--quiet", "-q", help="Show no progress, notes or warnings.", panel=OUTPUT)]
Verbose = Annotated[bool, flag("--verbose", "-v", help="Show every step, and long lists in full.", panel=OUTPUT)]

# Each keyword of `solve` that is also a flag, with its default.
_SEARCH_FLAGS: dict[str, tuple[Any, object]] = {
    "time_limit": (TimeLimit, 600),
    "gap": (Gap, 0),
    "method": (Method, "auto"),
    "engine": (Engine, "auto"),
    "threads": (Threads, None),
    "seed": (Seed, 0),
}


class _Setting(NamedTuple):
    name: str
    value: str
    panel: str
    help: str
    repeatable: bool = False


# Values stay text here: `read` parses them exactly, by the same rules as the settings in a file.
_SETTING_FLAGS = (
    _Setting("cycle_time", "TIME", _SETTINGS, "Most work for one operator in a cycle, such as 0.15 or 1/30."),
    _Setting("station_cost", "COST", _SETTINGS, "Cost of each station beyond those that the work needs."),
    _Setting("together", "A,B", _SETTINGS, "Machines or types that must share a cell. Repeatable.", repeatable=True),
    _Setting("apart", "A,B", _SETTINGS, "Machines or types that must not share one. Repeatable.", repeatable=True),
    _Setting("sharing", "RULE", _SETTINGS, "Cells that may share an operator: any (default), or linked by transport."),
    _Setting("min_cells", "N", _LIMITS, "Fewest cells."),
    _Setting("max_cells", "N", _LIMITS, "Most cells."),
    _Setting("min_cell_size", "N", _LIMITS, "Fewest machines in a cell."),
    _Setting("max_cell_size", "N", _LIMITS, "Most machines in a cell."),
    _Setting("max_stations", "N", _LIMITS, "Most stations, each with one operator."),
    _Setting("max_cells_per_station", "N", _LIMITS, "Most cells that one operator serves."),
    _Setting("max_shared_stations_per_cell", "N", _LIMITS, "Most operators that a cell shares with other cells."),
    _Setting("horizon", "TIME", _PLANTS, "Working time in which the demand is made, in the unit of the times."),
    _Setting("transport", "RULE", _PLANTS, "What costs: pairs (any two machines of a routing, the default) or moves."),
    _Setting("cycles", "REMEDY", _PLANTS, "For routings that disagree: backflow (default), duplicate or split."),
    _Setting("setups", "RULE", _PLANTS, "count (default), or ignore where the times already include them."),
    _Setting("max_load", "SHARE", _PLANTS, "Most of a cycle that an operator works, such as 85%."),
    _Setting("routing", "RULE", _PLANTS, "Which of identical machines a product takes: levelled (default) or free."),
    _Setting("currency", "TEXT", _PLANTS, "Text that follows costs, such as EUR."),
    _Setting("cell_rule", "RULE", _PLANTS, "al-kattan or default: the source of cell limits left out."),
    _Setting("time_unit", "UNIT", _PLANTS, "Unit of plain numbers beside h:mm:ss: seconds, minutes, hours or days."),
    _Setting("columns", "NAME=HEADER", _PLANTS, "Your header for a column: machine=Asset. Repeatable.", True),
    _Setting("hall_length", "METRES", _FLOOR, "Length of the hall. Default: one that fits."),
    _Setting("hall_width", "METRES", _FLOOR, "Width of the hall. Default: one that fits."),
    _Setting("aisle", "METRES", _FLOOR, "Width of an aisle. Default: 3."),
    _Setting("walking_speed", "SPEED", _FLOOR, "An operator's, in metres a second. Default: 1."),
)


def with_search_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options of `solve` as flags, but for those that it declares itself.

    The command takes a parameter `options: dict[str, Any]`, which gets them all: `solve(source, **options)`.
    """
    own = inspect.signature(command).parameters
    flags = [keyword(name, *declared) for name, declared in _SEARCH_FLAGS.items() if name not in own]
    return with_flags(command, "options", flags, dict)


def with_setting_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command every setting as a flag.

    The command takes a parameter `settings: dict[str, Any]`, which gets those given: `read(source, **settings)`.
    """
    return with_flags(command, "settings", list(map(_as_parameter, _SETTING_FLAGS)), _given_settings)


def with_flags(
    command: Callable[..., None],
    target: str,
    flags: list[inspect.Parameter],
    gather: Callable[[dict[str, Any]], dict[str, Any]],
) -> Callable[..., None]:
    """The command as typer should see it: with `flags` in place of `target`, which gets their values."""

    @functools.wraps(command)
    def flagged(**arguments: Any) -> None:
        values = {parameter.name: arguments.pop(parameter.name) for parameter in flags}
        command(**arguments, **{target: gather(values)})

    own = [parameter for name, parameter in inspect.signature(command).parameters.items() if name != target]
    parameters = [*own, *flags]
    vars(flagged)["__signature__"] = inspect.Signature(parameters)
    flagged.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return flagged


def _given_settings(values: dict[str, Any]) -> dict[str, Any]:
    given = {name: value for name, value in values.items() if value is not None}
    return {name: ";".join(value) if isinstance(value, list) else value for name, value in given.items()}


def _as_parameter(setting: _Setting) -> inspect.Parameter:
    kind = list[str] | None if setting.repeatable else str | None
    option = flag(f"--{setting.name.replace('_', '-')}", value=setting.value, help=setting.help, panel=setting.panel)
    return keyword(setting.name, Annotated[kind, option], None)


def keyword(name: str, annotation: Any, default: object) -> inspect.Parameter:
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def check_outputs(
    paths: Iterable[Path], suffixes: Sequence[str], *, inputs: Iterable[str | Path] = (), name: str = "--out"
) -> None:
    """Refuse, before any work is done, each `--out` of the wrong kind, that cannot be written, or that is an input."""
    from ...instances.errors import Fault, InputError
    from ...instances.storage import check_writable

    faults: list[Fault] = []
    inputs = [Path(os.path.expanduser(source)) for source in inputs]  # noqa: PTH111 (as `read` does)
    for path in paths:
        place = f"{name} {path}"
        if path.suffix.lower() not in suffixes:
            faults.append(Fault(place, "this command writes no such file", f"End the name in {' or '.join(suffixes)}."))
        elif any(_is_same_file(path, source) for source in inputs):
            faults.append(Fault(place, "it would overwrite the input", "Choose another name."))
        else:
            try:
                check_writable(path)
            except InputError as error:
                faults += error.faults
    if faults:
        raise InputError(*faults)


def _is_same_file(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except (OSError, ValueError):  # one of them is not there
        return False
