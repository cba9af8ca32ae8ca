"""`solve`: from a problem to an audited result, under one deadline."""

import os
import time
from collections.abc import Callable

from ..decomposition.deadline import Deadline
from ..decomposition.search import Progress, Search
from ..instances.design import Design
from ..instances.problem import Problem
from .methods import find_method
from .result import Result


def solve(
    source: Problem,
    *,
    time_limit: float = 600,
    method: str = "auto",
    engine: str = "auto",
    gap: float = 0,
    threads: int | None = None,
    seed: int = 0,
    start: Design | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Design the cells and stations, and prove how good the design is."""
    run = find_method(method)
    began = time.perf_counter()
    with Deadline(time_limit) as deadline:
        threads = threads or min(2, os.cpu_count() or 1)
        search = Search(source, deadline, engine=engine, threads=threads, seed=seed, gap=gap, listener=progress)
        if start:
            search.offer(start)
        run(search)
    return Result(
        problem=source,
        status=search.status,
        design=search.design,
        exact_cost=search.cost,
        exact_bound=None if search.infeasible else search.bound,
        seconds=time.perf_counter() - began,
        method=method,
        engine=search.engine_used,
        reason=search.reason,
        statistics=dict(search.statistics),
        history=tuple(search.history),
    )
