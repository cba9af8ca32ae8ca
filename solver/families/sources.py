"""The incidence matrix of a plant."""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

from ...instances.errors import Fault, InputError
from ...instances.model.plant import Plant
from ...instances.model.products import MachineType, Operation, Product
from ...instances.model.validation import check_machine_count
from ..stages.graph import combine_routings
from ..stages.machines import assign_machines
from ..stages.parameters import machine_groups
from .grouping import Incidence

MAX_ENTRIES = 10_000_000


def incidence_of(plant: Plant) -> Incidence:
    """The machines and lots that `solve` would work with, so that the cells can be handed to it.

    A matrix is taken as it stands. So is a plant without a horizon, whose machines cannot be counted.
    """
    if _is_matrix(plant):
        return _by_type(plant, [kind.id for kind in plant.machines], ())
    if plant.settings.horizon is None:
        visited = {step.machine for product in plant.products for step in product.operations}
        types = [kind.id for kind in plant.machines if kind.id in visited and kind.role == "cell"]
        return _by_type(plant, types, ["There is no horizon to count the machines by, so each type is one machine."])
    assignment = assign_machines(plant)
    made = combine_routings(assignment, "duplicate") if plant.settings.cycles == "duplicate" else assignment
    type_of = {machine: count.type for count in made.machines for machine in count.ids_in_cells}
    incidence = _checked(plant, type_of, {lot.id: lot.machines for lot in made.lots}, made.warnings)
    return replace(incidence, split={lot.id: lot.product for lot in made.lots if lot.id != lot.product})


def _is_matrix(plant: Plant) -> bool:
    """Whether it says nothing but which product visits which machine."""
    steps = (step for product in plant.products for step in product.operations)
    return (
        plant.settings.horizon == len(plant.products)
        and all(product.demand == 1 for product in plant.products)
        and all(kind == MachineType(kind.id) for kind in plant.machines)
        and all(step == Operation(step.machine, Fraction(1)) for step in steps)
    )


def _by_type(plant: Plant, types: list[str], warnings: Iterable[str]) -> Incidence:
    type_of = dict(zip(types, types, strict=True))

    def visits(product: Product) -> tuple[str, ...]:
        return tuple(dict.fromkeys(step.machine for step in product.operations if step.machine in type_of))

    check_machine_count(len(types), "machines")
    return _checked(plant, type_of, {product.id: visits(product) for product in plant.products}, warnings)


def _checked(
    plant: Plant, type_of: dict[str, str], visits: dict[str, tuple[str, ...]], warnings: Iterable[str]
) -> Incidence:
    if not any(visits.values()):
        cause = "no product visits a machine that may join a cell"
        raise InputError(Fault("machines", cause, "Leave `role` empty for the types that may."))
    if (entries := len(type_of) * len(visits)) > MAX_ENTRIES:
        cause = f"its machines by its products make {entries:,} entries, over the limit of {MAX_ENTRIES:,}"
        raise InputError(Fault(plant.name, cause, "Leave out the rarest products, or group one area at a time."))
    together, apart = machine_groups(plant, type_of)
    rules = replace(plant.settings, together=together, apart=apart)
    return Incidence(plant.name, tuple(type_of), visits, rules, warnings=(*plant.warnings, *warnings))
