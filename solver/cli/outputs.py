"""How a command ends: its files, and its exit status."""

import json
import os
from collections.abc import Callable, Generator, Iterable
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...instances.errors import Fault, Faults, InputError
from ...instances.model.plant import Plant
from ...instances.model.problem import Problem
from ...instances.reading import read
from ...instances.storage import write_text
from ..solving.signals import diverting_interrupts
from .terminal import ExitStatus, note, warn

if TYPE_CHECKING:
    from ..solving.autosave import Autosave
    from ..solving.result import Result


def autosaving(paths: Iterable[Path] | None) -> "Autosave":
    """For the `with` block of a command's search: it keeps each .json of `--out` at the best answer so far."""
    from ..solving.autosave import Autosave

    return Autosave(*(path for path in dict.fromkeys(paths or ()) if path.suffix.lower() == ".json"), warn=warn)


@contextmanager
def writing(paths: Iterable[Path], write: Callable[[Path], object], *, quiet: bool) -> Generator[None]:
    """Write the files before the block prints, which a pager could hold up, and report on them after it.

    A file that cannot be written costs neither the other files nor what is printed. A signal does not cut the
    writing short: a closed terminal sends more than one, and the command is about to end anyway.
    """
    written = []
    with Faults() as faults:
        with diverting_interrupts(lambda: None):
            for path in dict.fromkeys(paths):
                with faults.gather():
                    write(path)
                    written.append(path)
        yield
        for path in written if not quiet else ():
            note(f"Wrote {path}")


def write_result(result: "Result", document: dict[str, Any], path: Path, **answers: Any) -> None:
    """A design file gets the same `document` that `--json` prints. The report and the workbook get the `answers`."""
    from ..report import write

    if path.suffix.lower() == ".json":
        write_text(path, json.dumps(document, indent=2) + "\n")
    else:
        write(result, path, **answers)


def write_source(source: Problem | Plant, path: Path, *, overwrite: bool) -> None:
    """Save a plant or a problem for the user to edit. What they have edited before is kept, unless `overwrite`."""
    place, suffix = f"--out {path}", path.suffix.lower()
    if isinstance(source, Problem) and suffix != ".json":
        raise InputError(Fault(place, "this is a problem file, which has no tables", "End the name in .json."))
    if isinstance(source, Plant) and suffix == ".json":
        remedy = "Give an .xlsx name or a folder. `ucell prepare` turns a plant into a problem file."
        raise InputError(Fault(place, "this is a plant, which is a set of tables", remedy))
    if not overwrite and _holds_other_work(path, source):
        raise InputError(
            Fault(place, "it is already there, with other content", "Choose another name, or add --force.")
        )
    if isinstance(source, Problem):
        source.write(path)
    else:
        from ...instances.tables import write_plant

        write_plant(source, path)


def _holds_other_work(path: Path, source: Problem | Plant) -> bool:
    if not (any(path.glob("*.[cC][sS][vV]")) if os.path.isdir(path) else os.path.isfile(path)):  # noqa: PTH112, PTH113
        return False
    try:
        return replace(read(path), name=source.name) != source
    except InputError:
        return True


def exit_status(status: str, *, interrupted: bool) -> ExitStatus:
    if interrupted:
        return ExitStatus.INTERRUPTED
    return {"infeasible": ExitStatus.INFEASIBLE, "unknown": ExitStatus.NO_DESIGN}.get(status, ExitStatus.DONE)
