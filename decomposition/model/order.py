"""Finding an order along the U for stations whose machines are known.

One exists exactly when the stations can be peeled off the mouth one by one, each machine having no ancestor (so it
goes in front), or no descendant (so it goes at the back), left outside its station. Peeling a station never blocks
another, so any that is ready may go next.
"""

from typing import NamedTuple

import numpy as np

from ..runtime.compiled import Ints, Whole, inlined, kernel, step
from .graph import directed, renumbered


class Order(NamedTuple):
    """The precedence as a graph on *sides*: machine m's front is side m, and its back is side count + m.

    A front waits for the fronts of the machine's predecessors, and a back for the backs of its successors.
    """

    starts: Ints
    waiters: Ints
    awaited: Ints


def build_order(count: int, arcs: Ints) -> Order:
    graph = directed(2 * count, np.vstack([arcs, arcs[:, ::-1] + count]))
    return Order(graph.starts, graph.heads, np.bincount(graph.heads, minlength=2 * count).astype(np.int64))


WAITING, OPEN, BLOCKED, READY, FIRST, NEXT, PLACE = range(7)
"""The rows of the scratch array: by side, a stack of sides, by station, a queue of stations, and each station's list
of machines. The last row is the result."""


def scratch_for(count: int) -> Ints:
    return np.zeros((7, 2 * count), np.int64)


def places(order: Order, station_of: Ints) -> Ints:
    """Each machine's place: h on the front of the h-th station, and 2 * machines - 1 - h on its back."""
    scratch = scratch_for(len(station_of))
    if not _peel(order, renumbered(station_of), scratch):
        raise ValueError("the stations have no order along the U")
    return scratch[PLACE, : len(station_of)]


def has_order(order: Order, station_of: Ints) -> bool:
    return _peel(order, renumbered(station_of), scratch_for(len(station_of)))


@kernel
def _peel(order: Order, station_of: Ints, scratch: Ints) -> bool:
    return peel(order, station_of, len(station_of), scratch)


@step
def peel(order: Order, station_of: Ints, stations: int, scratch: Ints) -> bool:
    """Whether the stations have an order. If so, `scratch[PLACE]` has the places."""
    opened = begin_peeling(order, station_of, stations, scratch)
    return peel_ready(order, station_of, scratch, opened, np.int64(0), np.int64(0))[1] == len(station_of)


@inlined
def begin_peeling(order: Order, station_of: Ints, stations: int, scratch: Ints) -> int:
    """Block each station by its machines, and return how many sides wait for nothing."""
    count = len(station_of)
    for station in range(stations):
        scratch[BLOCKED, station], scratch[FIRST, station] = 0, -1
    for machine in range(count):
        station = station_of[machine]
        scratch[BLOCKED, station] += 1
        scratch[NEXT, machine], scratch[FIRST, station] = scratch[FIRST, station], machine
        scratch[PLACE, machine] = -1
    opened = 0
    for side in range(2 * count):
        scratch[WAITING, side] = order.awaited[side]
        scratch[OPEN, opened] = side
        opened += order.awaited[side] == 0
    return opened


@inlined
def peel_ready(
    order: Order, station_of: Ints, scratch: Ints, opened: int, peeled: Whole, ready: Whole
) -> tuple[Whole, int]:
    """Peel until no station is ready. Gives the stations peeled so far, and the machines placed by this call."""
    count, placed = len(station_of), 0
    while opened or peeled < ready:
        while opened:
            side = scratch[OPEN, opened - 1]
            machine = side if side < count else side - count
            opened = _release(order, station_of, scratch, side, True, opened - 1)
            if scratch[PLACE, machine] == -1:
                scratch[PLACE, machine] = -2
                scratch[BLOCKED, station_of[machine]] -= 1
                scratch[READY, ready] = station_of[machine]
                ready += scratch[BLOCKED, station_of[machine]] == 0
        if peeled < ready:
            machine = scratch[FIRST, scratch[READY, peeled]]
            while machine >= 0:
                in_front = scratch[WAITING, machine] == 0
                scratch[PLACE, machine] = peeled if in_front else 2 * count - 1 - peeled
                opened = _release(order, station_of, scratch, machine if in_front else count + machine, False, opened)
                machine = scratch[NEXT, machine]
                placed += 1
            peeled += 1
    return peeled, placed


@inlined
def _release(order: Order, station_of: Ints, scratch: Ints, side: int, within: bool, opened: int) -> int:
    """Stop the sides that are within this side's station, or those outside it, from waiting for it."""
    count = len(station_of)
    shift = 0 if side < count else count
    for arc in range(order.starts[side], order.starts[side + 1]):
        waiter = order.waiters[arc]
        if (station_of[waiter - shift] == station_of[side - shift]) == within:
            scratch[WAITING, waiter] -= 1
            if scratch[WAITING, waiter] == 0:
                scratch[OPEN, opened] = waiter
                opened += 1
    return opened
