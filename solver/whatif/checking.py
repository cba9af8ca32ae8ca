"""Checking a design that the user brings."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from typing import Any

from ...decomposition.model.ledger import Progress
from ...instances.errors import InputError
from ...instances.model.audit import broken_rules
from ...instances.model.design import Design
from ...instances.reading import read_design
from ..solving.evaluation import OTHER_ROUTES, evaluate
from ..solving.options import Options
from ..solving.result import Result
from ..solving.run import Interrupted
from ..solving.sources import Part, Source, load, parts_of, prepared, problem_of
from ..solving.starting import as_list, no_stations, one_for_each
from ..stages.pipeline import has_other_routes, on_routes_of
from ..stages.preparation import Preparation
from .outdated import why_outdated

Designs = Design | Sequence[Design] | str | PathLike[str]

_NONE = "there are no cells"
_OWN_ROUTES = "Mend its routes, or solve with the design as the start (--from) to get new ones."


@dataclass(frozen=True)
class Check:
    """Every rule that a design breaks or, if there is none, its cost and measures in `result`.

    Cells that got no stations within the time limit have no fault, and a result without a cost. `cells_pass` says
    that any faults are those of the given stations, so that other stations may mend them. `changes` says why a
    design that once fitted the plant may no longer do so.
    """

    faults: tuple[str, ...]
    result: Result | None
    cells_pass: bool = True
    changes: tuple[str, ...] = ()

    @property
    def valid(self) -> bool:
        return self.result is not None and self.result.cost is not None

    def to_dict(self) -> dict[str, Any]:
        """The design file, if there is a result, with `valid` and `faults` beside its keys."""
        document = self.result.to_dict() if self.result else {"format": "ucell-check", "version": 1}
        return document | {"valid": self.valid, "faults": list(self.faults), "changes": list(self.changes)}


def check(
    source: Source,
    design: Designs,
    *,
    cells_only: bool = False,
    time_limit: float = 600,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
    **settings: Any,
) -> Check:
    """Audit a design, or the one at a path. Cells without stations, or with `cells_only`, get the fewest stations."""
    Options(time_limit=time_limit, seed=seed, progress=progress)
    loaded, given = load(source, settings), as_designs(design)
    whole, unrouted = with_its_routes(prepared(loaded), given[0])
    if unrouted:
        return Check(unrouted, None, cells_pass=False, changes=(_OWN_ROUTES,))
    others = (OTHER_ROUTES,) if isinstance(whole, Preparation) and has_other_routes(whole, given[0]) else ()
    problems = [problem_of(part) for part in parts_of(whole)]
    designs = one_for_each(problems, [replace(design, stations=()) for design in given] if cells_only else given)
    if faults := faults_of(whole, designs):
        cells_pass = not faults_of(whole, [Design(design.cells) for design in designs])
        changes = why_outdated(whole, designs, design) if isinstance(whole, Preparation) else ()
        return Check(faults, None, cells_pass, others or tuple(changes))
    try:
        result = evaluate(whole, designs, time_limit=time_limit, seed=seed, progress=progress)
    except Interrupted as interrupt:
        return Check((), interrupt.result)
    refuted = [[part.reason] if part.reason and _is_refuted(part) else [] for part in result.campaigns or [result]]
    return Check(_labelled(refuted), None if any(refuted) else result, cells_pass=not any(refuted), changes=others)


def with_its_routes(whole: Part, design: Design) -> tuple[Part, tuple[str, ...]]:
    """What the design was made for. If its routes do not fit the plant: the levelled lots, and the faults."""
    try:
        return on_routes_of(whole, design) if isinstance(whole, Preparation) else whole, ()
    except InputError as error:
        return whole, tuple(f"among the lots, {fault.cause}" for fault in error.faults)


def as_designs(design: Designs) -> list[Design]:
    """The design, or those of each campaign, read if a path is given."""
    return as_list(read_design(design) if isinstance(design, str | PathLike) else design, "design")


def faults_of(whole: Part, designs: Sequence[Design]) -> tuple[str, ...]:
    pairs = zip(parts_of(whole), designs, strict=True)
    return _labelled([broken_rules(problem_of(part), design) if design.cells else [_NONE] for part, design in pairs])


def _labelled(faults: Sequence[Sequence[str]]) -> tuple[str, ...]:
    """The faults of all campaigns in one list."""
    label = "in campaign {}, " if len(faults) > 1 else ""
    return tuple(label.format(number) + fault for number, found in enumerate(faults, 1) for fault in found)


def _is_refuted(result: Result) -> bool:
    """Whether the cells that were evaluated are proven to have no stations."""
    return result.design is None and result.reason != no_stations(proven=False)
