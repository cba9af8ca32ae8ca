"""Saving a result in the form that the file's name asks for."""

import json
from collections.abc import Iterable
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from ...instances.errors import Fault, InputError
from ...instances.storage import write_bytes, write_text
from ..solving.result import Result
from ..whatif.improving import improvement_on_today
from .page import compile_templates, report_html

if TYPE_CHECKING:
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
    improvement = improvement or improvement_on_today(result)
    match Path(path).suffix.lower():
        case ".json":
            write_text(path, json.dumps(result.to_dict(), indent=2) + "\n")
        case ".html":
            write_text(path, report_html(result, improvement, advice))
        case ".xlsx":
            from .workbook import result_workbook

            write_bytes(path, result_workbook(result, improvement, advice))
        case _:
            remedy = f"End the name in one of {', '.join(SUFFIXES)}."
            raise InputError(Fault(str(path), "a result cannot be saved in this form", remedy))
