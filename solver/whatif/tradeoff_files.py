"""Saving a trade-off as a table or as a plot."""

import json
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from ...instances.errors import Fault, InputError
from ...instances.storage import write_bytes, write_text
from ..solving.figures import save_plot
from .tradeoff_plot import plot

if TYPE_CHECKING:
    from .trading import Tradeoff

SUFFIXES = (".csv", ".xlsx", ".json", ".png", ".svg", ".pdf")


def write(curve: "Tradeoff", path: str | PathLike[str]) -> None:
    suffix = Path(path).suffix.lower()
    if suffix not in SUFFIXES:
        remedy = f"End the name in one of {', '.join(SUFFIXES)}."
        raise InputError(Fault(str(path), "a trade-off cannot be saved in this form", remedy))
    if suffix == ".json":
        write_text(path, json.dumps(curve.to_dict(), indent=2) + "\n")
    elif suffix in (".csv", ".xlsx"):
        write_bytes(path, _table(curve, suffix))
    else:
        save_plot(plot(curve), path)


def _table(curve: "Tradeoff", suffix: str) -> bytes:
    from ...instances.tables import Sheet, csv_text, workbook_bytes

    table = curve.table
    header, rows = list(table.columns), list(table.itertuples(index=False))
    return csv_text(header, rows).encode() if suffix == ".csv" else workbook_bytes([Sheet("tradeoff", header, rows)])
