"""Saving a result in the form that the file's name asks for."""

import json
from os import PathLike
from pathlib import Path

from ...instances.errors import Fault, InputError
from ...instances.storage import write_bytes, write_text
from ..result import Result
from .page import report_html

SUFFIXES = (".json", ".html", ".xlsx")


def write(result: Result, path: str | PathLike[str]) -> None:
    """Save the design file (.json), the report (.html) or the workbook (.xlsx), whole or not at all."""
    match Path(path).suffix.lower():
        case ".json":
            write_text(path, json.dumps(result.to_dict(), indent=2) + "\n")
        case ".html":
            write_text(path, report_html(result))
        case ".xlsx":
            from .workbook import result_workbook

            write_bytes(path, result_workbook(result))
        case _:
            remedy = f"End the name in one of {', '.join(SUFFIXES)}."
            raise InputError(Fault(str(path), "a result cannot be saved in this form", remedy))
