"""Stage 1: how many machines of each type (Eq. 1), and which units go to which of them."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from ...instances.errors import Fault, InputError
from ...instances.model.natural import natural
from ...instances.model.plant import Plant
from ...instances.model.products import Operation, Product
from .clock import timely
from .counting import Visitor, count_machines, visitors_by_type
from .horizon import horizon_warnings
from .lots import Lot
from .names import Names, listed
from .preparation import MachineCount
from .setups import setup_warnings, spread_setups
from .sharing import Job
from .tending import share_within_both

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
    products = sorted(spread_setups(plant), key=lambda product: natural(product.id))
    visitors = visitors_by_type(products)
    counts = count_machines(plant, visitors)

    shares: dict[str, Shares] = defaultdict(dict)
    for count in counts:
        if len(count.ids) > 1:
            for product, end, machine in _share(count, visitors[count.type]):
                shares[product].setdefault(count.type, []).append((end, machine))
    lots = _cut_into_lots(products, shares, counts)

    idle = sorted((kind.id for kind in plant.machines if kind.id not in visitors), key=natural)
    warnings = horizon_warnings(plant) + setup_warnings(plant)
    warnings += (f"Machine types that no product visits are left out: {listed(idle)}.",) if idle else ()
    return Assignment(counts, lots, warnings)


def _share(count: MachineCount, visitors: list[Visitor]) -> Iterator[tuple[str, Fraction, str]]:
    """Fig. 2, with products by family and then by falling workload: each share's product, end and machine."""
    ordered = sorted(visitors, key=lambda visit: visit.product.demand * visit.time, reverse=True)
    families = {family: natural(family) for family in {product.family or "" for product, _, _ in ordered}}
    ordered.sort(key=lambda visit: (not visit.product.family, families[visit.product.family or ""]))
    jobs = [Job(visit.product.demand, visit.time) for visit in ordered]
    tending = [visit.operator_time for visit in ordered]
    for job, machine, end in share_within_both(jobs, tending, len(count.ids), count.capacity, count.operator_capacity):
        yield ordered[job].product.id, end, count.ids[machine]


def _cut_into_lots(
    products: Sequence[Product], shares: dict[str, Shares], counts: Sequence[MachineCount]
) -> tuple[Lot, ...]:
    """Lay each type's shares along a product's demand, and cut wherever any share ends."""
    ends = [sorted({p.demand, *(end for own in shares[p.id].values() for end, _ in own)}) for p in timely(products)]
    total = sum(len(cuts) * len(product.operations) for product, cuts in zip(products, ends, strict=True))
    if total > MAX_LOT_OPERATIONS:
        cause = f"the lots have {total:,} operations among them, over the limit of {MAX_LOT_OPERATIONS:,}"
        raise InputError(Fault("operations", cause, "Check that the horizon is in the unit of the operations' times."))

    speedups = {count.type: count.count for count in counts if count.simultaneous and count.count > 1}
    roles = [frozenset(count.type for count in counts if count.role == role) for role in ("shared", "outside")]
    names, lots = Names(product.id for product in products), []
    for product, cuts in zip(products, ends, strict=True):
        away = [types.intersection(step.machine for step in product.operations) if types else types for types in roles]
        ids = (product.id,) if len(cuts) == 1 else names.numbered(product.id, len(cuts))
        for name, begin, end in timely(zip(ids, [Fraction(0), *cuts], cuts, strict=False)):
            machines = {kind: own[bisect_left(own, (end,))][1] for kind, own in shares[product.id].items()}
            steps = tuple(_on_machine(step, machines, speedups) for step in product.operations)
            lots.append(Lot(name, product.id, end - begin, steps, product.transport_cost, product.family, *away))
    return tuple(lots)


def _on_machine(step: Operation, machines: dict[str, str], speedups: dict[str, int]) -> Operation:
    if step.machine in machines:
        return Operation(machines[step.machine], step.time, step.after, step.operator_time)
    if step.machine in speedups:
        return Operation(step.machine, step.time / speedups[step.machine], step.after, step.operator_time)
    return step
