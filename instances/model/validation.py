"""The rules that every problem keeps, whether it comes from a file, from the stages or from a user's script."""

import graphlib
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import asdict, replace
from fractions import Fraction
from typing import Any

from ..errors import Fault, Faults, InputError, did_you_mean, quote
from .groups import is_list, parse_groups, parse_id, resolve_groups
from .limits import Limits, complete_limits
from .machine import Machine
from .numbers import NumberError, check_common_denominator, parse_number, to_fraction
from .settings import LEAST_LIMITS, Settings, parse_settings, parse_sharing

MAX_MACHINES = 2000


def checked_fields(given: Mapping[str, Any]) -> dict[str, Any]:
    """A problem's fields in their exact types, with its limits completed. Raises every fault that it finds."""
    fields: dict[str, Any] = {}
    chosen = Settings()
    with Faults() as faults:

        def check(name: str, parse: Callable[..., object], **options: Any) -> None:
            with faults.gather():
                fields[name] = parse(given[name], name, **options)

        check("name", parse_id)
        check("cycle_time", parse_number, positive=True)
        check("station_cost", parse_number)
        check("sharing", parse_sharing)
        with faults.gather():
            chosen = chosen_limits(given["limits"])
        types = _check_machines(given["machines"], fields, faults)
        if types:
            check("precedence", _precedence, ids=types)
            check("transport", _transport, ids=types)
            with faults.gather():
                together, apart = (tuple(dict.fromkeys(parse_groups(given[r], r))) for r in ("together", "apart"))
                fields["together"], fields["apart"] = resolve_groups(types, together, apart)
                fields["chosen_groups"] = Settings(together=together, apart=apart)

    times = [machine.time for machine in fields["machines"]]
    check_common_denominator([fields["cycle_time"], *times], "times")
    check_common_denominator([fields["station_cost"], *(cost for _, _, cost in fields["transport"])], "costs")
    fields["limits"] = complete_limits(replace(chosen, together=fields["together"], apart=fields["apart"]), times)
    fields["chosen_limits"] = chosen
    return fields


def check_machine_count(count: int, place: str) -> None:
    """Refuse a problem of no machines, or of too many."""
    if not count:
        raise InputError(Fault(place, "there are no machines", "List at least one."))
    if count > MAX_MACHINES:
        cause = f"there are {count:,} machines, over the limit of {MAX_MACHINES:,}"
        raise InputError(Fault(place, cause, "Divide the plant, and solve each part."))


def check_keys(entry: Mapping[Any, object], known: Collection[str], place: str, faults: Faults) -> None:
    """Note each key that is not known: a misspelt one must not pass for one that was left out."""
    for key in entry:
        if key not in known:
            faults.add(place, f"{quote(key)} is not a key", did_you_mean(key, known, f"Use {', '.join(known)}."))


def entries(value: Any, place: str) -> list[Any]:
    """The items of what must be a list. None is an empty one."""
    if value is not None and not is_list(value):
        raise InputError(Fault(place, f"{quote(value)} is not a list", "Put its entries in square brackets."))
    return [] if value is None else list(value)


def chosen_limits(limits: object) -> Settings:
    """The limits that the user chose, from Limits, a dict of some of them, or Settings, whose cell rule counts too."""
    if isinstance(limits, Settings):
        return parse_settings({name: getattr(limits, name) for name in (*LEAST_LIMITS, "cell_rule")}, "limits")
    values = asdict(limits) if isinstance(limits, Limits) else {} if limits is None else limits
    if not isinstance(values, Mapping):
        raise InputError(Fault("limits", f"{quote(limits)} names no limits", 'Write them as {"max_cell_size": 8}.'))
    with Faults() as faults:
        check_keys(values, LEAST_LIMITS, "limits", faults)
    return parse_settings(values, "limits")


def _check_machines(given: Any, fields: dict[str, Any], faults: Faults) -> dict[str, str | None]:
    """Put the machines among the fields. Return the type of each id, also where the time is at fault."""
    types: dict[str, str | None] = {}
    machines: list[Machine] = []
    listed = []
    with faults.gather():
        found = list(given.items()) if isinstance(given, Mapping) else entries(given, "machines")
        check_machine_count(len(found), "machines")
        listed = found
    for number, entry in enumerate(listed, 1):
        with faults.gather():
            place = f"machines, entry {number}"
            name, time, kind = _machine_parts(entry, place)
            name = parse_id(name, f"{place}, id")
            if name in types:
                raise InputError(Fault(place, f"the id {quote(name)} is repeated", "Give each machine its own id."))
            types[name] = None if kind is None else parse_id(kind, f"{place}, type")
            machines.append(Machine(name, parse_number(time, f"machine {quote(name)}, time"), types[name]))
    fields["machines"] = tuple(machines)
    return types


def _machine_parts(entry: Any, place: str) -> tuple[object, object, object]:
    if isinstance(entry, Machine):
        return entry.id, entry.time, entry.type
    if isinstance(entry, Mapping):
        with Faults() as faults:
            check_keys(entry, ("id", "time", "type"), place, faults)
        return entry.get("id"), entry.get("time"), entry.get("type")
    if is_list(entry) and len(parts := list(entry)) in (2, 3):
        return parts[0], parts[1], parts[2] if len(parts) == 3 else None
    raise InputError(Fault(place, f"{quote(entry)} is not a machine", 'Write it as {"id": "saw", "time": 0.1}.'))


def _precedence(given: object, place: str, ids: Collection[str]) -> tuple[tuple[str, str], ...]:
    with Faults() as faults:
        links = _links(given, place, ids, ("saw", "press"), faults)
        arcs = tuple(dict.fromkeys((before, after) for _, before, after, _ in links))
    order: graphlib.TopologicalSorter[str] = graphlib.TopologicalSorter()
    for before, after in arcs:
        order.add(after, before)
    try:
        order.prepare()
    except graphlib.CycleError as error:
        cycle = [quote(machine) for machine in error.args[1]]
        shown = " -> ".join(cycle if len(cycle) <= 20 else [*cycle[:10], "...", *cycle[-5:]])
        raise InputError(Fault(place, f"there is a cycle, {shown}", "Remove one of its arcs.")) from None
    return arcs


def _transport(given: object, place: str, ids: Collection[str]) -> tuple[tuple[str, str, Fraction], ...]:
    """A pair may be listed more than once, and its costs add up. A machine is never in another cell than itself."""
    transport: list[tuple[str, str, Fraction]] = []
    with Faults() as faults:
        for number, one, other, cost in _links(given, place, ids, ("saw", "press", 2.5), faults):
            try:
                transport.append((one, other, to_fraction(cost)))
            except NumberError as error:
                faults.add(f"{place}, entry {number} ({quote(one)} to {quote(other)})", error.cause, error.remedy)
    return tuple(link for link in transport if link[0] != link[1])


def _links(
    given: object, place: str, ids: Collection[str], example: tuple[object, ...], faults: Faults
) -> Iterator[tuple[int, str, str, object]]:
    """Of each entry that is shaped like the example and starts with two known ids: its number, those, its last item."""
    for number, entry in enumerate(entries(given, place), 1):
        items = entry if type(entry) in (tuple, list) else _in_order(entry)
        if len(items) != len(example):
            remedy = f"Write it as [{', '.join(map(quote, example))}]."
            faults.add(f"{place}, entry {number}", f"{quote(entry)} is not a list of {len(example)} items", remedy)
            continue
        one, other = items[0], items[1]
        if type(one) is str and type(other) is str and one in ids and other in ids:  # the usual case, kept quick
            yield number, one, other, items[-1]
            continue
        ends: list[str] = []
        with faults.gather():
            ends = [_known_id(end, f"{place}, entry {number}", ids) for end in (one, other)]
        if ends:
            yield number, ends[0], ends[1], items[-1]


def _in_order(entry: object) -> list[Any]:
    """A set would give an arc a direction by chance."""
    return list(entry) if is_list(entry) and not isinstance(entry, set | frozenset) else []


def _known_id(value: object, place: str, ids: Collection[str]) -> str:
    name = parse_id(value, place)
    if name not in ids:
        remedy = did_you_mean(name, ids, "Add it to the machines, or remove the entry.")
        raise InputError(Fault(place, f"there is no machine {quote(name)}", remedy))
    return name
