"""`families`: from a matrix or a plant to an audited grouping, under one deadline."""

from collections.abc import Callable
from dataclasses import replace
from os import PathLike
from typing import TYPE_CHECKING, Any

from ...decomposition.model.ledger import Progress, Standing
from ...decomposition.runtime.deadline import Deadline, OutOfTimeError
from ...instances.errors import Fault, InputError, quote
from ...instances.model.design import Design
from ...instances.model.plant import Plant
from ...instances.model.problem import Problem
from ...instances.reading import read_design
from ..solving.autosave import Autosave
from ..solving.options import Options
from ..solving.run import Interrupted
from ..solving.sources import Source, load
from ..solving.supervision import Supervisor
from ..stages.clock import obeying
from .grouping import Blocks, Incidence, cell_faults
from .result import Families
from .sources import incidence_of

if TYPE_CHECKING:
    from .search.formation import Formation

METHODS = ("auto", "heuristic")


def families(
    source: Source,
    *,
    time_limit: float = 600,
    method: str = "auto",
    engine: str = "auto",
    gap: float = 0,
    threads: int | None = None,
    seed: int = 0,
    start: Design | str | PathLike[str] | None = None,
    progress: Callable[[Progress], None] | None = None,
    autosave: Autosave | None = None,
    **settings: Any,
) -> Families:
    """Group machines into cells and products into families, for the greatest grouping efficacy, and prove it.

    `source` is a plant, or the path or bundled name of a plant or a matrix. Limits on cells, `together` and `apart`
    hold only where it or the `settings` give them. The options are those of `solve`, and `method` is `auto`, or
    `heuristic`, which proves nothing. The result is never worse than the cells of a `start` that keeps the rules.
    `progress` gets the efficacy as its `cost`.

    Ctrl-C raises `Interrupted`, which carries the result so far.
    """
    options = Options(time_limit=time_limit, engine=engine, gap=gap, threads=threads, seed=seed, progress=progress)
    if method not in METHODS:
        cause = f"there is no method {quote(method)} for families"
        raise InputError(Fault("method", cause, f"Choose {' or '.join(METHODS)}."))
    plant, first = _plant(source, settings), _starting_design(start)
    incidence, spent = _incidence_within(plant, float(time_limit))
    if incidence is None:
        reason = "the run ended before the machines were counted"
        return Families(incidence=Incidence(plant.name, (), {}), status="unknown", seconds=spent, reason=reason)

    from ..solving.compiling import compile_first
    from .search.formation import Formation
    from .search.method import form, run_each_kernel

    compile_first(run_each_kernel, "the families'", progress)
    with Deadline(max(0.0, float(time_limit) - spent)) as deadline, Supervisor(deadline, progress) as supervisor:

        def listen(news: Progress) -> None:
            supervisor.tell(replace(news, seconds=spent + news.seconds))

        def result_of(standing: Standing[Blocks], *, interrupted: bool = True) -> Families:
            return Families(
                incidence=incidence,
                status=standing.status,
                cells=standing.solution.cells if standing.solution else (),
                families=standing.solution.families if standing.solution else (),
                exact_efficacy=standing.value,
                exact_bound=None if standing.infeasible else standing.bound,
                seconds=spent + deadline.elapsed,
                engine=formation.engine_used,
                reason=standing.reason or supervisor.engine_error,
                interrupted=interrupted,
                statistics=dict(formation.statistics),
            )

        formation = Formation(incidence, deadline, engine=engine, seed=int(seed), gap=float(gap), listener=listen)
        if autosave:
            autosave.follow(formation, result_of)
        if first:
            _begin_from(formation, incidence, first)
        supervisor.run(lambda: form(formation, threads=options.thread_count, proving=method == "auto"))
    result = result_of(formation.standing, interrupted=supervisor.interrupted)
    if result.interrupted:
        raise Interrupted(result)
    return result


def _plant(source: Source, settings: dict[str, Any]) -> Plant:
    loaded = load(source, settings)
    if isinstance(loaded, Problem):
        raise InputError(
            Fault("source", "it has no products to group", "Give an incidence matrix or a plant's tables.")
        )
    return loaded if isinstance(loaded, Plant) else loaded.plant


def _starting_design(start: object) -> Design | None:
    design = read_design(start) if isinstance(start, str | PathLike) else start
    if design is None or isinstance(design, Design):
        return design
    raise InputError(Fault("start", "it is not one design", "Give a grouping's file, or `result.design`."))


def _incidence_within(plant: Plant, seconds: float) -> tuple[Incidence | None, float]:
    """None if Stage 1 takes longer than this; and the seconds that were spent."""
    with Deadline(seconds) as deadline:
        try:
            with obeying(deadline):
                return incidence_of(plant), deadline.elapsed
        except OutOfTimeError:
            return None, deadline.elapsed


def _begin_from(formation: "Formation", incidence: Incidence, start: Design) -> None:
    if faults := cell_faults(incidence, start.cells):
        formation.remark(f"The starting cells are not used: {faults[0]}.")
    else:
        formation.offer_named(start.cells)
