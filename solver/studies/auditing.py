"""Whether a run's record and design file say what is true of its problem."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

from ...instances.formats.design_file import parse_design
from ...instances.model.audit import audit, cost
from ...instances.model.design import Design
from ...instances.model.problem import Problem
from ..solving.measuring import PART_SECONDS
from .runs import Record

_IN_BOTH = ("status", "cost", "bound", "gap", "seconds", "engine", "statistics", "root_bound", *PART_SECONDS)
_COLLECTED_IN_BOTH = ("cuts_by_family", "history", "rests_on")


def record_faults(record: Record, document: dict[str, Any], text: str, problems: Sequence[Problem]) -> Iterator[str]:
    """`document` and `text` are the design file's. A plant that was split has a problem for each campaign."""
    for name in (*_IN_BOTH, *_COLLECTED_IN_BOTH):
        kept, written = getattr(record, name), document.get(name)
        if kept != written and (kept or written or name in _IN_BOTH):
            yield f"its record and its design file differ in {name}"
    if any(record.metrics.get(name) != value for name, value in document.get("metrics", {}).items()):
        yield "its record and its design file differ in metrics"
    if not all(value is None or value >= 0 for value in (record.seconds, record.bound, record.root_bound)):
        yield "a time or a bound is below zero"
    if record.root_bound is not None and record.root_bound > (record.bound or 0):
        yield "its root bound is above its bound"
    if record.status in ("optimal", "feasible"):
        saved = parse_design(text)
        yield from _design_faults(record, [saved] if isinstance(saved, Design) else saved, problems)
    elif record.status not in ("infeasible", "unknown") or record.cost is not None or document["cells"]:
        yield f"it has a design or a cost, but the status {record.status}"


def _design_faults(record: Record, designs: Sequence[Design], problems: Sequence[Problem]) -> Iterator[str]:
    pairs = list(zip(problems, designs, strict=True))
    if broken := [rule for pair in pairs for rule in audit(*pair)]:
        yield f"its design is not valid: {'; '.join(broken)}"
        return
    price, bound = float(sum((cost(*pair) for pair in pairs), Fraction(0))), record.bound
    if price != record.cost:
        yield f"its design costs {price}, not {record.cost}"
    elif bound is None or bound > price:
        yield f"its bound {bound} is not one for a design of cost {price}"
    elif (bound == price) != (record.status == "optimal"):
        yield f"it is {record.status} at cost {price}, but its bound is {bound}"
    elif record.gap is None or not math.isclose(record.gap, 1 - bound / price if price else 0, abs_tol=1e-12):
        yield f"its gap {record.gap} is not that of its cost and bound"
    counts = {"cells": len(designs[0].cells), "stations": len(designs[0].stations)} if len(designs) == 1 else {}
    for name, count in counts.items():
        if record.metrics.get(name) != count:
            yield f"its design has {count} {name}, not {record.metrics.get(name)}"
