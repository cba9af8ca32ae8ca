"""`solve`: from a plant or a problem to an audited result, under one deadline."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any

from ...decomposition.model.ledger import Progress, Standing
from ...decomposition.model.search import Search
from ...decomposition.runtime.deadline import Deadline
from ...instances.model.design import Design
from ...instances.model.machine import Machine
from ...instances.model.plant import Plant
from ...instances.model.problem import Problem
from ...instances.model.validation import MAX_MACHINES
from ..stages.pipeline import prepare_in_time
from ..stages.preparation import Preparation
from ..wording import counted
from . import methods
from .against_today import against_today, measure_today
from .autosave import Autosave
from .extensions import ExtendedSearch, Extensions
from .fallback import Fallback, load_fallback
from .measuring import measures_of
from .options import Options, ParameterValues, Without
from .result import Result, of_campaigns
from .sources import Part, Source, load, problem_of
from .starting import as_list, begin_from_cells, campaigns_so_far, offer_if_valid, one_for_each
from .supervision import Supervisor
from .today import Today

_POLISH_SHARE, _POLISH_SECONDS = 0.03, 1.0  # of the time left, what is kept back for the polish, and at most
_STAGE_5_SHARE = 0.3  # Stage 5 takes less than this share of what stages 1-3 took


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a search. `result` is what the search would have returned, with the best found so far."""

    def __init__(self, result: Any) -> None:
        super().__init__(f"{result!r} is kept in this exception's `result`")
        self.result = result


def solve(
    source: Source,
    *,
    time_limit: float = 600,
    method: str | methods.Method = "auto",
    engine: str = "auto",
    gap: float = 0,
    threads: int | None = None,
    seed: int = 0,
    start: Design | Sequence[Design] | None = None,
    progress: Callable[[Progress], None] | None = None,
    autosave: Autosave | None = None,
    without: Without = None,
    parameters: ParameterValues = None,
    cuts: Extensions = None,
    pricers: Extensions = None,
    log_cuts: bool = False,
    **settings: Any,
) -> Result:
    """Design the cells and stations, and prove how good the design is.

    `source` is a plant, a problem or a preparation, or a path or bundled name to read; `settings` win over its own.
    The search ends at a proof, within `gap` of one, or after `time_limit` seconds. The result is never worse than a
    valid `start`; of any other, the cells are tried. Without one, the result is set against today's layout, if the
    plant gives it. `progress` is called, from any thread, with each better cost or
    bound and each remark. Nothing is printed. `autosave` keeps its files at the best design so far.

    For experiments, `without` names parts of the decomposition to switch off, and `parameters` sets its parameters.
    `cuts` and `pricers` are functions of your own, and `log_cuts` keeps each cut with its reason in `cut_log`.

    Ctrl-C raises `Interrupted`, a `KeyboardInterrupt` that carries the result so far, so that it also ends a loop.
    """
    options = Options(
        time_limit=time_limit, engine=engine, gap=gap, threads=threads, seed=seed, progress=progress,
        without=without, parameters=parameters, cuts=cuts, pricers=pricers, log_cuts=log_cuts,
    )  # fmt: skip
    starts = [] if start is None else as_list(start, "start")
    loaded = load(source, settings)
    waits_for_lots = method == "p-median" and not isinstance(loaded, Problem)
    found = method if waits_for_lots else methods.find_method(method)
    kernels, falls_back = methods.needs_kernels(method), methods.has_fallback(method)
    name = methods.method_name(method)

    if isinstance(loaded, Plant):  # before compiling, so that what stages 1-3 refuse is refused at once
        whole, spent = prepare_within(loaded, float(time_limit))
        if whole is None:
            return unprepared(loaded, name, spent)
    else:
        whole, spent = loaded, 0.0
    if kernels or starts or (isinstance(whole, Preparation) and (whole.today or whole.is_free)):
        warm_up(progress, whole)
    if falls_back:
        load_fallback(progress)

    with Deadline(max(0.0, float(time_limit) - spent)) as deadline, Supervisor(deadline, progress) as supervisor:
        run = _Run(found, name, kernels, falls_back, options, starts, supervisor, spent, autosave or Autosave())
        result = run.through_stages_4_and_5(whole)
    result = replace(result, seconds=run.elapsed, interrupted=supervisor.interrupted)
    if result.interrupted:
        raise Interrupted(result)
    return result


def prepare_within(plant: Plant, seconds: float) -> tuple[Preparation | None, float]:
    """Stages 1-3, or None if they take longer than this, and the seconds that were spent."""
    with Deadline(seconds) as deadline, Supervisor(deadline) as supervisor:
        preparation = supervisor.run(lambda: prepare_in_time(plant, deadline))
    if supervisor.interrupted:
        raise KeyboardInterrupt
    return preparation, deadline.elapsed


def warm_up(progress: Callable[[Progress], None] | None, source: Source | None = None) -> None:
    """Compile the kernels, or load them from the cache, before any clock starts."""
    from ...decomposition.warmup import compile_kernels

    with Supervisor(Deadline(math.inf), progress) as supervisor:
        supervisor.run(lambda: compile_kernels(lambda text: supervisor.tell(Progress(0.0, None, None, text))))
    if supervisor.interrupted:
        raise KeyboardInterrupt
    if isinstance(source, Preparation) and source.is_free and source.has_choice:
        from ..routing.warmup import run_kernels
        from .compiling import compile_first

        compile_first(run_kernels, "the free routes'", progress)


@dataclass
class _Run:
    """One call of `solve`."""

    method: str | methods.Method
    method_name: str
    polishes: bool  # the polish runs on kernels, which a formulation should not have to wait for
    falls_back: bool
    options: Options
    starts: list[Design]
    supervisor: Supervisor
    spent: float  # seconds, on stages 1-3
    autosave: Autosave

    @property
    def deadline(self) -> Deadline:
        return self.supervisor.deadline

    @property
    def elapsed(self) -> float:
        return self.spent + self.deadline.elapsed

    def through_stages_4_and_5(self, whole: Part) -> Result:
        if isinstance(whole, Problem):
            return self._solve(whole, self._starts_for([whole])[0], self.deadline.remaining, self.autosave)
        kept_back = min(_STAGE_5_SHARE * self.spent, self.deadline.remaining / 2)
        if whole.campaigns:
            return self._solve_campaigns(whole, kept_back)
        [start] = self._starts_for([whole.problem])
        if whole.is_free and whole.has_choice:
            return self._solve_free(whole, start, kept_back)
        return self._solve(whole, start, self.deadline.remaining - kept_back, self.autosave)

    def _solve_free(self, whole: Preparation, start: Design | None, kept_back: float) -> Result:
        from .free_routes import FreeRun

        today, start = self._today_or(start, whole, self.deadline.remaining)
        run = FreeRun(self._search, self.method_name, self.options, self.supervisor, self.elapsed)
        result = run.solve(whole, start, max(0.0, self.deadline.remaining - kept_back), self.spent, self.autosave)
        return against_today(result, today) if today else result

    def _today_or(
        self, start: Design | None, plant: Preparation | None, seconds: float
    ) -> tuple[Today | None, Design | None]:
        """Today's layout, if there is one and no start was given, and what to start from."""
        if self.starts or not (plant and plant.today):
            return None, start
        today = measure_today(plant, int(self.options.seed), self.supervisor, seconds)
        return today, today.design if today.cost is not None and not today.faults else None

    def _starts_for(self, problems: Sequence[Problem]) -> Sequence[Design | None]:
        return one_for_each(problems, self.starts) if self.starts else [None] * len(problems)

    def _solve_campaigns(self, preparation: Preparation, kept_back: float) -> Result:
        """The smallest first, each with an equal share of the time left, so that the largest gets what is not used."""
        campaigns, results = preparation.campaigns, {}
        starts = self._starts_for([campaign.problem for campaign in campaigns])
        for done, index in enumerate(sorted(range(len(campaigns)), key=lambda i: len(campaigns[i].whole.machines))):
            problem = campaigns[index].problem
            remark = f"Campaign {index + 1} of {len(campaigns)}, with {counted(len(problem.machines), 'machine')}."
            self.supervisor.tell(Progress(self.elapsed, None, None, remark))
            seconds = max(0.0, self.deadline.remaining - kept_back) / (len(campaigns) - done)
            autosave = self.autosave.through(partial(campaigns_so_far, preparation, starts, dict(results), index))
            results[index] = self._solve(campaigns[index], starts[index], seconds, autosave)
        return of_campaigns(preparation, [results[index] for index in sorted(results)])

    def _solve(self, part: Part, start: Design | None, seconds: float, autosave: Autosave) -> Result:
        """Stages 4 and 5 for one problem."""
        options, began, remarks = self.options, self.elapsed, []
        problem, preparation = problem_of(part), part if isinstance(part, Preparation) else None

        def listen(progress: Progress) -> None:
            if progress.remark:
                remarks.append(progress.remark)
            self.supervisor.tell(replace(progress, seconds=offset + progress.seconds))

        def result_of(standing: Standing[Design], *, interrupted: bool = True) -> Result:
            """What is saved on the way is read only if the run was cut off, so it says that it was."""
            standing = fallback.behind(standing)
            bound = None if standing.infeasible else standing.bound
            return Result(
                problem=problem,
                status=standing.status,
                design=standing.solution,
                exact_cost=standing.value,
                exact_bound=bound,
                seconds=self.elapsed - began,
                method=self.method_name,
                engine=search.engine_used,
                reason=standing.reason or failure,
                interrupted=interrupted,
                history=tuple(replace(step, seconds=offset + step.seconds) for step in tuple(search.history)),
                remarks=tuple(remarks),
                preparation=preparation,
                **measures_of(search, bound, began),
            ).measured()

        failure, fallback = None, Fallback(problem)
        today, start = self._today_or(start, preparation, seconds)
        offset = self.elapsed  # the search's own clock starts here
        seconds = max(0.0, seconds - (offset - began))
        kept_back = min(_POLISH_SHARE * seconds, _POLISH_SECONDS) if self.polishes else 0
        with self.deadline.part(seconds) as in_all, in_all.part(seconds - kept_back) as searching:
            search = ExtendedSearch(problem, searching, listener=listen, **options.of_search, **options.experiment)
            autosave.follow(search, result_of)
            if start:
                offer_if_valid(search, start)
            if start or not self.deadline.passed:
                if self.falls_back:
                    self.supervisor.run(fallback.find)
                self.supervisor.run(lambda: self._search(search, preparation, start, in_all))
                if failure := self.supervisor.engine_error:
                    search.remark(f"{failure[0].upper()}{failure[1:]}.")
        if search.unused:
            search.remark(f"The search ended without calling your {', '.join(search.unused)}.")
        if remark := fallback.remark(search.standing, self.method_name):
            search.remark(remark)
            remarks.insert(0, remarks.pop())  # a comparison shows the last, and the method's own say more
        result = result_of(search.standing, interrupted=self.supervisor.interrupted)
        return against_today(result, today) if today else result

    def _search(self, search: Search, preparation: Preparation | None, start: Design | None, in_all: Deadline) -> None:
        """Stage 4: the simple proofs, the user's design, the method, and the polish."""
        from ...decomposition.model.obstacles import simple_obstacle

        method = methods.find_method(self.method, preparation)
        if obstacle := simple_obstacle(search.problem):
            search.prove_exhausted(obstacle)
            return
        if start and not search.design:
            begin_from_cells(search, start)
        first, first_cost = search.design, search.cost
        if not search.deadline.passed:
            method(search)
        if first and search.cost == first_cost:
            search.offer(first)  # moving machines for no saving helps nobody
        elif search.design and self.polishes and not in_all.passed:
            from ...decomposition.heuristics.polish import polish

            polish(search, in_all)


def unprepared(plant: Plant, method: str, seconds: float) -> Result:
    """The result for a plant that never became a problem. Its `problem` is a bare list of machine types."""
    types = tuple(Machine(kind.id, Fraction(0)) for kind in plant.machines[:MAX_MACHINES])
    return Result(
        problem=Problem(name=plant.name, machines=types, cycle_time=Fraction(1), station_cost=Fraction(0)),
        status="unknown",
        design=None,
        exact_cost=None,
        exact_bound=None,
        seconds=seconds,
        method=method,
        engine=None,
        reason="the run ended before stages 1-3 were finished",
    )
