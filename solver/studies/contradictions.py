"""Methods check one another: on one instance, no bound may be above any cost."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from .execution.running import Batch
from .runs import FALSE_CLAIM, Record, Run
from .table import finished_runs, to_frame

if TYPE_CHECKING:
    from pandas import DataFrame


class ContradictionError(RuntimeError):
    """A method claimed what an audited design disproves. `table` has the results all the same."""

    def __init__(self, contradictions: list[str], table: "DataFrame") -> None:
        super().__init__(contradictions, table)
        self.contradictions = contradictions
        self.table = table

    def __str__(self) -> str:
        return "\n".join(self.contradictions)


def checked_table(batch: Batch) -> "DataFrame":
    """The table of the finished runs, unless they contradict one another."""
    table = to_frame(batch.runs, batch.records)
    if contradictions := find_contradictions(finished_runs(batch.runs, batch.records)):
        raise ContradictionError(contradictions, table)
    return table


def find_contradictions(finished: Iterable[tuple[Run, Record]]) -> list[str]:
    alike: defaultdict[str, list[tuple[Run, Record]]] = defaultdict(list)
    for run, record in finished:
        alike[run.instance.fingerprint].append((run, record))
    return [contradiction for group in alike.values() for contradiction in _among(group)]


def _among(group: list[tuple[Run, Record]]) -> Iterator[str]:
    """No tolerance is needed: the floats were rounded from exact numbers, and rounding keeps their order."""
    witness, cheapest = min(group, key=lambda pair: math.inf if pair[1].cost is None else pair[1].cost)
    for run, record in group:
        if record.status == FALSE_CLAIM:
            yield f"{run} made a false claim: {record.message}"
        elif cheapest.cost is None:
            continue
        elif record.status == "infeasible":
            yield f"{run} claims that there is no design, but {witness} found one of cost {cheapest.cost}"
        elif record.bound is not None and record.bound > cheapest.cost:
            yield f"the bound {record.bound} of {run} is above the cost {cheapest.cost} of {witness}"
