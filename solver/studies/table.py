"""The table of results: a row for each run."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ..solving.measuring import PART_SECONDS, name_extensions
from .runs import AnyRun, ListedRun, Record, Run, listed

if TYPE_CHECKING:
    from pandas import DataFrame

VERDICT = ("status", "cost", "bound", "gap", "seconds")
EFFORT = ("variables", "rows", "nodes", "columns", "cuts")
SHAPE = ("machines", "cells", "stations", "transport_cost")
LINE_MEASURES = ("line_efficiency", "smoothness")
PLANT_MEASURES = ("grouping_efficacy", "group_capability", "total_imbalance", "parts_moved")
MEASURES = (*LINE_MEASURES, *PLANT_MEASURES)
_DETAILS = ("first_design_seconds", "peak_memory_mb", "engine_used", "message", "run")
SEARCH_MEASURES = ("root_bound", "root_gap", *PART_SECONDS)
_FACTS = ("class", "time_limit", "gap_limit")
_TEXT = ("status", "engine_used", "message", "run", "class")

Rows = list[dict[str, Any]]


def finished_runs(runs: Iterable[AnyRun], records: Mapping[str, Record]) -> list[tuple[AnyRun, Record]]:
    return [(run, records[run.fingerprint]) for run in runs if run.fingerprint in records]


def tabulate(runs: list[ListedRun], records: Mapping[str, Record]) -> tuple[list[str], Rows]:
    """The header and the rows: the source, the keys, then what was measured, with methods' own counters last."""
    keys, finished = ["source", *runs[0].keys], finished_runs(runs, records)
    best: dict[str, float] = {}
    for run, record in finished:
        if record.cost is not None:
            best[run.instance] = min(record.cost, best.get(run.instance, record.cost))
    rows = [
        {measured_name(name, keys): value for name, value in _measurements(run, record, best.get(run.instance)).items()}
        | {"source": run.source, **run.facts, **run.keys}
        for run, record in finished
    ]
    measured = (*VERDICT, *EFFORT, *SHAPE, *MEASURES, *_DETAILS, *SEARCH_MEASURES)
    standard = [
        *keys,
        *(measured_name(name, keys) for name in measured),
        *(name for name in _FACTS if name not in keys),
    ]
    return standard + sorted({name for row in rows for name in row}.difference(standard)), rows


def to_frame(runs: Sequence[Run | ListedRun], records: Mapping[str, Record]) -> "DataFrame":
    from pandas import DataFrame

    header, rows = tabulate(list(map(listed, runs)), records)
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
    measured = [measured_name(name, keys) for name in names]
    return table.loc[
        :, keys + [name for name in measured if name == "status" or (name in table and table[name].count())]
    ]


def headline(table: "DataFrame") -> "DataFrame":
    """The columns that a paper would print."""
    return chosen(table, (*VERDICT, "engine_used", *EFFORT, "cells", "stations", *MEASURES, "root_gap", "rests_on"))


def measured_name(name: str, keys: list[str]) -> str:
    """`gap`, `columns` and `cuts` name both a key and something measured. The key keeps the name."""
    return f"final_{name}" if name in keys else name


def _measurements(run: ListedRun, record: Record, best_cost: float | None) -> dict[str, Any]:
    own = {name: getattr(record, name) for name in (*VERDICT, "first_design_seconds", "peak_memory_mb", "message")}
    search = {name: getattr(record, name) for name in ("root_bound", *PART_SECONDS)}
    if record.root_bound is not None and best_cost is not None:
        search["root_gap"] = 1 - record.root_bound / best_cost if best_cost else 0.0
    search["rests_on"] = name_extensions(record.rests_on) or None
    search |= {f"cuts_{family}": count for family, count in record.cuts_by_family.items()}
    known = {name: value for name, value in search.items() if value is not None}
    return record.statistics | record.metrics | known | own | {"engine_used": record.engine, "run": run.fingerprint}
