"""Saving a grouping in the form that the file's name asks for."""

import json
from os import PathLike
from pathlib import Path
from typing import Any

from ...instances.errors import Fault, InputError
from ...instances.storage import write_bytes, write_text
from .reordered import Reordered

SUFFIXES = (".json", ".xlsx", ".svg", ".png", ".pdf")

_SHEET_COLUMNS, _SHEET_ENTRIES = 16_000, 500_000  # a larger matrix is left out of the workbook


def save(path: str | PathLike[str], document: dict[str, Any], matrix: Reordered) -> None:
    suffix = Path(path).suffix.lower()
    if suffix not in SUFFIXES:
        remedy = f"End the name in one of {', '.join(SUFFIXES)}."
        raise InputError(Fault(str(path), "a grouping cannot be saved in this form", remedy))
    if suffix == ".json":
        write_text(path, json.dumps(document, indent=2) + "\n")
    elif suffix == ".xlsx":
        write_bytes(path, _workbook(document, matrix))
    else:
        from ..solving.figures import save_plot
        from .picture import draw_matrix

        save_plot(draw_matrix(matrix, document["efficacy"], document["status"]), path)


def _workbook(document: dict[str, Any], matrix: Reordered) -> bytes:
    from ...instances.tables import Sheet, workbook_bytes

    summary = {key: document[key] for key in ("name", "status", "bound")} | document["metrics"]
    sheets = [Sheet("summary", ["measure", "value"], list(summary.items()))]
    sheets += [Sheet(name, *listing) for name, listing in matrix.listings().items()]
    if len(matrix.products) <= _SHEET_COLUMNS and matrix.ones.size <= _SHEET_ENTRIES:
        rows = [
            [name, *(1 if one else None for one in row)] for name, row in zip(matrix.machines, matrix.ones, strict=True)
        ]
        sheets.append(Sheet("matrix", ["machine by product", *matrix.products], rows))
    return workbook_bytes(sheets)
