"""The table of a paper: a row for each class of instances and each way of solving them."""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from .formats import to_rows
from .table import key_columns, measured_name

if TYPE_CHECKING:
    from pandas import DataFrame

Row = dict[Any, Any]

PROOFS = ("optimal", "infeasible")
CAPTION = (
    "Each seed of an instance counts as an instance. Proven is optimal or infeasible. Seconds are a geometric mean, "
    "shifted by 1 s, in which a run that fails, or ends short of a proof or of the gap asked for, counts at its time "
    "limit. The best and worst seed are the least and greatest such mean of one seed. The root gap is (best cost of "
    "any run on the instance - root bound) / best cost, averaged over the runs that have a root bound. The gap is "
    "(cost - bound) / cost at the end, or 100% without a design, averaged over all runs. Nodes are a geometric mean, "
    "shifted by 10, over the runs that count them. What does not apply is empty."
)

_MEASURES = (
    "instances",
    "proven",
    "mean_seconds",
    "best_seed_seconds",
    "worst_seed_seconds",
    "root_gap",
    "gap",
    "nodes",
)
_NODES_SHIFT = 10


def summarise(table: "DataFrame") -> "DataFrame":
    """A row for each class, and each combination of the keys other than the seed, from a table of runs.

    A class is a generated kind and size, or else a source. `attrs["caption"]` states the conventions, and
    `write_table` prints it.
    """
    from pandas import DataFrame

    keys = [key for key in key_columns(table) if key not in ("source", "seed")]
    groups: defaultdict[tuple[Any, ...], list[Row]] = defaultdict(list)
    for row in to_rows(table):
        groups[row.get("class") or row["source"], *(row[key] for key in keys)].append(row)
    classes = {name: place for place, name in enumerate(dict.fromkeys(values[0] for values in groups))}
    rows = [[*values, *_measures(groups[values])] for values in sorted(groups, key=lambda values: classes[values[0]])]
    measured = [measured_name(name, keys) for name in _MEASURES]
    summary = DataFrame(rows, columns=["class", *keys, *measured]).astype(dict.fromkeys(measured[2:], float))
    summary.attrs["caption"] = CAPTION
    return summary


def mean_seconds(rows: Iterable[Row]) -> float:
    return _shifted_geometric_mean([_counted_seconds(row) for row in rows], 1)


def final_gap(row: Row) -> float:
    """Without a design or a proof, 100%."""
    gap = row.get("final_gap", row.get("gap"))
    return 0 if row["status"] in PROOFS else 1 if gap is None else gap


def _measures(rows: list[Row]) -> list[float | None]:
    by_seed: defaultdict[object, list[Row]] = defaultdict(list)
    for row in rows:
        by_seed[row.get("seed")].append(row)
    seeds = sorted(map(mean_seconds, by_seed.values()))
    root_gaps, nodes = ([row[name] for row in rows if _is_number(row.get(name))] for name in ("root_gap", "nodes"))
    return [
        len(rows),
        sum(row["status"] in PROOFS for row in rows),
        mean_seconds(rows),
        *((seeds[0], seeds[-1]) if len(seeds) > 1 else (None, None)),
        statistics.fmean(root_gaps) if root_gaps else None,
        statistics.fmean(map(final_gap, rows)),
        round(_shifted_geometric_mean(nodes, _NODES_SHIFT)) if nodes else None,
    ]


def _counted_seconds(row: Row) -> float:
    seconds, limit = row["seconds"] or 0, row.get("time_limit") or math.inf
    finished = row["status"] in PROOFS or (
        row["status"] == "feasible" and final_gap(row) <= (row.get("gap_limit") or 0)
    )
    return min(seconds, limit) if finished or limit == math.inf else limit


def _shifted_geometric_mean(values: Sequence[float], shift: float) -> float:
    if min(values) == max(values):  # so that runs which all reach the limit have just that mean
        return values[0]
    return statistics.geometric_mean(value + shift for value in values) - shift


def _is_number(value: object) -> bool:
    """A user's method may put anything among its statistics."""
    return isinstance(value, int | float) and value >= 0
