"""Which rows of a table make one line of a plot."""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any

from ..table import key_columns

if TYPE_CHECKING:
    from pandas import DataFrame

Row = dict[Hashable, Any]

# The keys that say how an instance was solved. The others, the seed too, say which instance it was.
SOLVER_KEYS = ("method", "engine", "threads", "gap", "time_limit", "start", "memory_limit", "grace")
_SHORTEST = 1e-3  # seconds, so that ratios and logarithms exist


def varied(table: "DataFrame") -> list[str]:
    """The keys that take several values."""
    return [key for key in key_columns(table) if table[key].nunique(dropna=False) > 1]


def rows_by_name(table: "DataFrame", keys: Sequence[str]) -> dict[str, list[Row]]:
    """The rows with the same values of these keys, under a name that gives the values."""
    groups: defaultdict[str, list[Row]] = defaultdict(list)
    for row in table.to_dict("records"):
        words = (str(row[key]) if key in ("source", "method") else f"{key} = {row[key]}" for key in keys)
        groups[", ".join(words)].append(row)
    return dict(groups)


def times_to_proof(table: "DataFrame") -> dict[str, dict[str, float]]:
    """For each way of solving, the seconds in which it proved each instance optimal or infeasible, or infinity."""
    keys, changing = key_columns(table), varied(table)
    ways = [key for key in keys if key == "method" or (key in SOLVER_KEYS and key in changing)]
    instance = [key for key in keys if key not in SOLVER_KEYS]
    return {
        way: {repr([row[key] for key in instance]): _time_to_proof(row) for row in rows}
        for way, rows in rows_by_name(table, ways).items()
    }


def _time_to_proof(row: Row) -> float:
    return max(row["seconds"], _SHORTEST) if row["status"] in ("optimal", "infeasible") else math.inf
