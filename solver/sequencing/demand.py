"""Bare demands, as a user types them or a program holds them."""

import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from ...instances.errors import Fault, Faults, InputError, quote
from ...instances.model.groups import parse_id
from ...instances.model.numbers import check_common_denominator, parse_number

MAX_PRODUCTS = 10_000
MAX_TEXT = 1_000_000

_EXAMPLE = "Write it as A=6,B=6,C=1"
_ENTRY = re.compile(r'[ \t]*(?:"(?:[^"]|"")*")?[^,;\n]*')

Demand = str | Mapping[Any, Any]


def parse_demand(given: Demand) -> dict[str, Fraction]:
    """From text such as `A=6,B=6,C=1`, a mapping or a pandas Series."""
    if not isinstance(given, str) and not hasattr(given, "items"):
        raise InputError(Fault("demand", f"{quote(given)} names no products", 'Give a dict such as {"A": 6, "B": 1}.'))
    entries = list(_entries(given) if isinstance(given, str) else given.items())
    if len(entries) > MAX_PRODUCTS:
        raise InputError(Fault("demand", f"it has {len(entries):,} products", f"Give at most {MAX_PRODUCTS:,}."))
    demand: dict[str, Fraction] = {}
    with Faults() as faults:
        for name, amount in entries:
            with faults.gather():
                product = parse_id(name, "demand")
                if product in demand:
                    faults.add("demand", f"{quote(product)} is given twice", "Add its demands up.")
                demand[product] = parse_number(amount, f"demand of {quote(product)}")
    if not any(demand.values()):
        raise InputError(Fault("demand", "nothing is demanded", f"{_EXAMPLE}."))
    check_common_denominator(list(demand.values()), "demands")
    return demand


def _entries(text: str) -> Iterator[tuple[str, str]]:
    """Entries lie between commas, semicolons or line ends. A name that holds one goes in double quotes."""
    if len(text) > MAX_TEXT:
        raise InputError(Fault("demand", f"it has {len(text):,} characters", f"Give at most {MAX_TEXT:,}."))
    for entry in (match[0].strip() for match in _ENTRY.finditer(text)):
        name, equals, amount = (part.strip() for part in entry.rpartition("="))
        if len(name) > 1 and name[0] == name[-1] == '"':
            name = name[1:-1].replace('""', '"')
        if equals and name and amount:
            yield name, amount
        elif entry:
            remedy = f"{_EXAMPLE}, with no comma inside a number, and a name that holds one in double quotes."
            raise InputError(Fault("demand", f"{quote(entry)} is not a product with its units", remedy))
