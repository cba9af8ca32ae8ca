"""Saving a result in the form that the file's name asks for."""

import json
import os
from os import PathLike
from pathlib import Path

from ...instances.errors import Fault, InputError
from ..result import Result

SUFFIXES = (".json", ".html", ".xlsx")


def write(result: Result, path: str | PathLike[str]) -> None:
    """Save the design file (.json), the report (.html) or the workbook (.xlsx), whole or not at all."""
    path = Path(path)
    if path.suffix.lower() != ".json":
        raise InputError(Fault(str(path), "a result cannot be saved in this form", "End the name in .json."))
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    draft.write_text(json.dumps(result.to_dict(), indent=2) + "\n", encoding="utf-8")
    draft.replace(path)
