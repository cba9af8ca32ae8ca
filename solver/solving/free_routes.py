"""`solve` under `routing = free`: the search over all routings, with the user's method for each set of lots."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from ...decomposition.model.ledger import Progress, Standing
from ...decomposition.model.search import Search
from ...decomposition.runtime.deadline import Deadline
from ...instances.errors import InputError
from ...instances.model.audit import audit
from ...instances.model.design import Design
from ..routing.ledger import Lots, Routed, RouteLedger
from ..routing.search import RouteSearch
from ..stages.pipeline import on_routes_of
from ..stages.preparation import Preparation
from .autosave import Autosave
from .extensions import ExtendedSearch
from .options import Options
from .result import Result
from .starting import offer_if_valid
from .supervision import Supervisor

Stage4 = Callable[[Search, Preparation, Design | None, Deadline], None]

_POLISH_SHARE = 0.03
_SLOW_STAGES, _STAGES_NEEDED = 0.5, 5  # where stages 1-3 take more seconds, other routes need so many times as long


class FreeRun:
    """`offset` is the seconds that the run has taken before the search begins."""

    def __init__(self, stage_4: Stage4, method: str, options: Options, supervisor: Supervisor, offset: float) -> None:
        self._stage_4, self._method, self._options = stage_4, method, options
        self._supervisor, self._offset = supervisor, offset
        self._remarks: list[str] = []

    def solve(
        self, base: Preparation, start: Design | None, seconds: float, spent: float, autosave: Autosave
    ) -> Result:
        """Stages 1-3 took `spent` seconds. Each routing that is tried takes them again, and its audit as long."""
        options, supervisor = self._options, self._supervisor
        with supervisor.deadline.part(seconds) as deadline:
            self._ledger = ledger = RouteLedger(base, deadline, listener=self._listen, **options.of_search)
            autosave.follow(ledger, self._result_of)
            given = start and self._begin_from(start)
            if not start and spent > _SLOW_STAGES and seconds < _STAGES_NEEDED * spent:
                ledger.remark("The time limit is too short to try other routes on this plant.")
                supervisor.run(lambda: self._search_fixed(Lots(base, of_stage_1=True), None, deadline))
            elif not deadline.passed:
                supervisor.run(lambda: RouteSearch(ledger, self._search_fixed).run(given))
        if failure := supervisor.engine_error:
            ledger.remark(f"{failure[0].upper()}{failure[1:]}.")
        result = self._result_of(ledger.standing, interrupted=supervisor.interrupted)
        return replace(result, reason=result.reason or failure)

    def _begin_from(self, start: Design) -> Routed:
        """A valid start is offered at once, so that no deadline can come between the user and their own design."""
        try:
            lots = Lots(on_routes_of(self._ledger.base, start))
        except InputError as error:
            self._ledger.remark(f"The starting design's routes are not used: {error.faults[0].cause}.")
            lots = Lots(self._ledger.base)
        if not audit(lots.problem, start):
            self._ledger.challenge(lots, start)
        return Routed(lots, start)

    def _search_fixed(self, lots: Lots, start: Design | None, deadline: Deadline) -> None:
        """The method's designs are the ledger's too. Its bound holds for these lots alone, so it goes no further."""
        ledger = self._ledger

        def listen(progress: Progress) -> None:
            if progress.remark:
                ledger.remark(progress.remark)
            elif search.design and ledger.would_keep(search.cost or Fraction(0), len(lots.routes)):
                ledger.challenge(lots, search.design)

        with deadline.part(deadline.remaining * (1 - _POLISH_SHARE)) as part:
            search = ExtendedSearch(
                lots.problem,
                part,
                engine=ledger.engine,
                threads=ledger.threads,
                seed=ledger.seed,
                gap=ledger.gap,
                listener=listen,
                **self._options.experiment,
            )
            if start:
                offer_if_valid(search, start)
            self._stage_4(search, lots.preparation, start, deadline)
        ledger.engine_used = (
            ledger.engine_used if ledger.engine_used == "scip" else search.engine_used or ledger.engine_used
        )
        if search.design:
            ledger.challenge(lots, search.design)

    def _listen(self, progress: Progress) -> None:
        if progress.remark in self._remarks:
            return
        if progress.remark:
            self._remarks.append(progress.remark)
        self._supervisor.tell(replace(progress, seconds=self._offset + progress.seconds))

    def _result_of(self, standing: Standing[Routed], *, interrupted: bool = True) -> Result:
        ledger, best = self._ledger, standing.solution
        preparation = best.lots.preparation if best else ledger.base
        bound = None if standing.infeasible else standing.bound
        return Result(
            problem=preparation.problem,
            status=standing.status,
            design=best and best.design,
            exact_cost=standing.value,
            exact_bound=bound,
            seconds=self._offset + ledger.deadline.elapsed,
            method=self._method,
            engine=ledger.engine_used,
            reason=standing.reason,
            interrupted=interrupted,
            statistics=dict(ledger.statistics),
            history=tuple(replace(step, seconds=self._offset + step.seconds) for step in tuple(ledger.history)),
            remarks=tuple(self._remarks),
            preparation=preparation,
            root_bound=None if ledger.root_bound is None or bound is None else float(min(ledger.root_bound, bound)),
        ).measured()
