"""The rules of a floor plan, checked on its rectangles alone. Nothing here is shared with the code that places them."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import networkx as nx
import numpy as np

from .plan import FloorPlan, Metres, Rectangle

_HAIR = 1e-6  # metres

_Named = Sequence[tuple[str, Rectangle]]


def audit_plan(plan: FloorPlan, footprints: Mapping[str, Metres], fixed: Mapping[str, Metres]) -> list[str]:
    """Each rule that the plan breaks, given every machine's length and width, and the corners of the fixed ones."""
    return [*_wrong_machines(plan, footprints, fixed), *_misplaced(plan), *_cut_off(plan), *_wrong_flows(plan)]


def _wrong_machines(plan: FloorPlan, footprints: Mapping[str, Metres], fixed: Mapping[str, Metres]) -> Iterator[str]:
    counts = Counter(machine.id for machine in plan.machines)
    for name in sorted(counts.keys() | footprints.keys()):
        if counts[name] != (name in footprints):
            yield f"machine {name} is placed {counts[name]} times"
    for name, cell, box, *_ in (machine for machine in plan.machines if machine.id in footprints):
        if name in fixed:
            if not np.allclose(box, (*fixed[name], *footprints[name]), 0, _HAIR):
                yield f"machine {name} is not where it is fixed"
        elif not np.allclose(sorted(box[2:]), sorted(footprints[name]), 0, _HAIR):
            yield f"machine {name} has not its footprint"
        elif not any(other.cell == cell and _within(box, other.rectangle) for other in plan.cells):
            yield f"machine {name} is outside its cell"


def _misplaced(plan: FloorPlan) -> Iterator[str]:
    cells = [(cell.name, cell.rectangle) for cell in plan.cells]
    machines = [(f"machine {machine.id}", machine.rectangle) for machine in plan.machines]
    fixed = [named for named, machine in zip(machines, plan.machines, strict=True) if machine.fixed]
    aisles = [(f"aisle {number}", aisle) for number, aisle in enumerate(plan.aisles, 1)]
    for name, box in (*cells, *machines, *aisles):
        if not _within(box, plan.hall):
            yield f"{name} is not inside the hall"
    yield from _overlaps(cells, [*cells, *fixed, *aisles, *plan.obstacles])
    yield from _overlaps(machines, [*machines, *aisles, *plan.obstacles])
    yield from _overlaps(aisles, plan.obstacles)


def _cut_off(plan: FloorPlan) -> Iterator[str]:
    """Two aisles are joined where they have a square of the full width in common."""
    yield from (f"aisle {n} is too narrow" for n, box in enumerate(plan.aisles, 1) if min(box[2:]) < plan.aisle - _HAIR)
    joined = nx.from_numpy_array(_common(plan.aisles, plan.aisles) >= plan.aisle - _HAIR)
    networks = [[plan.aisles[number] for number in component] for component in nx.connected_components(joined)]

    def is_on(point: Metres, aisles: Sequence[Rectangle]) -> bool:
        return any(_within(Rectangle(*point, 0, 0), aisle) for aisle in aisles)

    main = next((aisles for aisles in networks if all(is_on(door.position, aisles) for door in plan.doors)), [])
    if not main:
        yield "the aisles do not join the doors"
    for cell in plan.cells:
        if not (is_on(cell.mouth, [cell.rectangle]) and is_on(cell.mouth, main)):
            yield f"the mouth of {cell.name} cannot be reached"


def _wrong_flows(plan: FloorPlan) -> Iterator[str]:
    drawn = sum(units * (abs(x1 - x0) + abs(y1 - y0)) for (x0, y0), (x1, y1), units in plan.flows)
    if not np.isclose(drawn, plan.cost, rtol=1e-7, atol=0):
        yield f"the flows add up to a travel of {drawn}, not {plan.cost}"


def _within(inner: Rectangle, outer: Rectangle) -> bool:
    starts = inner.x > outer.x - _HAIR and inner.y > outer.y - _HAIR
    ends = inner.x + inner.length - outer.x - outer.length, inner.y + inner.width - outer.y - outer.width
    return starts and max(ends) < _HAIR


def _common(some: Sequence[Rectangle], others: Sequence[Rectangle] | np.ndarray) -> np.ndarray:
    """For each pair, the shorter side of what they have in common, which is negative if they are apart."""
    a, b = np.array(some).reshape(-1, 1, 4), np.array(others).reshape(1, -1, 4)
    return (np.minimum(a[..., :2] + a[..., 2:], b[..., :2] + b[..., 2:]) - np.maximum(a[..., :2], b[..., :2])).min(2)


def _overlaps(some: _Named, others: _Named) -> Iterator[str]:
    boxes = np.array([box for _, box in others])
    for one in some:
        for other in np.flatnonzero(_common([one[1]], boxes) > _HAIR).tolist():
            if one is not others[other]:
                yield f"{one[0]} overlaps {others[other][0]}"
