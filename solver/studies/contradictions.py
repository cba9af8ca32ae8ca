"""Methods check one another: on one instance, no bound may be above any cost."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from ..solving.measuring import name_extensions
from .execution.running import Batch
from .runs import FALSE_CLAIM, ListedRun, Record, Run, listed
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


def find_contradictions(finished: Iterable[tuple[Run | ListedRun, Record]]) -> list[str]:
    alike: defaultdict[str, list[tuple[ListedRun, Record]]] = defaultdict(list)
    for run, record in finished:
        alike[listed(run).instance].append((listed(run), record))
    return [contradiction for group in alike.values() for contradiction in _among(group)]


def _among(group: list[tuple[ListedRun, Record]]) -> Iterator[str]:
    """No tolerance is needed: the floats were rounded from exact numbers, and rounding keeps their order."""
    witness, cheapest = min(group, key=lambda pair: math.inf if pair[1].cost is None else pair[1].cost)
    for run, record in group:
        own = f". It rests on your {name_extensions(record.rests_on)}" if record.rests_on else ""
        if record.status == FALSE_CLAIM:
            yield f"{run} made a false claim: {record.message}"
        elif cheapest.cost is None:
            continue
        elif record.status == "infeasible":
            yield f"{run} claims that there is no design, but {witness} found one of cost {cheapest.cost}{own}"
        elif record.bound is not None and record.bound > cheapest.cost:
            yield f"the bound {record.bound} of {run} is above the cost {cheapest.cost} of {witness}{own}"
