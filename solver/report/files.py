"""Saving an answer in the form that the file's name asks for, whole or not at all."""

import json
from collections.abc import Callable, Iterable
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from ...instances.errors import Fault, InputError
from ...instances.storage import write_bytes, write_text
from ..solving.result import Result
from .page import compile_templates, demands_html, report_html
from .proposal import Proposal

if TYPE_CHECKING:
    from ..sequencing import Schedule
    from ..whatif import Advice, Improvement

SUFFIXES = (".json", ".html", ".xlsx")


def load_writers(paths: Iterable[Path]) -> None:
    """Load what these files need before a search, so that Ctrl-C does not have to wait for it afterwards."""
    suffixes = {path.suffix.lower() for path in paths}
    if ".html" in suffixes:
        compile_templates()
    if ".xlsx" in suffixes:
        import_module(".workbook", __package__)
        import_module("openpyxl")


def write(
    result: Result,
    path: str | PathLike[str],
    *,
    improvement: "Improvement | None" = None,
    advice: "Advice | None" = None,
) -> None:
    """Save the design file (.json), the report (.html) or the workbook (.xlsx), whole or not at all.

    The last two also show the `improvement` on a start, by default today's layout, and the `advice` on what to loosen.
    """
    save(Proposal(result, improvement, advice), result.to_dict, path)


def write_schedule(schedule: "Schedule", path: str | PathLike[str]) -> None:
    """The same for a schedule, whose .json is the sequence file."""
    save(Proposal(schedule.result, schedule=schedule) if schedule.result else schedule, schedule.to_dict, path)


def save(shown: "Proposal | Schedule", document: Callable[[], object], path: str | PathLike[str]) -> None:
    """A schedule is shown by itself only if it has no plant."""
    match Path(path).suffix.lower():
        case ".json":
            write_text(path, json.dumps(document(), indent=2) + "\n")
        case ".html":
            write_text(path, report_html(shown) if isinstance(shown, Proposal) else demands_html(shown))
        case ".xlsx":
            from .workbook import demands_workbook, result_workbook

            write_bytes(path, result_workbook(shown) if isinstance(shown, Proposal) else demands_workbook(shown))
        case _:
            remedy = f"End the name in one of {', '.join(SUFFIXES)}."
            raise InputError(Fault(str(path), "a result cannot be saved in this form", remedy))
