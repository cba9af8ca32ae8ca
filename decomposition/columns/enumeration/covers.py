"""Listing the partitions that a pool's cells make, where too many need settling for an engine to propose each."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.graph import Members
from ...model.worker import Worker
from ...runtime.compiled import Flag, Floats, Ints, inlined, kernel, step, stopped


class Budgets(NamedTuple):
    """The cells of a partition weigh no more than each limit. A row of weights for each cell."""

    weights: Floats
    limits: Floats


class _Listing(NamedTuple):
    members: Members
    bits: Ints  # each cell's machines
    guides: Floats  # two weights for each cell, none negative, the first rising
    shares: Floats  # the same, for one of its machines
    checks: Budgets
    lists: NDArray[np.int32]  # for each depth in turn, the cells that still fit
    frames: Ints  # for each depth: where its list ends, the machine branched on, and the place of the cell chosen
    left: Floats  # for each depth, of the two limits
    covered: Ints  # for each depth, bits
    tally: Floats  # for each machine, its cells and its least two shares
    found: NDArray[np.int32]


END, MACHINE, PLACE = range(3)


def list_covers(
    worker: Worker, members: Members, guides: Budgets, checks: Budgets, effort: int
) -> NDArray[np.int32] | None:
    """Every partition within all budgets, as rows of cells filled up with -1. None if effort, room or time ran out.

    The two `guides`, whose weights are not negative, prune the search. The `checks` are tried on whole partitions.
    """
    count, most = worker.shop.count, worker.parameters.enumeration.most_covers
    order = np.argsort(guides.weights[:, 0], kind="stable")
    members, weights = members[order], guides.weights[order]
    sizes = (members < count).sum(axis=1)
    depths, words = count // int(sizes.min()) + 2, count // 64 + 1
    search = _Listing(
        members,
        np.zeros((len(members), words), np.int64),
        weights,
        weights / sizes[:, None],
        Budgets(np.ascontiguousarray(checks.weights[order]), checks.limits),
        np.empty(min(depths, 8) * len(members) + 1000, np.int32),
        np.zeros((depths, 3), np.int64),
        np.tile(guides.limits, (depths, 1)),
        np.zeros((depths, words), np.int64),
        np.zeros((count + 1, 3)),
        np.empty((min(most, 2_000_000 // depths), depths), np.int32),
    )
    found, steps = _list_covers(search, effort, worker.deadline.flag)
    worker.meter.spent += steps + 10 * len(members)
    return None if found < 0 else np.append(order, -1).astype(np.int32)[search.found[:found]]


@kernel
def _list_covers(search: _Listing, effort: int, flag: Flag) -> tuple[int, int]:
    """Depth first, branching on the machine with the fewest cells. Gives the partitions found, or -1, and the steps."""
    frames, count, cells = search.frames, len(search.tally) - 1, len(search.members)
    for cell in range(cells):
        search.lists[cell] = cell
        for machine in search.members[cell]:
            search.bits[cell, machine >> 6] |= (machine < count) << (machine & 63)
    frames[0, END], frames[0, PLACE] = cells, -1
    depth = found = steps = 0
    frames[0, MACHINE] = _scarcest(search, depth, frames[0, PLACE] + 1)
    while depth >= 0:
        cell = _next_cell(search, depth)
        if cell < 0:
            depth -= 1
            continue
        start = frames[depth - 1, END] if depth else 0
        if steps > effort or stopped(flag) or 2 * frames[depth, END] - start >= len(search.lists):
            return -1, steps
        steps += _narrow(search, depth, start, cell)
        depth += 1
        frames[depth, MACHINE] = _scarcest(search, depth, frames[depth - 1, END])
        if frames[depth, MACHINE] == count and _passes(search, depth):
            if found == len(search.found):
                return -1, steps
            for place in range(search.found.shape[1]):
                search.found[found, place] = search.lists[frames[place, PLACE]] if place < depth else -1
            found += 1
    return found, steps


@inlined
def _next_cell(search: _Listing, depth: int) -> int:
    """The next cell of this depth's list that holds the machine branched on, or -1."""
    frames = search.frames
    machine = frames[depth, MACHINE]
    if 0 <= machine < len(search.tally) - 1:
        for place in range(frames[depth, PLACE] + 1, frames[depth, END]):
            if search.bits[search.lists[place], machine >> 6] >> (machine & 63) & 1:
                frames[depth, PLACE] = place
                return search.lists[place]
    return -1


@inlined
def _narrow(search: _Listing, depth: int, start: int, chosen: int) -> int:
    """Write the next depth's list: the cells that fit beside the chosen one. Gives the effort."""
    bits, end = search.bits, search.frames[depth, END]
    first, second = search.left[depth, 0] - search.guides[chosen, 0], search.left[depth, 1] - search.guides[chosen, 1]
    search.left[depth + 1, 0], search.left[depth + 1, 1] = first, second
    for word in range(bits.shape[1]):
        search.covered[depth + 1, word] = search.covered[depth, word] | bits[chosen, word]
    kept, place = end, start
    while place < end and search.guides[search.lists[place], 0] <= first:
        cell, overlap = search.lists[place], 0
        for word in range(bits.shape[1]):
            overlap |= bits[cell, word] & bits[chosen, word]
        search.lists[kept] = cell
        kept += (overlap == 0) & (search.guides[cell, 1] <= second)
        place += 1
    search.frames[depth + 1, END], search.frames[depth + 1, PLACE] = kept, end - 1
    return 4 + (place - start) // 5 + (kept - end) + len(search.tally) // 10


@step
def _scarcest(search: _Listing, depth: int, start: int) -> int:
    """The uncovered machine with the fewest cells; the number of machines if there is none; or -1 at a dead end.

    Each uncovered machine will pay at least its least share of a cell's weight.
    """
    tally, count = search.tally, len(search.tally) - 1
    for machine in range(count):
        tally[machine, 0], tally[machine, 1], tally[machine, 2] = 0, np.inf, np.inf
    for place in range(start, search.frames[depth, END]):
        cell = search.lists[place]
        first, second = search.shares[cell, 0], search.shares[cell, 1]
        for seat in range(search.members.shape[1]):
            machine = search.members[cell, seat]
            tally[machine, 0] += 1
            tally[machine, 1], tally[machine, 2] = min(tally[machine, 1], first), min(tally[machine, 2], second)
    scarcest, fewest, first, second = count, np.inf, 0.0, 0.0
    for machine in range(count):
        if not search.covered[depth, machine >> 6] >> (machine & 63) & 1:
            first, second = first + tally[machine, 1], second + tally[machine, 2]
            if tally[machine, 0] < fewest:
                scarcest, fewest = machine, tally[machine, 0]
    return scarcest if first <= search.left[depth, 0] and second <= search.left[depth, 1] else -1


@inlined
def _passes(search: _Listing, depth: int) -> bool:
    checks = search.checks
    for check in range(len(checks.limits)):
        total = 0.0
        for place in range(depth):
            total += checks.weights[search.lists[search.frames[place, PLACE]], check]
        if total > checks.limits[check]:
            return False
    return True
