"""Saving a trade-off as a table or as a plot."""

import io
import json
import warnings
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from ...instances.errors import Fault, InputError
from ...instances.storage import write_bytes
from .tradeoff_plot import plot

if TYPE_CHECKING:
    from .trading import Tradeoff

SUFFIXES = (".csv", ".xlsx", ".json", ".png", ".svg", ".pdf")


def write(curve: "Tradeoff", path: str | PathLike[str]) -> None:
    suffix = Path(path).suffix.lower()
    if suffix not in SUFFIXES:
        remedy = f"End the name in one of {', '.join(SUFFIXES)}."
        raise InputError(Fault(str(path), "a trade-off cannot be saved in this form", remedy))
    write_bytes(path, _content(curve, suffix))


def _content(curve: "Tradeoff", suffix: str) -> bytes:
    if suffix == ".json":
        return (json.dumps(curve.to_dict(), indent=2) + "\n").encode()
    if suffix in (".csv", ".xlsx"):
        from ...instances.tables import Sheet, csv_text, workbook_bytes

        table = curve.table
        header, rows = list(table.columns), list(table.itertuples(index=False))
        if suffix == ".csv":
            return csv_text(header, rows).encode()
        return workbook_bytes([Sheet("tradeoff", header, rows)])
    file = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # from a name in a script that the font lacks
        plot(curve).savefig(file, format=suffix[1:], dpi=150)
    return file.getvalue()
