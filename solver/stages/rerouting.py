"""Other lots on the machines of Stage 1."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

from ...instances.errors import Fault, Faults, InputError, quote
from ...instances.model.design import Route
from ...instances.model.numbers import show_number
from .clock import timely
from .lots import Lot, attended
from .machines import Assignment
from .names import Names


def reroute(assignment: Assignment, routed: Iterable[Route]) -> Assignment:
    """The assignment with these lots in place of its own. Those of a product that have one route become one lot.

    Raises `InputError` unless each operation has a machine of its type, each product's units add up to its demand,
    and no machine has more work than it and its operator can do.
    """
    models = {lot.product: lot for lot in assignment.lots}
    type_of = {machine: count.type for count in assignment.machines for machine in count.ids}
    kinds = {product: [machine and type_of[machine] for machine in lot.route] for product, lot in models.items()}
    units_of: dict[str, dict[tuple[str | None, ...], Fraction]] = {product: defaultdict(Fraction) for product in models}
    for product, units, route in timely(routed):
        if units <= 0 or [machine and type_of.get(machine, "") for machine in route] != kinds.get(product):
            cause = f"{show_number(units)} units along {quote(route)} are not a lot of {quote(product)}"
            raise InputError(Fault("lots", cause, "Give some units, and a machine of the right type for each step."))
        units_of[product][tuple(route)] += units

    names, lots = Names(models), list[Lot]()
    for product, own in timely(units_of.items()):
        model, ids = models[product], (product,) if len(own) == 1 else names.numbered(product, len(own))
        for name, (route, units) in zip(ids, own.items(), strict=True):
            visits = zip(model.operations, route, strict=True)
            steps = tuple(step if at in (None, step.machine) else replace(step, machine=at) for step, at in visits)
            lots.append(replace(model, id=name, units=units, operations=steps))
    with Faults() as faults:
        _check_demands(assignment.lots, lots, faults)
        _check_capacities(assignment, lots, faults)
    return replace(assignment, lots=tuple(lots))


def _check_demands(old: Sequence[Lot], new: Sequence[Lot], faults: Faults) -> None:
    lacking: dict[str, Fraction] = defaultdict(Fraction)
    for sign, lots in ((1, old), (-1, new)):
        for lot in lots:
            lacking[lot.product] += sign * lot.units
    for product, units in lacking.items():
        if units:
            cause = (
                f"those of {quote(product)} are {show_number(abs(units))} {'under' if units > 0 else 'over'} its demand"
            )
            faults.add("lots", cause, "Route each unit once.")


def _check_capacities(assignment: Assignment, lots: Sequence[Lot], faults: Faults) -> None:
    running: dict[str, Fraction] = defaultdict(Fraction)
    tended: dict[str, Fraction] = defaultdict(Fraction)
    for lot in timely(lots):
        for step in lot.operations:
            running[step.machine] += lot.units * step.time
            tended[step.machine] += lot.units * attended(step)
    for count in assignment.machines:
        limits = (("machine", running, count.capacity), ("the operator of", tended, count.operator_capacity))
        for machine in count.ids if len(count.ids) > 1 else ():  # a lone machine has the same work on all routes
            for who, work, most in limits:
                if most is not None and work[machine] > most:
                    cause = f"{who} {quote(machine)} has {show_number(work[machine] - most)} more work than it can do"
                    faults.add("lots", cause, "Move some units to another machine of its type.")
