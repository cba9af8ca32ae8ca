"""`ucell verify`."""

from pathlib import Path
from typing import Annotated

import typer

from ..options import Json, Quiet
from ..terminal import ExitStatus, note, print_json, stdout


def verify(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="The results of a sweep, wherever they now are.")],
    as_json: Json = False,
    quiet: Quiet = False,
) -> None:
    """Audit every design in a sweep's folder, and rebuild its tables.

    It needs only the folder, and runs no script from it. Bounds are held to every cost, but not proven again.

    Exit status: 0 all holds, 1 something does not, 2 it is not a sweep's folder.
    """
    from ...studies import verifying
    from ...wording import counted, printable

    found = verifying.verify(folder)
    for text in () if quiet else found.notes:
        note(f"{text}.")
    if as_json:
        print_json(found.to_dict())
    else:
        for fault in found.faults:
            stdout.print(printable(f"{fault}."), soft_wrap=True)
        verdict = "All holds" if found.valid else counted(len(found.faults), "fault")
        stdout.print(f"{verdict}: {counted(len(found.table), 'sound run')}, {counted(found.designs, 'valid design')}.")
    raise typer.Exit(ExitStatus.DONE if found.valid else ExitStatus.FAULTS)
