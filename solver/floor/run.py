"""`layout`: from a plant, a design or a benchmark file to its answer, under one deadline."""

import inspect
from collections.abc import Callable
from dataclasses import replace
from os import PathLike
from typing import Any

from ...decomposition.model.ledger import Progress
from ...decomposition.runtime.cores import usable_cores
from ...instances.errors import Fault, InputError
from ...instances.formats.layouts import Facilities, read_facilities
from ...instances.model.design import Design
from ...instances.model.plant import Plant
from ...instances.model.problem import Problem
from ...instances.model.settings import FLOOR_SETTINGS, Settings, parse_settings
from ...instances.reading import locate, read_design
from ..solving.autosave import Autosave
from ..solving.evaluation import evaluate
from ..solving.options import Options
from ..solving.result import Result
from ..solving.run import Interrupted, prepare_within, solve, unprepared
from ..solving.sources import Part, Source, load
from . import compiling
from .answers import Layout
from .facilities import order_facilities
from .planning import Planner
from .premises import Premises

_SOLVE_OPTIONS = inspect.signature(solve).parameters.keys() - {"source", "settings"}
_SHARE, _SECONDS = 0.3, 60.0  # of the time limit, what is kept back from the design for the plan, and at most
_HURRIED = 0.5  # seconds for the plan of a design whose search was interrupted


def layout(
    source: Source | Result,
    *,
    design: Design | str | PathLike[str] | None = None,
    time_limit: float = 600,
    gap: float = 0,
    threads: int | None = None,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
    autosave: Autosave | None = None,
    **keywords: Any,
) -> Any:
    """Place a design's cells in a hall, each as a U on an aisle, for the least travel. It returns a `Layout`.

    `source` is what `solve` takes, or its result. It is solved first, with the `keywords` of `solve`, unless it comes
    with a `design`. The placing ends at a proof, once it has stopped improving, or when the time is up. It takes every
    core unless `threads` is given. For a file in QAPLIB's format or that of single rows, it returns a `FacilityOrder`.

    Ctrl-C raises `Interrupted`, which carries the answer so far.
    """
    placers = usable_cores() if threads is None else threads
    options = Options(time_limit=time_limit, gap=gap, threads=placers, seed=seed, progress=progress)
    of_search = {name: keywords.pop(name) for name in _SOLVE_OPTIONS & keywords.keys()} | {"threads": threads}
    if facilities := as_facilities(source):
        _refuse(keywords | {"design": design}, "a benchmark file has no use for it")
        answer = order_facilities(facilities, options, autosave or Autosave())
    else:
        answer = _lay_out(source, design, options, autosave or Autosave(), of_search, keywords)
    if answer.interrupted:
        raise Interrupted(answer)
    return answer


def as_facilities(source: object) -> Facilities | None:
    return read_facilities(locate(source)) if isinstance(source, str | PathLike) else None


def _lay_out(
    source: Source | Result,
    design: Design | str | PathLike[str] | None,
    options: Options,
    autosave: Autosave,
    of_search: dict[str, Any],
    settings: dict[str, Any],
) -> Layout:
    floor = parse_settings({name: settings.pop(name) for name in FLOOR_SETTINGS if name in settings})
    seconds = options.time_limit - min(_SHARE * options.time_limit, _SECONDS)
    if isinstance(source, Result):
        _refuse(settings | {"design": design}, "it is for a plant that is yet to be solved")
        whole, spent, given = source.preparation or source.problem, 0.0, None
    else:
        given = read_design(design) if isinstance(design, str | PathLike) else design
        whole, spent = load(source, settings), 0.0
        if isinstance(plant := whole, Plant):
            whole, spent = prepare_within(plant, options.time_limit)
            if whole is None:
                return Layout(result=unprepared(plant, "auto", spent), seconds=spent)
    premises = _premises(whole, floor)  # what it refuses is refused before any search
    compiling.compile_kernels(compiling.for_halls, options.progress)

    shared = {"time_limit": max(seconds - spent, 0.01), "seed": options.seed, "progress": options.progress}
    try:
        if isinstance(source, Result):
            result = replace(source, interrupted=False)
        elif given is None:
            saving = autosave.through(lambda so_far: Layout(result=so_far, seconds=so_far.seconds, interrupted=True))
            result = solve(whole, gap=options.gap, autosave=saving, **shared, **of_search)
        else:
            result = evaluate(whole, given, **shared)
    except Interrupted as interrupt:
        result = interrupt.result
    spent += 0 if isinstance(source, Result) else result.seconds
    if not result.design:
        return Layout(result=result, seconds=spent, interrupted=result.interrupted)
    left = _HURRIED if result.interrupted else max(0.0, options.time_limit - spent)
    answer = Planner(result, premises, options, autosave, spent).run(left)
    return replace(answer, interrupted=answer.interrupted or result.interrupted)


def _premises(whole: Part, floor: Settings) -> Premises:
    if isinstance(whole, Problem):
        return Premises(whole, floor)
    if whole.campaigns:
        cause = f"the plant runs as {len(whole.campaigns)} campaigns, each with cells of its own, so it has no one plan"
        raise InputError(Fault("cycles", cause, "Set cycles to backflow or duplicate."))
    return Premises(whole, whole.plant.settings.updated(floor))


def _refuse(given: dict[str, Any], cause: str) -> None:
    if names := [name for name, value in given.items() if value is not None]:
        raise InputError(*(Fault(name, cause, "Leave it out.") for name in names))
