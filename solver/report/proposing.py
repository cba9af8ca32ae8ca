"""`propose`: the design, then its sequence, then its floor plan, under one deadline."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ...decomposition.model.ledger import Progress
from ...decomposition.runtime.deadline import Deadline
from ...instances.errors import Fault, InputError
from ...instances.model.settings import FLOOR_SETTINGS
from ..floor.run import layout
from ..sequencing import sequence
from ..sequencing.period import check_length
from ..solving.against_today import against_today, measure_today
from ..solving.autosave import Autosave
from ..solving.evaluation import evaluate
from ..solving.options import Options
from ..solving.result import Result
from ..solving.run import Interrupted, solve, warm_up
from ..solving.sources import Loaded, Source, load
from ..solving.supervision import Supervisor
from ..stages.pipeline import prepare
from ..whatif import improve, loosen
from ..whatif.budget import options_and_settings
from ..whatif.checking import Designs, as_designs
from .proposal import Proposal

_SHARE, _SECONDS = 0.35, 80.0  # of the time limit, what is kept back from the design, and at most
_FOR_SEQUENCE = 0.3  # of what the design leaves
_MOMENT = 0.2  # seconds, for a step whose time is already up: it still gives a first answer


def propose(
    source: Source,
    *,
    start: Designs | None = None,
    design: Designs | None = None,
    period: int | None = None,
    rebalance: bool = True,
    time_limit: float = 600,
    autosave: Autosave | None = None,
    **keywords: Any,
) -> Proposal:
    """Do all that the whole report needs: solve, sequence, and lay out the floor. `keywords` are those of `solve`.

    The design is compared with `start`, as by `improve`, or else with today's layout. A `design` is taken as it is,
    without solving. `period` and `rebalance` are those of `sequence`. A part that cannot be had, such as a plan in too
    small a hall, is left out with a remark.

    Ctrl-C raises `Interrupted`, which carries the proposal so far.
    """
    options, settings = options_and_settings(keywords)
    shared = {name: options[name] for name in ("gap", "threads", "seed", "progress") if name in options}
    Options(time_limit=time_limit, **shared)
    check_length(period)
    if start is not None and design is not None:
        raise InputError(Fault("design", "it is taken as it is, so a start has no use", "Give one of the two."))
    saving = autosave or Autosave()
    options |= {"time_limit": time_limit - min(_SHARE * time_limit, _SECONDS)}
    proposal = _designed(load(source, settings), start, design, options, saving)

    def left(share: float) -> dict[str, Any]:
        return shared | {"time_limit": max(share * (time_limit - proposal.seconds), _MOMENT)}

    if proposal.status == "infeasible" and not proposal.interrupted:
        proposal = replace(proposal, advice=loosen(proposal.result, **left(1)))
    elif proposal.result.cost is not None and not proposal.interrupted:
        if proposal.result.preparation:
            chosen = {"period": period, "rebalance": rebalance}
            proposal = _with(proposal, "sequence", sequence, _sequenced, saving, left(_FOR_SEQUENCE) | chosen)
        if not proposal.interrupted:
            floor = {name: settings[name] for name in FLOOR_SETTINGS if name in settings}
            proposal = _with(proposal, "floor plan", layout, _laid_out, saving, left(1) | floor)
    if proposal.interrupted:
        raise Interrupted(proposal)
    return proposal


def _designed(
    loaded: Loaded, start: Designs | None, design: Designs | None, options: dict[str, Any], autosave: Autosave
) -> Proposal:
    try:
        if design is not None:
            given = {name: options[name] for name in ("time_limit", "seed", "progress") if name in options}
            return Proposal(_beside_today(evaluate(loaded, as_designs(design), **given), Options(**given)))
        if start is not None:
            improvement = improve(loaded, start, autosave=autosave.through(Proposal), **options)
            return Proposal(improvement.result, improvement)
        return Proposal(solve(loaded, autosave=autosave.through(Proposal), **options))
    except Interrupted as interrupt:
        return Proposal(interrupt.result)


def _beside_today(result: Result, options: Options) -> Result:
    if not (result.design and result.preparation and result.preparation.today):
        return result
    warm_up(options.progress)
    with Deadline(options.time_limit) as deadline, Supervisor(deadline) as supervisor:
        levelled = prepare(result.preparation.plant) if result.preparation.is_free else result.preparation
        today = measure_today(levelled, int(options.seed), supervisor, options.time_limit)
    result = replace(result, seconds=result.seconds + deadline.elapsed, interrupted=supervisor.interrupted)
    return against_today(result, today)


def _with(
    proposal: Proposal,
    part: str,
    ask: Callable[..., Any],
    add: Callable[[Proposal, Any], Proposal],
    autosave: Autosave,
    options: dict[str, Any],
) -> Proposal:
    """The proposal with the answer to one more question. Whatever stops that, the rest is kept."""
    if listener := options.get("progress"):

        def listen(progress: Progress) -> None:
            listener(replace(progress, seconds=proposal.seconds + progress.seconds))

        options = options | {"progress": listen}
    saving = autosave.through(lambda answer: add(proposal, answer))
    try:
        return add(proposal, ask(replace(proposal.result, today=proposal.before), autosave=saving, **options))
    except Interrupted as interrupt:
        return add(proposal, interrupt.result)
    except KeyboardInterrupt:  # while compiling
        return replace(proposal, result=replace(proposal.result, interrupted=True))
    except InputError as error:
        remarks = (f"There is no {part}: {fault.cause}. {fault.remedy}" for fault in error.faults)
        return replace(proposal, remarks=(*proposal.remarks, *remarks))


def _sequenced(proposal: Proposal, schedule: Any) -> Proposal:
    result = replace(schedule.result, today=proposal.result.today)
    improvement = proposal.improvement and replace(proposal.improvement, result=result)
    return replace(proposal, result=result, improvement=improvement, schedule=schedule)


def _laid_out(proposal: Proposal, laid_out: Any) -> Proposal:
    return replace(proposal, layout=laid_out)
