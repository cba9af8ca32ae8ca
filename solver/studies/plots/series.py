"""Which rows of a table make one line of a plot."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ....instances.errors import Fault, InputError
from ..formats import to_rows
from ..planning import PARAMETER
from ..summary import PROOFS
from ..table import key_columns

if TYPE_CHECKING:
    from pandas import DataFrame

Row = dict[Any, Any]

EXPERIMENT_KEYS = ("without", "parameters", "cuts", "pricers", "log_cuts")
SHORTEST = 1e-3  # seconds, so that ratios and logarithms exist

_SOLVER_KEYS = ("method", "engine", "threads", "gap", "time_limit", "start", "memory_limit", "grace", *EXPERIMENT_KEYS)


def is_solver_key(key: str) -> bool:
    """Whether a key says how an instance was solved. The others, the seed too, say which instance it was."""
    return key in _SOLVER_KEYS or key.startswith(PARAMETER)


def check_columns(table: "DataFrame", *names: str) -> None:
    for name in names:
        if name not in table:
            remedy = f"Choose from {', '.join(map(str, table.columns))}."
            raise InputError(Fault("plot", f'the table has no column "{name}"', remedy))


def varied(table: "DataFrame") -> list[str]:
    """The keys that take several values."""
    return [key for key in key_columns(table) if table[key].nunique(dropna=False) > 1]


def name_of(row: Row, keys: Sequence[str]) -> str:
    given = (key for key in keys if row[key] not in ("", None))
    words = [str(row[key]) if key in ("source", "method") else f"{key} = {row[key]}" for key in given]
    return ", ".join(words) or "default"


def rows_by_name(table: "DataFrame", keys: Sequence[str]) -> dict[str, list[Row]]:
    """The rows with the same values of these keys, under a name that gives the values."""
    groups: defaultdict[str, list[Row]] = defaultdict(list)
    for row in to_rows(table):
        groups[name_of(row, keys)].append(row)
    return dict(groups)


def rows_by_way(table: "DataFrame", but_for: str = "") -> dict[str, list[Row]]:
    """The rows of each way of solving."""
    changing = [key for key in varied(table) if is_solver_key(key) and key != but_for]
    return rows_by_name(table, [key for key in key_columns(table) if key == "method" or key in changing])


def times_to_proof(table: "DataFrame") -> dict[str, dict[str, float]]:
    """For each way of solving, the seconds in which it proved each instance optimal or infeasible, or infinity."""
    instance = [key for key in key_columns(table) if not is_solver_key(key)]
    return {
        way: {repr([row[key] for key in instance]): _time_to_proof(row) for row in rows}
        for way, rows in rows_by_way(table).items()
    }


def _time_to_proof(row: Row) -> float:
    return max(row["seconds"], SHORTEST) if row["status"] in PROOFS else math.inf
