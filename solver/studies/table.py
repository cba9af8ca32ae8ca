"""The table of results: a row for each run."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from .runs import Record, Run

if TYPE_CHECKING:
    from pandas import DataFrame

VERDICT = ("status", "cost", "bound", "gap", "seconds")
EFFORT = ("variables", "rows", "nodes", "columns", "cuts")
SHAPE = ("machines", "cells", "stations", "transport_cost")
LINE_MEASURES = ("line_efficiency", "smoothness")
PLANT_MEASURES = ("grouping_efficacy", "group_capability", "total_imbalance", "parts_moved")
MEASURES = (*LINE_MEASURES, *PLANT_MEASURES)
_DETAILS = ("first_design_seconds", "peak_memory_mb", "engine_used", "message", "run")
_TEXT = ("status", "engine_used", "message", "run")

Rows = list[dict[str, Any]]


def finished_runs(runs: Iterable[Run], records: Mapping[str, Record]) -> list[tuple[Run, Record]]:
    return [(run, records[run.fingerprint]) for run in runs if run.fingerprint in records]


def tabulate(runs: list[Run], records: Mapping[str, Record]) -> tuple[list[str], Rows]:
    """The header and the rows: the source, the keys, then what was measured, with methods' own counters last."""
    keys = ["source", *runs[0].keys]
    rows = [
        {"source": run.instance.name, **run.keys}
        | {_measured_name(name, keys): value for name, value in _measurements(run, record).items()}
        for run, record in finished_runs(runs, records)
    ]
    standard = [*keys, *(_measured_name(name, keys) for name in (*VERDICT, *EFFORT, *SHAPE, *MEASURES, *_DETAILS))]
    return standard + sorted({name for row in rows for name in row}.difference(standard)), rows


def to_frame(runs: list[Run], records: Mapping[str, Record]) -> "DataFrame":
    from pandas import DataFrame

    header, rows = tabulate(runs, records)
    table = DataFrame(rows, columns=header)
    numbers = [name for name in header[header.index("status") :] if name not in _TEXT]
    return table.astype({name: float for name in numbers if not table[name].count()})


def key_columns(table: "DataFrame") -> list[str]:
    """The source and the keys: the columns before `status`."""
    names = [str(name) for name in table.columns]
    return names[: names.index("status")]


def chosen(table: "DataFrame", names: Iterable[str]) -> "DataFrame":
    """The keys, and those of these measured columns that hold anything."""
    keys = key_columns(table)
    measured = [_measured_name(name, keys) for name in names]
    return table.loc[:, keys + [name for name in measured if name == "status" or table[name].count()]]


def headline(table: "DataFrame") -> "DataFrame":
    """The columns that a paper would print."""
    return chosen(table, (*VERDICT, "engine_used", *EFFORT, "cells", "stations", *MEASURES))


def _measured_name(name: str, keys: list[str]) -> str:
    """`gap` and `columns` name both a key and something measured. The key keeps the name."""
    return f"final_{name}" if name in keys else name


def _measurements(run: Run, record: Record) -> dict[str, Any]:
    own = {name: getattr(record, name) for name in (*VERDICT, "first_design_seconds", "peak_memory_mb", "message")}
    return record.statistics | record.metrics | own | {"engine_used": record.engine, "run": run.fingerprint}
