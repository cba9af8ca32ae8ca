"""`sequence`: from bare demands or a plant to a schedule, under one deadline."""

import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from os import PathLike
from typing import Any

from ...decomposition.model.ledger import Progress, Standing
from ...decomposition.runtime.deadline import Deadline
from ...instances.errors import Fault, InputError, counted, did_you_mean, quote
from ...instances.model.audit import cost
from ...instances.model.design import Design
from ...instances.model.plant import Plant
from ...instances.model.problem import Problem
from ...instances.reading import read_design
from ..solving.autosave import Autosave
from ..solving.evaluation import evaluate
from ..solving.options import Options
from ..solving.result import Result
from ..solving.run import Interrupted, prepare_within, solve, unprepared
from ..solving.sources import Loaded, Source, load
from ..solving.supervision import Supervisor
from ..stages.preparation import Preparation
from .annealer import compile_kernels
from .demand import Demand, parse_demand
from .levelling import least_maximum
from .period import Period, check_length, choose_period
from .schedule import Schedule
from .search import ImbalanceSearch, LevelSearch, Sequenced
from .workload import Workload

OBJECTIVES = ("squared", "maximum", "imbalance")
_SOLVE_OPTIONS = inspect.signature(solve).parameters.keys() - {"source", "settings"}
_BARE_KEPT, _PLANT_KEPT = 2000, 100  # whole demands of up to so many units are the period as they stand
_SHARE, _SECONDS = 0.2, 20.0  # of the time limit, what is kept back from the design for the sequence, and at most
_TIES_SHARE, _TIES_SECONDS = 0.1, 1.0  # and of the rest, for breaking ties


def sequence(
    source: Source | Result | None = None,
    *,
    demand: Demand | None = None,
    design: Design | str | PathLike[str] | None = None,
    objective: str | None = None,
    period: int | None = None,
    rebalance: bool = True,
    time_limit: float = 600,
    gap: float = 0,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
    autosave: Autosave | None = None,
    **keywords: Any,
) -> Schedule:
    """Choose the order in which to start the units of a period that repeats.

    Give bare `demand`, such as `{"A": 6, "B": 6, "C": 1}`, or a plant, or the result of one. A plant is solved first,
    with the `keywords` of `solve`, unless it comes with a `design`. `objective` is `squared`, `maximum` or, the
    default for a plant, `imbalance`. With that last, machines may change stations unless `rebalance` is false: the
    cells stay, and the stations are no more. `period` is the number of units, to which the demands are scaled.

    Ctrl-C raises `Interrupted`, which carries the schedule so far.
    """
    options = Options(time_limit=time_limit, gap=gap, seed=seed, progress=progress)
    check_length(period)
    objective = _objective(objective, source, demand, design)
    of_search = {name: keywords.pop(name) for name in _SOLVE_OPTIONS & keywords.keys()}
    if keywords and (source is None or isinstance(source, Result)):
        raise InputError(Fault(min(keywords), "it is a setting for a plant that is yet to be solved", "Leave it out."))
    run = partial(_Run, objective, rebalance, options, autosave or Autosave())
    if source is None:
        return run(choose_period(parse_demand("" if demand is None else demand), period, kept_up_to=_BARE_KEPT)).after(
            None, 0.0
        )
    if isinstance(source, Result):
        return run(_period_of(source.preparation or source.problem, period)).after(source, 0.0)

    loaded = load(source, keywords)
    planned = run(_period_of(loaded, period))
    try:
        result = planned.design(loaded, design, of_search)
    except Interrupted as interrupt:
        raise Interrupted(planned.merely_level(interrupt.result)) from None
    return planned.after(result, result.seconds)


def _objective(given: str | None, source: object, demand: object, design: object) -> str:
    if (source is None) == (demand is None):
        cause = "there is nothing to sequence" if source is None else "a plant has its own"
        raise InputError(Fault("demand", cause, "Give either a plant, or bare demands such as A=6,B=6,C=1."))
    if design is not None and (source is None or isinstance(source, Result)):
        raise InputError(Fault("design", "it needs the plant that it is for", "Give that as the source."))
    if given is not None and given not in OBJECTIVES:
        remedy = did_you_mean(given, OBJECTIVES, f"Choose from {', '.join(OBJECTIVES)}.")
        raise InputError(Fault("objective", f"there is no objective {quote(given)}", remedy))
    if source is None and given == "imbalance":
        raise InputError(Fault("objective", "bare demands load no stations", "Give a plant, or squared or maximum."))
    return given or ("squared" if source is None else "imbalance")


def _period_of(loaded: Loaded, length: int | None) -> Period:
    if isinstance(loaded, Problem):
        raise InputError(Fault("source", "it has no products to sequence", "Give a plant's tables, or bare demands."))
    if not isinstance(loaded, Preparation):
        demand = {product.id: product.demand for product in loaded.products}
        return choose_period(demand, length, kept_up_to=_PLANT_KEPT)
    if loaded.campaigns:
        cause = f"the plant runs as {len(loaded.campaigns)} campaigns, whose products are never mixed"
        raise InputError(Fault("cycles", cause, "Set cycles to backflow or duplicate."))
    made = set(loaded.products)  # one campaign has only some of its plant's
    demand = {product.id: product.demand for product in loaded.plant.products if product.id in made}
    return choose_period(demand, length, kept_up_to=_PLANT_KEPT)


@dataclass(frozen=True)
class _Run:
    """One call of `sequence`."""

    objective: str
    rebalance: bool
    options: Options
    autosave: Autosave
    period: Period

    def design(self, loaded: Loaded, given: Design | str | PathLike[str] | None, of_search: dict[str, Any]) -> Result:
        """The user's design, or the best that leaves some time for the sequence."""
        options = self.options
        seconds = options.time_limit - min(_SHARE * options.time_limit, _SECONDS)
        start = read_design(given) if isinstance(given, str | PathLike) else given
        whole, spent = loaded, 0.0
        if isinstance(loaded, Plant):
            whole, spent = prepare_within(loaded, seconds)
            if whole is None:
                return unprepared(loaded, "auto", spent)
        _period_of(whole, 1)  # campaigns are refused before they are solved
        shared = {"time_limit": max(seconds - spent, 0.01), "seed": options.seed, "progress": options.progress}
        if start is None:
            saving = self.autosave.through(self.merely_level)
            result = solve(whole, gap=options.gap, autosave=saving, **shared, **of_search)
        else:
            result = evaluate(whole, start, **shared)
        return replace(result, seconds=result.seconds + spent)

    def merely_level(self, result: Result) -> Schedule:
        """For a result whose own search has not ended, or has found no design."""
        standing = Standing(Fraction(0), Sequenced(result.design, least_maximum(self.period.counts)))
        schedule = self._schedule(result, standing, result.seconds, interrupted=result.interrupted)
        return replace(schedule, status="feasible" if result.design else result.status, exact_bound=None)

    def after(self, result: Result | None, spent: float) -> Schedule:
        """Search for the sequence, in the time that the design has left."""
        options = self.options
        if result and not result.design:
            return self.merely_level(result)
        make_search = self._prepare_search(result, spent)

        def listen(progress: Progress) -> None:
            supervisor.tell(replace(progress, seconds=spent + progress.seconds))

        def schedule_of(standing: Standing[Sequenced], *, interrupted: bool = True) -> Schedule:
            return self._schedule(result, standing, spent + deadline.elapsed, interrupted=interrupted)

        seconds = max(0.0, options.time_limit - spent)
        with Deadline(seconds) as deadline, Supervisor(deadline, options.progress) as supervisor:
            with deadline.part(seconds - min(_TIES_SHARE * seconds, _TIES_SECONDS)) as searching:
                search = make_search(searching, listener=listen)
                self.autosave.follow(search, schedule_of)
                if not searching.passed:
                    supervisor.run(search.run)
            if isinstance(search, ImbalanceSearch) and not deadline.passed:
                supervisor.run(lambda: search.break_ties(deadline))
        schedule = schedule_of(search.standing, interrupted=supervisor.interrupted)
        if schedule.interrupted:
            raise Interrupted(schedule)
        return schedule

    def _prepare_search(self, result: Result | None, spent: float) -> Callable[..., LevelSearch | ImbalanceSearch]:
        options, design = self.options, result and result.design
        if not (result and result.preparation and design and self.objective == "imbalance"):
            return partial(LevelSearch, self.period.counts, self.objective, design)
        with Supervisor(Deadline(math.inf), options.progress) as supervisor:
            remark = f"Sequencing {counted(self.period.length, 'unit')}. From here on, the cost is the imbalance."
            supervisor.tell(Progress(spent, None, None, remark))
            workload = Workload(result.problem, result.preparation.lots, self.period)
            supervisor.run(lambda: compile_kernels(workload, design))
        if supervisor.interrupted:
            raise Interrupted(replace(self.merely_level(result), interrupted=True))
        stations = range(_fewest_stations(result, design), len(design.stations) + 1) if self.rebalance else None
        return partial(ImbalanceSearch, workload, design, stations, seed=int(options.seed), gap=float(options.gap))

    def _schedule(
        self, result: Result | None, standing: Standing[Sequenced], seconds: float, *, interrupted: bool
    ) -> Schedule:
        design, order = standing.solution or (None, ())
        products, rebalanced = self.period.products, bool(result and design != result.design)
        return Schedule(
            status=standing.status,
            objective=self.objective,
            sequence=tuple(products[product] for product in order),
            period=self.period,
            exact_bound=standing.bound,
            seconds=seconds,
            result=_with_stations(result, design) if result and design and rebalanced else result,
            rebalanced=rebalanced,
            interrupted=interrupted,
        )


def _fewest_stations(result: Result, design: Design) -> int:
    """The same cells with fewer stations would cost less, which the result's bound may rule out."""
    problem, least = result.problem, max(1, result.problem.fewest_stations)
    if result.exact_bound is None or not problem.station_cost:
        return least
    return max(least, len(design.stations) - (cost(problem, design) - result.exact_bound) // problem.station_cost)


def _with_stations(result: Result, design: Design) -> Result:
    price = cost(result.problem, design)
    if price != result.exact_cost:
        last = Progress(result.seconds, float(price), result.bound)
        status = "optimal" if price == result.exact_bound else "feasible"
        history = result.history and (*result.history, last)
        result = replace(result, exact_cost=price, status=status, history=history, reason=None)
    return replace(result, design=design).measured()
