"""The rules that every plant keeps, whether it comes from tables or from a user's script."""

from collections import Counter
from collections.abc import Callable, Mapping
from fractions import Fraction
from numbers import Integral
from typing import Any, TypeVar, cast

from ..errors import Fault, Faults, InputError, did_you_mean, quote
from .groups import is_list, parse_id
from .hall import (
    MAX_FIXTURES,
    Door,
    Obstacle,
    Position,
    check_positions,
    checked_door,
    checked_obstacle,
    checked_position,
    parse_point,
)
from .numbers import check_common_denominator, parse_count, parse_number, parse_share
from .products import MAX_OPERATIONS, ROLES, MachineType, Operation, Product, Role
from .settings import Settings, parse_choice, parse_settings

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
        fields["obstacles"] = _fixtures(given["obstacles"], Obstacle, checked_obstacle, "obstacles", faults)
        fields["doors"] = _fixtures(given["doors"], Door, checked_door, "doors", faults)
        fields["positions"] = _fixtures(given["positions"], Position, checked_position, "positions", faults)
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
    check_positions(fields["positions"], [machine.id for machine in machines])
    optional = [*(step.operator_time for step in steps), *(step.setup_time for step in steps)]
    check_common_denominator([*(step.time for step in steps), *filter(None, optional)], "times")
    check_common_denominator([product.demand for product in products], "demands")
    check_common_denominator([product.transport_cost for product in products], "transport costs")
    return fields | {"products": tuple(products), "machines": tuple(machines)}


def _items(given: Any, kind: type[T], place: str, *, needed: bool = False) -> tuple[T, ...]:
    items = tuple(given) if is_list(given) else None
    if items is None or not all(isinstance(item, kind) for item in items) or (needed and not items):
        cause = "there are none" if items == () else f"{quote(given)} is not a list of {kind.__name__} objects"
        raise InputError(Fault(place, cause, f"Give a list of {kind.__name__} objects, or use Plant.from_frames."))
    return items


def _fixtures(given: Any, kind: type[T], check: Callable[[T], T], place: str, faults: Faults) -> tuple[T, ...]:
    items = _items(given, kind, place)
    if len(items) > MAX_FIXTURES:
        cause = f"there are {len(items):,}, over the limit of {MAX_FIXTURES:,}"
        raise InputError(Fault(place, cause, "List only those that matter to the layout."))
    checked: list[T] = []
    for item in items:
        with faults.gather():
            checked.append(check(item))
    return tuple(checked)


def _optional(value: object, place: str, *, positive: bool = False) -> Fraction | None:
    return None if value is None else parse_number(value, place, positive=positive)


def _settings(given: object) -> Settings:
    values = given.given() if isinstance(given, Settings) else given
    if not isinstance(values, Mapping):
        raise InputError(Fault("settings", f"{quote(given)} names no settings", 'Write them as {"horizon": 480}.'))
    return parse_settings(values, "settings")


def _machine(machine: MachineType) -> MachineType:
    place = f"machine {quote(machine.id)}"
    if machine.simultaneous not in (True, False):
        raise InputError(Fault(place, f"simultaneous is {quote(machine.simultaneous)}", "Give True or False."))
    x, y = (None, None) if machine.x is None and machine.y is None else parse_point(machine.x, machine.y, place)
    return MachineType(
        parse_id(machine.id, "machines"),
        _optional(machine.capacity, f"{place}, capacity", positive=True),
        None if machine.present is None else parse_count(machine.present, f"{place}, present"),
        bool(machine.simultaneous),
        cast(Role, parse_choice(ROLES, {}, machine.role, f"{place}, role")),
        None if machine.availability is None else parse_share(machine.availability, f"{place}, availability"),
        None if machine.cell is None else parse_id(machine.cell, f"{place}, cell"),
        _optional(machine.length, f"{place}, length", positive=True),
        _optional(machine.width, f"{place}, width", positive=True),
        x,
        y,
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
        _optional(product.lot_size, f"{place}, lot_size", positive=True),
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
        and (operation.setup_time is None or _is_modest(operation.setup_time))
        and (operation.lot_size is None or (_is_modest(operation.lot_size) and bool(operation.lot_size)))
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
        _optional(operation.operator_time, f"{place}, operator_time"),
        _optional(operation.setup_time, f"{place}, setup_time"),
        _optional(operation.lot_size, f"{place}, lot_size", positive=True),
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
