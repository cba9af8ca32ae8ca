"""Why a design that once fitted a plant no longer does."""

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from os import PathLike

from ...instances.errors import InputError
from ...instances.model.audit import broken_rules
from ...instances.model.design import Design
from ...instances.reading import locate
from ...instances.text import read_text
from ..solving.sources import parts_of, problem_of
from ..stages.drift import changed_types, is_of_first_revision
from ..stages.pipeline import prepare
from ..stages.preparation import Preparation

_MOST_TYPES = 4
_SETUPS = (
    "Set-ups are now counted, and without them its machines and loads would fit. "
    "If the plant's times already include them, set setups to ignore."
)
_ORDER = (
    "lost part of a route's order where routings loop or disagree. That order now holds, so the stations must change. "
    "Solve with the design as the start (--from) to keep what can be kept."
)


def why_outdated(plant: Preparation, designs: Sequence[Design], origin: object) -> Iterator[str]:
    """What has changed since the designs, which break rules, were made. `origin` may be the path of their file."""
    changes, early = _stored_facts(plant, origin)
    if changes:
        rest = f"; and {len(changes) - _MOST_TYPES:,} more" if changes[_MOST_TYPES:] else ""
        yield f"It was made from other data, or another reading of them: {'; '.join(changes[:_MOST_TYPES])}{rest}."
    if _misfits(plant, designs) and _fits_without_setups(plant, designs):
        yield _SETUPS
    if plant.backflow and early is not False and _is_out_of_order(plant, designs[0]):
        yield f"Release 2311026, {'which made it' if early else 'if it made this design'}, {_ORDER}"


def _stored_facts(plant: Preparation, origin: object) -> tuple[list[str], bool | None]:
    """The types that changed, and whether the first release made the design, as far as a design file tells."""
    if isinstance(origin, str | PathLike):
        # These keys only report on a run, so a file that lacks them or has them edited is still a design.
        with suppress(ValueError, LookupError, TypeError, AttributeError, ArithmeticError):
            if (path := locate(origin)).suffix.lower() == ".json" and path.is_file():
                document = json.loads(read_text(path))
                return changed_types(document, plant), is_of_first_revision(document)
    return [], None


def _fits_without_setups(plant: Preparation, designs: Sequence[Design]) -> bool:
    steps = (step for product in plant.plant.products for step in product.operations)
    if plant.plant.settings.setups == "ignore" or not any(step.setup_time for step in steps):
        return False
    try:
        without = prepare(plant.plant, setups="ignore")
    except InputError:  # a group may name a machine that only set-ups call for
        return False
    return len(parts_of(without)) == len(designs) and not any(_misfits(without, designs))


def _misfits(plant: Preparation, designs: Sequence[Design]) -> list[str]:
    """The rules that are broken, apart from the order along the U."""
    problems = (replace(problem_of(part), precedence=()) for part in parts_of(plant))
    return [fault for problem, design in zip(problems, designs, strict=True) for fault in broken_rules(problem, design)]


def _is_out_of_order(plant: Preparation, design: Design) -> bool:
    return len(broken_rules(plant.problem, design)) > len(_misfits(plant, [design]))
