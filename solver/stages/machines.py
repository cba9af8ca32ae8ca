"""Stage 1: how many machines of each type (Eq. 1), and which units go to which of them."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from ...instances.errors import Fault, InputError, quote
from ...instances.model.natural import natural
from ...instances.model.plant import Plant
from ...instances.model.products import Operation, Product
from ...instances.model.validation import MAX_MACHINES
from .clock import timely
from .lots import Lot
from .names import Names
from .preparation import MachineCount
from .required import required
from .sharing import Job, share_work

MAX_LOT_OPERATIONS = 2_000_000

Shares = dict[str, list[tuple[Fraction, str]]]  # of one product, by type: where each share ends, and its machine


@dataclass(frozen=True)
class Assignment:
    """What Stage 1 makes of a plant."""

    machines: tuple[MachineCount, ...]
    lots: tuple[Lot, ...]
    warnings: tuple[str, ...] = ()


def assign_machines(plant: Plant) -> Assignment:
    """Count the machines, share the work among identical ones, and cut the products into lots."""
    products = sorted(plant.products, key=lambda product: natural(product.id))
    visitors = _visitors(products)
    counts = _count_machines(plant, visitors)

    shares: dict[str, Shares] = defaultdict(dict)
    for count in counts:
        if count.ids != (count.type,):
            for product, end, machine in _share(count, visitors[count.type]):
                shares[product].setdefault(count.type, []).append((end, machine))
    speedups = {count.type: count.count for count in counts if count.simultaneous and count.count > 1}
    lots = _cut_into_lots(products, shares, speedups)

    idle = sorted((kind.id for kind in plant.machines if kind.id not in visitors), key=natural)
    warnings = (f"Machine types that no product visits are left out: {listed(idle)}.",) if idle else ()
    return Assignment(counts, lots, warnings)


def listed(names: Sequence[str], most: int = 8) -> str:
    """Names for a message, which stays short however many there are."""
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(quote, names[:most])) + rest


def _visitors(products: Sequence[Product]) -> dict[str, list[tuple[Product, Fraction]]]:
    """For each type, the products that visit it, each with the time of a unit over all its visits."""
    visitors = defaultdict(list)
    for product in timely(products):
        times: dict[str, Fraction] = {}
        for step in product.operations:
            times[step.machine] = times[step.machine] + step.time if step.machine in times else step.time
        for kind, time in times.items():
            visitors[kind].append((product, time))
    return visitors


def _count_machines(plant: Plant, visitors: dict[str, list[tuple[Product, Fraction]]]) -> tuple[MachineCount, ...]:
    """Eq. 1 for each type that is visited. The limit is checked before any machine is named."""
    described = {kind.id: kind for kind in plant.machines}
    counts = []
    for name in timely(sorted(visitors, key=natural)):
        kind = described[name]
        capacity = kind.capacity or required(plant, "horizon")
        workload = sum((product.demand * time for product, time in visitors[name]), Fraction(0))
        counts.append(
            MachineCount(
                type=name,
                workload=workload,
                capacity=capacity,
                needed=max(1, math.ceil(workload / capacity)),
                present=kind.present,
                ids=(name,),
                simultaneous=kind.simultaneous,
            )
        )
    _refuse_too_many(counts)
    names = Names(described)
    return tuple(c if _nodes(c) == 1 else replace(c, ids=names.numbered(c.type, c.count)) for c in counts)


def _nodes(count: MachineCount) -> int:
    return 1 if count.simultaneous else count.count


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


def _share(count: MachineCount, visitors: list[tuple[Product, Fraction]]) -> Iterator[tuple[str, Fraction, str]]:
    """Fig. 2, with products by family and then by falling workload: each share's product, end and machine."""
    ordered = sorted(visitors, key=lambda visit: visit[0].demand * visit[1], reverse=True)
    families = {family: natural(family) for family in {product.family or "" for product, _ in ordered}}
    ordered.sort(key=lambda visit: (not visit[0].family, families[visit[0].family or ""]))
    jobs = [Job(product.demand, time) for product, time in ordered]
    for job, machine, end in timely(share_work(jobs, len(count.ids), count.capacity)):
        yield ordered[job][0].id, end, count.ids[machine]


def _cut_into_lots(products: Sequence[Product], shares: dict[str, Shares], speedups: dict[str, int]) -> tuple[Lot, ...]:
    """Lay each type's shares along a product's demand, and cut wherever any share ends."""
    ends = [sorted({p.demand, *(end for own in shares[p.id].values() for end, _ in own)}) for p in timely(products)]
    total = sum(len(cuts) * len(product.operations) for product, cuts in zip(products, ends, strict=True))
    if total > MAX_LOT_OPERATIONS:
        cause = f"the lots have {total:,} operations among them, over the limit of {MAX_LOT_OPERATIONS:,}"
        raise InputError(Fault("operations", cause, "Check that the horizon is in the unit of the operations' times."))

    names, lots = Names(product.id for product in products), []
    for product, cuts in zip(products, ends, strict=True):
        ids = (product.id,) if len(cuts) == 1 else names.numbered(product.id, len(cuts))
        for name, begin, end in timely(zip(ids, [Fraction(0), *cuts], cuts, strict=False)):
            machines = {kind: own[bisect_left(own, (end,))][1] for kind, own in shares[product.id].items()}
            steps = tuple(_on_machine(step, machines, speedups) for step in product.operations)
            lots.append(Lot(name, product.id, end - begin, steps, product.transport_cost, product.family))
    return tuple(lots)


def _on_machine(step: Operation, machines: dict[str, str], speedups: dict[str, int]) -> Operation:
    if step.machine in machines:
        return Operation(machines[step.machine], step.time, step.after, step.operator_time)
    if step.machine in speedups:
        return Operation(step.machine, step.time / speedups[step.machine], step.after, step.operator_time)
    return step
