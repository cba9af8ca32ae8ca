"""`ucell example`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from ..options import flag
from ..terminal import note

_NAME_HELP = "The example to write out. Without a name, they are listed."
_OUT_HELP = (
    "For a plant, a workbook (.xlsx) or a folder of CSV files; for a problem, a .json file. "
    "Default: NAME.xlsx or NAME.json."
)


def example(
    name: Annotated[str | None, typer.Argument(metavar="NAME", help=_NAME_HELP)] = None,
    out: Annotated[Path | None, flag("--out", "-o", value="PATH", help=_OUT_HELP)] = None,
    force: Annotated[bool, flag("--force", help="Replace what is already there, edits and all.")] = False,
) -> None:
    """List the bundled examples, or write one out to edit.

    \b
    Examples:
      ucell example
      ucell example template --out plant.xlsx
    """
    from ....instances import Plant, read
    from ....instances.errors import Fault, InputError, did_you_mean, quote
    from ....instances.examples import EXAMPLES, example_path
    from ..display import say, table
    from ..outputs import write_source

    choices = f"Choose from {', '.join(EXAMPLES)}."
    if name is None and out is None:
        table(["Name", "What it is"], EXAMPLES.items())
        say()
        say("Solve one with `ucell solve NAME`, or get a copy to edit with `ucell example NAME`.")
        return
    if name is None:
        raise InputError(Fault("example", "--out needs the name of an example", choices))
    if name not in EXAMPLES:
        raise InputError(Fault("example", f"there is none named {quote(name)}", did_you_mean(name, EXAMPLES, choices)))

    source = read(example_path(name))
    path = out or Path(f"{name}.xlsx" if isinstance(source, Plant) else f"{name}.json")
    write_source(source, path, overwrite=force)
    note(f"Wrote {path}. Edit it, then run: ucell solve {shlex.quote(str(path))}")
