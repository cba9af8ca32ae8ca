"""`evaluate`: the cost, families and measures of a design that the user brings."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from ...decomposition.model.ledger import Progress
from ...decomposition.runtime.deadline import Deadline
from ...instances.errors import Fault, InputError
from ...instances.model.audit import audit, cost
from ...instances.model.design import Design
from ..stages.pipeline import has_other_routes, on_routes_of
from ..stages.preparation import Preparation
from .options import Options
from .result import Result, of_campaigns
from .run import Interrupted, warm_up
from .sources import Part, Source, load, parts_of, prepared, problem_of
from .starting import as_list, faults_of_cells, staff
from .supervision import Supervisor

OTHER_ROUTES = "It is judged on the levelled routes, but has others. To use those, add --routing free."
_REMEDY = "Mend the design, or solve with it as the start."


def evaluate(
    source: Source,
    design: Design | Sequence[Design],
    *,
    time_limit: float = 600,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
    **settings: Any,
) -> Result:
    """Audit and measure a design without looking for a better one. A plant in campaigns takes one for each.

    A design that breaks rules raises `InputError`, with a fault for each. Cells without stations get the fewest that
    `time_limit` allows, and `reason` says whether fewer might do. Nothing is claimed about other designs: the status
    is `feasible`, or `unknown` if the cells got no stations, and there is no bound.
    """
    Options(time_limit=time_limit, seed=seed, progress=progress)
    whole = prepared(load(source, settings))
    if isinstance(whole, Preparation):
        whole = on_routes_of(whole, as_list(design, "design")[0])
    parts = parts_of(whole)
    designs = _one_for_each(parts, design)
    if not all(design.stations for design in designs):
        warm_up(progress)

    results: list[Result] = []
    with Deadline(float(time_limit)) as deadline, Supervisor(deadline) as supervisor:
        for part, given in zip(parts, designs, strict=True):
            with deadline.part(deadline.remaining / (len(parts) - len(results))) as share:
                results.append(_evaluate(part, given, int(seed), supervisor, share))
    result = of_campaigns(whole, results) if isinstance(whole, Preparation) and whole.campaigns else results[0]
    if supervisor.interrupted:
        raise Interrupted(replace(result, interrupted=True))
    return result


def _one_for_each(parts: Sequence[Part], design: Design | Sequence[Design]) -> list[Design]:
    """The designs, once each is known to break no rule of its problem."""
    checked = as_list(design, "design")
    if len(checked) != len(parts):
        cause = f"{len(checked)} given where the source needs {len(parts)}"
        raise InputError(Fault("design", cause, "Give one design, or for a plant in campaigns one for each."))
    faults = [
        Fault("design" if len(parts) == 1 else f"design of campaign {number}", cause, _REMEDY)
        for number, (part, design) in enumerate(zip(parts, checked, strict=True), 1)
        for cause in (audit if design.stations else faults_of_cells)(problem_of(part), design)
    ]
    if faults and isinstance(parts[0], Preparation) and has_other_routes(parts[0], checked[0]):
        faults[-1] = Fault(faults[-1].place, faults[-1].cause, OTHER_ROUTES)
    if faults:
        raise InputError(*faults)
    return checked


def _evaluate(part: Part, given: Design, seed: int, supervisor: Supervisor, share: Deadline) -> Result:
    problem = problem_of(part)
    design, reason = (given, None) if given.stations else staff(problem, given, seed, supervisor, share)
    return Result(
        problem=problem,
        status="feasible" if design else "unknown",
        design=design and replace(design, routes=given.routes),
        exact_cost=design and cost(problem, design),
        exact_bound=None,
        seconds=share.elapsed,
        method="given",
        engine=None,
        reason=reason,
        preparation=part if isinstance(part, Preparation) else None,
    ).measured()
