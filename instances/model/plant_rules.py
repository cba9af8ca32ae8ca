"""The rules that every plant keeps, whether it comes from tables or from a user's script."""

from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from numbers import Integral
from typing import Any, TypeVar

from ..errors import Fault, Faults, InputError, did_you_mean, quote
from .groups import is_list, parse_id
from .numbers import check_common_denominator, parse_count, parse_number
from .products import MAX_OPERATIONS, MachineType, Operation, Product
from .settings import Settings, parse_settings

T = TypeVar("T")

_MODEST = 10**30  # far inside the limits on numbers


def checked_fields(given: Mapping[str, Any]) -> dict[str, Any]:
    """A plant's fields in their exact types, with its machine types completed. Raises every fault that it finds."""
    fields: dict[str, Any] = {"warnings": tuple(given["warnings"])}
    products: list[Product] = []
    machines: list[MachineType] = []
    with Faults() as faults:
        with faults.gather():
            fields["name"] = parse_id(given["name"], "name")
        with faults.gather():
            fields["settings"] = _settings(given["settings"])
        for machine in _items(given["machines"], MachineType, "machines"):
            with faults.gather():
                machines.append(_machine(machine))
        count = 0
        for product in _items(given["products"], Product, "products", needed=True):
            with faults.gather():
                products.append(_product(product, faults))
                count += len(products[-1].operations)
            if count > MAX_OPERATIONS:
                cause = f"there are more than {MAX_OPERATIONS:,} operations, which is the limit"
                raise InputError(Fault("products", cause, "Divide the plant."))

    used = dict.fromkeys(operation.machine for product in products for operation in product.operations)
    if not used:
        raise InputError(Fault("operations", "there are none", "Give at least one product an operation."))
    machines = machines or [MachineType(name) for name in used]
    _check_ids(products, machines, used)
    steps = [operation for product in products for operation in product.operations]
    check_common_denominator([*(step.time for step in steps), *filter(None, (s.operator_time for s in steps))], "times")
    check_common_denominator([product.demand for product in products], "demands")
    check_common_denominator([product.transport_cost for product in products], "transport costs")
    return fields | {"products": tuple(products), "machines": tuple(machines)}


def _items(given: Any, kind: type[T], place: str, *, needed: bool = False) -> tuple[T, ...]:
    items = tuple(given) if is_list(given) else None
    if items is None or not all(isinstance(item, kind) for item in items) or (needed and not items):
        cause = "there are none" if items == () else f"{quote(given)} is not a list of {kind.__name__} objects"
        raise InputError(Fault(place, cause, f"Give a list of {kind.__name__} objects, or use Plant.from_frames."))
    return items


def _settings(given: object) -> Settings:
    values = given.given() if isinstance(given, Settings) else given
    if not isinstance(values, Mapping):
        raise InputError(Fault("settings", f"{quote(given)} names no settings", 'Write them as {"horizon": 480}.'))
    return parse_settings(values, "settings")


def _machine(machine: MachineType) -> MachineType:
    place = f"machine {quote(machine.id)}"
    if machine.simultaneous not in (True, False):
        raise InputError(Fault(place, f"simultaneous is {quote(machine.simultaneous)}", "Give True or False."))
    return MachineType(
        parse_id(machine.id, "machines"),
        None if machine.capacity is None else parse_number(machine.capacity, f"{place}, capacity", positive=True),
        None if machine.present is None else parse_count(machine.present, f"{place}, present"),
        bool(machine.simultaneous),
    )


def _product(product: Product, faults: Faults) -> Product:
    name = parse_id(product.id, "products")
    place = f"product {quote(name)}"
    operations = list(_items(product.operations, Operation, f"{place}, operations"))  # a matrix's part may have none
    for position, operation in enumerate(operations):
        if not _is_plainly_sound(operation, position):
            with faults.gather():
                operations[position] = _operation(operation, position, f"{place}, operations[{position}]")
    return Product(
        name,
        parse_number(product.demand, f"{place}, demand", positive=True),
        tuple(operations),
        parse_number(product.transport_cost, f"{place}, transport_cost"),
        None if product.family is None else parse_id(product.family, f"{place}, family"),
    )


def _is_plainly_sound(operation: Operation, position: int) -> bool:
    """The usual case, kept quick: a step of a chain, already in its exact types."""
    machine, after = operation.machine, operation.after
    return (
        type(machine) is str
        and machine.isprintable()
        and bool(machine.strip())
        and _is_modest(operation.time)
        and (operation.operator_time is None or _is_modest(operation.operator_time))
        and type(after) is tuple
        and (not after or (len(after) == 1 and type(after[0]) is int and 0 <= after[0] < position))
    )


def _is_modest(number: object) -> bool:
    return type(number) is Fraction and 0 <= number.numerator < _MODEST and number.denominator < _MODEST


def _operation(operation: Operation, position: int, place: str) -> Operation:
    after: tuple[Any, ...] = tuple(operation.after) if is_list(operation.after) else (None,)
    if not all(isinstance(before, Integral) and 0 <= int(before) < position for before in after):
        remedy = "List the positions of earlier operations of the product, counting from 0."
        raise InputError(Fault(place, f"after is {quote(operation.after)}", remedy))
    return Operation(
        parse_id(operation.machine, f"{place}, machine"),
        parse_number(operation.time, f"{place}, time"),
        tuple(sorted(set(map(int, after)))),
        None if operation.operator_time is None else parse_number(operation.operator_time, f"{place}, operator_time"),
    )


def _check_ids(products: list[Product], machines: list[MachineType], used: Mapping[str, None]) -> None:
    known = Counter(machine.id for machine in machines)
    with Faults() as faults:
        for place, counts in (("products", Counter(product.id for product in products)), ("machines", known)):
            for name in (name for name, count in counts.items() if count > 1):
                faults.add(place, f"the id {quote(name)} is repeated", "Give each its own id.")
        for name in (name for name in used if name not in known):
            remedy = did_you_mean(name, known, "Add it to the machines.")
            faults.add("products", f"an operation names machine {quote(name)}, which is not among the machines", remedy)
