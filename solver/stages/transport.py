"""What it costs to put two machines in different cells (Eq. 6)."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import networkx as nx
import numpy as np

from .clock import timely
from .exact import common_scale, scaled
from .lots import Lot


def transport_costs(machines: Sequence[str], lots: Sequence[Lot], rule: str) -> tuple[tuple[str, str, Fraction], ...]:
    """Each pair of machines that has a cost, once. The rule is `pairs` or `moves`."""
    number = {machine: index for index, machine in enumerate(machines)}
    prices = [lot.transport_cost * lot.units for lot in lots]
    scale = common_scale(prices)
    amounts = [scaled(price, scale) for price in timely(prices)]
    ceiling = sum(amount * (1 + len(lot.moves)) for lot, amount in zip(lots, amounts, strict=True))
    small = isinstance(ceiling, int) and ceiling < 2**63  # otherwise Python's numbers, which cannot overflow
    totals = np.zeros((len(machines), len(machines)), np.int64 if small else object)
    for lot, amount in timely(zip(lots, amounts, strict=True)):
        if rule == "moves":
            for source, target in lot.moves:
                a, b = sorted((number[source], number[target]))
                totals[a, b] += amount
        else:
            for group in _connected(lot):
                members = np.array([number[machine] for machine in group], int)
                totals[members[:, None], members] += amount
    rows, columns = np.nonzero(np.triu(totals != 0, 1))
    links = timely(zip(rows.tolist(), columns.tolist(), totals[rows, columns].tolist(), strict=True))
    return tuple((machines[a], machines[b], Fraction(total, scale)) for a, b, total in links)


def _connected(lot: Lot) -> Iterator[Sequence[str] | set[str]]:
    """The sets of machines that the lot's graph connects, directions ignored."""
    if is_one_set(lot):
        yield lot.machines
    else:
        for places in nx.connected_components(nx.Graph(lot.trips)):
            yield places.intersection(lot.machines)


def is_one_set(lot: Lot) -> bool:
    """Whether all arcs lead back to the first step, or there are none, as from an incidence matrix."""
    return len({bool(step.after) for step in lot.operations[1:]}) <= 1
