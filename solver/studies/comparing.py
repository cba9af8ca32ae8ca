"""`compare`: methods side by side."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...instances.model.numbers import parse_count
from .contradictions import checked_table
from .execution.running import Batch, Listener
from .planning import KEYS, check_keys, plan
from .runs import Run
from .sources import find_sources

if TYPE_CHECKING:
    from pandas import DataFrame

_Method = str | Callable[..., None]


def compare(
    sources: Any,
    methods: Iterable[_Method] | Mapping[str, _Method],
    *,
    jobs: int = 1,
    progress: Listener | None = None,
    **options: Any,
) -> "DataFrame":
    """Run each method on each source, each in a fresh process, and return a row for each run.

    A source is a path, a pattern, a bundled name, a Problem or a Plant. A method is a name or a function of your own;
    a dictionary gives each the name that you choose. `options` are those of `solve`, and any settings. `progress` is
    called with news of each run: try `print`. Raises ContradictionError if a bound is above another method's cost.
    """
    jobs = parse_count(jobs, "jobs", least=1)
    batch = Batch(plan_comparison(sources, methods, options), listener=progress)
    batch.complete(jobs)
    return checked_table(batch)


def plan_comparison(sources: object, methods: object, options: Mapping[str, Any]) -> list[Run]:
    check_keys(options, KEYS, "compare")
    return plan(find_sources(sources, Path()), options, {"method": methods}, Path())
