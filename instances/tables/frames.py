"""Plants from and to pandas DataFrames."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..errors import Fault, InputError
from ..model.groups import parse_groups, write_groups
from ..model.plant import Plant
from ..model.settings import Settings, setting_name
from .grids.cells import Cell, from_python
from .output.writing import as_float_if_exact, plant_sheets
from .plants.reading import plant_from
from .recognition.headers import ColumnNames
from .recognition.sources import Source
from .schema import PLANT_SCHEMAS


class Frame:
    """A DataFrame as a `Grid`. Rows count from 0, as in `iloc`."""

    separator: str | None = ","  # its text is read as a comma-separated file's is, in which 1.125 has a decimal point

    def __init__(self, name: str, frame: pd.DataFrame) -> None:
        self.name = self.place = name
        indexed_by_column = all(level is not None and level not in frame.columns for level in frame.index.names)
        self._frame = frame.reset_index() if indexed_by_column else frame

    def is_longer_than(self, count: int) -> bool:
        return len(self._frame) >= count and self._frame.notna().to_numpy().any(axis=1).sum() >= count

    def rows(self) -> Iterator[tuple[int, list[Cell]]]:
        yield -1, [from_python(name) for name in self._frame.columns]
        columns = (column.to_numpy() if column.dtype == "float32" else column for _, column in self._frame.items())
        for number, values in enumerate(zip(*columns, strict=True)):
            row = [_cell(value) for value in values]
            if row.count("") < len(row):
                yield number, row


def plant_from_frames(
    frames: Mapping[str, Any], settings: Any, name: str, time_unit: str | None, columns: ColumnNames | None
) -> Plant:
    """See `Plant.from_frames`."""
    if isinstance(settings, Settings):
        settings = settings.given()
    if isinstance(settings, Mapping | pd.Series):
        settings = pd.DataFrame(_setting_rows(dict(settings)), columns=["setting", "value"], dtype=object)
    source = Source("the DataFrames", PLANT_SCHEMAS)
    for table, frame in {**frames, "settings": settings}.items():
        if isinstance(frame, pd.DataFrame):
            source.add(table, lambda table=table, frame=frame: Frame(table, frame))
        elif frame is not None:
            raise InputError(Fault(table, f"it is a {type(frame).__name__}", "Give a pandas DataFrame."))
    return plant_from(source, name, time_unit, columns)


def plant_to_frames(plant: Plant) -> dict[str, pd.DataFrame]:
    """See `Plant.to_frames`."""
    sheets = plant_sheets(plant, as_float_if_exact)
    return {sheet.name: pd.DataFrame(list(sheet.rows), columns=list(sheet.header)) for sheet in sheets}


def _setting_rows(settings: dict[Any, Any]) -> list[tuple[Any, Any]]:
    """A dict of settings as the rows of their table, in which groups and headers are text."""
    rows = []
    for key, value in settings.items():
        if setting_name(key) in ("together", "apart") and value is not None:
            value = write_groups(parse_groups(value, str(key)))
        elif isinstance(value, Mapping):
            value = "; ".join(f"{column}={header}" for column, header in value.items())
        rows.append((key, value))
    return rows


def _cell(value: Any) -> Cell:
    if isinstance(value, np.floating):
        value = float(str(value))  # a 32-bit 0.1 is still one tenth
    elif isinstance(value, np.generic):
        value = pd.Timedelta(value) if isinstance(value, np.timedelta64) else value.item()
    missing = value is pd.NA or value is pd.NaT or (isinstance(value, float) and math.isnan(value))
    return "" if missing else from_python(value)
