"""`together` and `apart`: from what the user types to groups of machine ids."""

import itertools
import re
from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any, TypeGuard

from ..errors import Fault, Faults, InputError, did_you_mean, quote

Groups = tuple[tuple[str, ...], ...]

_NAME = re.compile(r'[ \t]*(?:"((?:[^"]|"")*)"[ \t]*|([^,;\n]*))([,;\n]|\Z)')


def parse_id(value: object, place: str) -> str:
    """An id is text. A whole number stands for its digits."""
    if isinstance(value, Integral) and not isinstance(value, bool) and int(value).bit_length() < 64:
        return str(value)
    if not isinstance(value, str) or not value.strip():
        cause = "the name is missing" if value is None else f"{quote(value)} is not a name"
        raise InputError(Fault(place, cause, 'Give text in quotes, such as "saw".'))
    if not value.isascii() and re.search("[\ud800-\udfff]", value):
        raise InputError(Fault(place, f"{quote(value)} holds half of a Unicode character", "Type the name again."))
    return str(value)


def is_list(value: object) -> TypeGuard[Iterable[Any]]:
    """Whether a value holds items in a row, as a list, a tuple or an array does."""
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def parse_groups(value: object, place: str) -> Groups:
    """Groups of names from `"A,B; C,D"`, `["A,B", "C,D"]` or `[["A", "B"], ["C", "D"]]`. `["A", "B"]` is one group.

    In text, a name that holds a comma or a semicolon goes in double quotes.
    """
    items = list(value) if is_list(value) else [] if value is None else [value]
    if len(items) > 1 and not any(is_list(item) or (isinstance(item, str) and "," in item) for item in items):
        items = [items]
    groups: list[tuple[str, ...]] = []
    for item in items:
        if isinstance(item, str):
            groups += _split(item)
        else:
            names = item if is_list(item) else [item]
            groups.append(tuple(parse_id(name, place) for name in names))
    return tuple(group for group in groups if group)


def write_groups(groups: Groups) -> str:
    """The text that `parse_groups` turns back into these groups."""

    def written(name: str) -> str:
        return '"' + name.replace('"', '""') + '"' if re.search(r'[,;\n"]|^\s|\s$', name) else name

    return "; ".join(", ".join(map(written, group)) for group in groups)


def resolve_groups(types: Mapping[str, str | None], together: Groups, apart: Groups) -> tuple[Groups, Groups]:
    """The groups with ids only, given each machine's type by its id. A name is an id, or failing that a type.

    Types that are together have all their machines in one cell. Types that are apart never meet, though machines of
    one type still may. A type that is apart all by itself has its machines in different cells.
    """
    members: dict[str, list[str]] = {}
    for machine, kind in types.items():
        if kind is not None:
            members.setdefault(kind, []).append(machine)
    members |= {machine: [machine] for machine in types}

    with Faults() as faults:
        for rule, groups in (("together", together), ("apart", apart)):
            for name in dict.fromkeys(name for group in groups for name in group if name not in members):
                remedy = did_you_mean(name, members, "Name machines by their ids or types, with commas between.")
                faults.add(rule, f"there is no machine or type {quote(name)}", remedy)

    joined = (tuple(dict.fromkeys(machine for name in group for machine in members[name])) for group in together)
    parted = (ids for group in dict.fromkeys(apart) for ids in _kept_apart([members[name] for name in group]))
    return tuple(dict.fromkeys(joined)), tuple(dict.fromkeys(parted))


def cell_mates(together: Groups) -> dict[str, set[str]]:
    """For each machine in a group, all that must share its cell, itself too. Groups that overlap are one."""
    mates: dict[str, set[str]] = {}
    for group in together:
        if group and not mates.get(group[0], set()).issuperset(group):
            merged = set(group).union(*(mates.get(machine, ()) for machine in group))
            mates |= dict.fromkeys(merged, merged)
    return mates


def _kept_apart(sides: list[list[str]]) -> Iterable[tuple[str, ...]]:
    if len(sides) == 1:
        return [tuple(sides[0])]
    if all(len(side) == 1 for side in sides):
        ids = tuple(machine for (machine,) in sides)
        if len(set(ids)) < len(ids):
            cause = f"machine {quote(max(ids, key=ids.count))} cannot be apart from itself"
            raise InputError(Fault("apart", cause, "Name it once in the group."))
        return [ids]
    pairs = (pair for one, other in itertools.combinations(sides, 2) for pair in itertools.product(one, other))
    return (pair for pair in pairs if pair[0] != pair[1])


def _split(text: str) -> list[tuple[str, ...]]:
    groups: list[list[str]] = [[]]
    for match in _NAME.finditer(text):
        quoted, plain, separator = match.groups()
        if name := plain.strip() if quoted is None else quoted.replace('""', '"'):
            groups[-1].append(name)
        if separator != ",":
            groups.append([])
    return [tuple(group) for group in groups]
