"""Checking a design that the user brings."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from ...decomposition.search import Progress
from ...instances.audit import broken_rules
from ...instances.design import Design
from ...instances.errors import Fault, InputError, within
from ...instances.formats.design_file import parse_design
from ...instances.reading import read_design
from ...instances.text import read_text
from ..evaluation import evaluate
from ..options import Options
from ..result import Result
from ..solving import Interrupted
from ..sources import Source, load
from ..starting import for_campaign, no_stations
from .budget import Part, parts_of, prepared, problem_of

Designs = Design | Sequence[Design] | str | PathLike[str]


@dataclass(frozen=True)
class Check:
    """Every rule that a design breaks or, if there is none, its cost and measures in `result`.

    Cells that got no stations within the time limit have no fault, and a result without a cost. `cells_pass` says
    that any faults are those of the given stations, so that other stations may mend them.
    """

    faults: tuple[str, ...]
    result: Result | None
    cells_pass: bool = True

    @property
    def valid(self) -> bool:
        return self.result is not None and self.result.cost is not None

    def to_dict(self) -> dict[str, Any]:
        """The design file, if there is a result, with `valid` and `faults` beside its keys."""
        document = self.result.to_dict() if self.result else {"format": "ucell-check", "version": 1}
        return document | {"valid": self.valid, "faults": list(self.faults)}


def check(
    source: Source,
    design: Designs,
    *,
    cells_only: bool = False,
    time_limit: float = 600,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
) -> Check:
    """Audit a design, or the one at a path. Cells without stations, or with `cells_only`, get the fewest stations."""
    Options(time_limit=time_limit, seed=seed, progress=progress)
    loaded, given = load(source, {}), as_designs(design)
    whole = prepared(loaded)
    designs = one_for_each(whole, [Design(design.cells) for design in given] if cells_only else given)
    if faults := faults_of(whole, designs):
        return Check(faults, None, cells_pass=not faults_of(whole, [Design(design.cells) for design in designs]))
    try:
        result = evaluate(whole, designs, time_limit=time_limit, seed=seed, progress=progress)
    except Interrupted as interrupt:
        return Check((), interrupt.result)
    refuted = [[part.reason] if part.reason and _is_refuted(part) else [] for part in result.campaigns or [result]]
    return Check(_labelled(refuted), None if any(refuted) else result, cells_pass=not any(refuted))


def as_designs(design: Designs) -> list[Design]:
    """The design, or those of each campaign, read if a path is given."""
    if isinstance(design, str | PathLike):
        return _read_campaigns(Path(design)) or [read_design(design)]
    designs = list(design) if isinstance(design, list | tuple) else [design]
    if not designs or not all(isinstance(each, Design) for each in designs):
        raise InputError(Fault("design", "it is not a design", "Give `result.design`, or the path of a saved one."))
    return [each for each in designs if isinstance(each, Design)]


def one_for_each(whole: Part, designs: list[Design]) -> list[Design]:
    """A design for each campaign. One layout of the whole plant is cut down to the machines of each."""
    parts = parts_of(whole)
    if len(designs) == len(parts):
        return designs
    if len(designs) == 1:
        return [for_campaign(designs[0], problem_of(part)) for part in parts]
    cause = f"it is for {len(designs)} campaigns, and the source has {len(parts)}"
    raise InputError(Fault("design", cause, "Give the settings that it was made with, such as --cycles split."))


def faults_of(whole: Part, designs: Sequence[Design]) -> tuple[str, ...]:
    pairs = zip(parts_of(whole), designs, strict=True)
    return _labelled([broken_rules(problem_of(part), design) for part, design in pairs])


def _labelled(faults: Sequence[Sequence[str]]) -> tuple[str, ...]:
    """The faults of all campaigns in one list."""
    label = "in campaign {}, " if len(faults) > 1 else ""
    return tuple(label.format(number) + fault for number, found in enumerate(faults, 1) for fault in found)


def _is_refuted(result: Result) -> bool:
    return result.design is None and result.reason != no_stations(proven=False)


def _read_campaigns(path: Path) -> list[Design]:
    """The designs in the design file of a plant in campaigns. What is wrong with any other, `read_design` says."""
    try:
        entries = json.loads(read_text(path))["campaigns"] if path.suffix.lower() == ".json" else []
        texts = [json.dumps(entry) for entry in entries]
    except (ValueError, LookupError, TypeError, RecursionError, OSError):
        return []
    designs = []
    for number, text in enumerate(texts, 1):
        with within(f"{path}, campaign {number}"):
            designs.append(parse_design(text))
    return designs
