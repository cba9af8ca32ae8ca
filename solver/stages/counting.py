"""How many machines of each type the demand needs (Eq. 1)."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from ...instances.errors import Fault, InputError
from ...instances.model.natural import natural
from ...instances.model.plant import Plant
from ...instances.model.products import MachineType, Product
from ...instances.model.validation import MAX_MACHINES
from .clock import timely
from .lots import attended
from .names import Names
from .preparation import MachineCount
from .required import required


class Visitor(NamedTuple):
    """A product at one type: what a unit takes of the machine and of its operator, over all its visits."""

    product: Product
    time: Fraction
    operator_time: Fraction


def visitors_by_type(products: Sequence[Product]) -> dict[str, list[Visitor]]:
    visitors: dict[str, list[Visitor]] = defaultdict(list)
    for product in timely(products):
        for step in product.operations:
            own = visitors[step.machine]
            if own and own[-1].product is product:
                own[-1] = Visitor(product, own[-1].time + step.time, own[-1].operator_time + attended(step))
            else:
                own.append(Visitor(product, step.time, attended(step)))
    return dict(visitors)


def count_machines(plant: Plant, visitors: dict[str, list[Visitor]]) -> tuple[MachineCount, ...]:
    """A count for each type that is visited. The limit is checked before any machine is named."""
    described, shift = {kind.id: kind for kind in plant.machines}, _operator_capacity(plant)
    counts = [_count(plant, described[name], visitors[name], shift) for name in timely(sorted(visitors, key=natural))]
    if not any(count.role == "cell" for count in counts):
        cause = "every type that a product visits is shared or outside, so there is nothing to put in cells"
        raise InputError(Fault("machines", cause, "Leave `role` empty for the types that may join a cell."))
    _refuse_too_many(counts)
    names = Names(described)
    return tuple(c if _nodes(c) <= 1 else replace(c, ids=names.numbered(c.type, c.count)) for c in counts)


def _operator_capacity(plant: Plant) -> Fraction | None:
    """The most work for one operator over the horizon: the capped cycle time, for each unit of the demand."""
    settings = plant.settings
    whole = settings.cycle_time * sum(p.demand for p in plant.products) if settings.cycle_time else settings.horizon
    return whole and whole * (settings.max_load or 1)


def _count(plant: Plant, kind: MachineType, visitors: list[Visitor], shift: Fraction | None) -> MachineCount:
    capacity = (kind.capacity or required(plant, "horizon")) * (kind.availability or 1)
    workload = sum((visitor.product.demand * visitor.time for visitor in visitors), Fraction(0))
    count = MachineCount(
        type=kind.id,
        workload=workload,
        capacity=capacity,
        needed=max(1, math.ceil(workload / capacity)),
        present=kind.present,
        ids=(kind.id,),
        simultaneous=kind.simultaneous,
        role=kind.role,
    )
    if kind.role == "outside":
        return replace(count, needed=0, present=None, ids=())
    if shift is None:
        return count
    fixed, divisible = _operator_work(kind, visitors, workload)
    if kind.role == "shared":
        work = fixed + divisible / (count.count if kind.simultaneous else 1)
        return replace(count, operators=math.ceil(work / shift))
    if plant.settings.cycle_time and not plant.settings.max_load:
        return count  # a cycle time alone asks what these machines can do, and buys none
    manned = math.ceil(divisible / (shift - fixed)) if shift > fixed else 0
    return replace(count, needed=max(count.needed, manned), operator_capacity=shift)


def _operator_work(kind: MachineType, visitors: list[Visitor], workload: Fraction) -> tuple[Fraction, Fraction]:
    """The operator's work that more machines would not divide, and the rest. Only simultaneous ones have the first."""
    if not kind.simultaneous:
        unattended = (v.product.demand * (v.time - v.operator_time) for v in visitors if v.operator_time is not v.time)
        return Fraction(0), workload - sum(unattended)
    steps = [(v.product.demand, step) for v in visitors for step in v.product.operations if step.machine == kind.id]
    fixed = sum((units * step.operator_time for units, step in steps if step.operator_time), Fraction(0))
    return fixed, sum((units * step.time for units, step in steps if step.operator_time is None), Fraction(0))


def _nodes(count: MachineCount) -> int:
    """How many machines of the problem the type becomes."""
    return 0 if count.role != "cell" else 1 if count.simultaneous else count.count


def _refuse_too_many(counts: Sequence[MachineCount]) -> None:
    total, most = sum(map(_nodes, counts)), max(counts, key=_nodes)
    if total <= MAX_MACHINES:
        return
    cause = f"the plant comes to {total:,} machines, over the limit of {MAX_MACHINES:,}"
    if len(counts) > MAX_MACHINES:
        raise InputError(Fault("machines", cause, "Solve one area of the plant at a time."))
    if most.count > most.needed:
        raise InputError(Fault("machines", cause, f'Check `present`, which is {most.present:,} for "{most.type}".'))
    remedy = (
        "The usual cause is a horizon in the wrong unit: it must be in the unit of the operations' times. "
        f'Type "{most.type}" has {float(most.workload):,.10g} of work, and each machine {float(most.capacity):,.10g}.'
    )
    raise InputError(Fault("horizon", cause, remedy))
