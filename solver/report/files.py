"""Saving a result in the form that the file's name asks for."""

import json
from collections.abc import Callable, Iterable
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from ...instances.errors import Fault, InputError
from ...instances.storage import write_bytes, write_text
from ..solving.result import Result
from ..whatif.improving import improvement_on_today
from .page import compile_templates, demands_html, report_html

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
    _write(path, result.to_dict, result, improvement or improvement_on_today(result), advice, None)


def write_schedule(schedule: "Schedule", path: str | PathLike[str]) -> None:
    """The same for a schedule, whose .json is the sequence file."""
    result = schedule.result
    _write(path, schedule.to_dict, result, result and improvement_on_today(result), None, schedule)


def _write(
    path: str | PathLike[str],
    document: Callable[[], object],
    result: Result | None,
    improvement: "Improvement | None",
    advice: "Advice | None",
    schedule: "Schedule | None",
) -> None:
    match Path(path).suffix.lower():
        case ".json":
            write_text(path, json.dumps(document(), indent=2) + "\n")
        case ".html":
            write_text(path, report_html(result, improvement, advice, schedule) if result else demands_html(schedule))
        case ".xlsx":
            from .workbook import result_workbook

            write_bytes(path, result_workbook(result, improvement, advice, schedule))
        case _:
            remedy = f"End the name in one of {', '.join(SUFFIXES)}."
            raise InputError(Fault(str(path), "a result cannot be saved in this form", remedy))
