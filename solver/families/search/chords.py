"""Branch and bound over the cells of one size, for blocks with a *profit*: a worth above their duals.

All numbers are whole, so nothing here is rounded. Only machines are branched on. With t of its machines in a cell of
this size, a product adds `rise`·t less its `cost`, and joins if that is positive; if none is, the best one must join.

What a product adds is convex in t. So between the least and the greatest t that are still possible, it lies under its
chord. The chords are linear in the free machines, and the best few of those give the bound.
"""

from typing import Any, NamedTuple

import numpy as np

from ....decomposition.runtime.compiled import Flag, Ints, count_bits, inlined, kernel, lowest_bit, spliced, stopped
from .matrix import Marks

RUN = np.dtype([(name, np.int64) for name in ("size", "rise", "floor", "found", "steps", "due", "patience", "relief")])

_CLOSED, _NARROWED = -1, -2


class Quarry(NamedTuple):
    """Sets of machines are rows of 64-bit words."""

    run: Any  # of RUN
    visited: Ints  # [product]: its machines
    together: Ints  # [machine]: its bundle
    apart: Ints  # [machine]: those that it may not meet
    twins: Ints  # [machine]: its bundle or, if it is alone in that, all that differ from it in nothing but dual
    dual: Ints  # of each machine
    cost: Ints  # of each product: its dual, and a void for each machine of the cell
    taken: Ints  # [depth]: the machines in the cell
    free: Ints  # [depth]: those not yet decided
    products: Ints  # those that may yet add something come first
    hopeful: Ints  # [depth]: how many those are
    score: Ints  # what each free machine adds to the bound
    ranked: Ints  # free machines, the highest score first
    cells: Ints  # the first few that were found


def as_words(marks: Marks) -> Ints:
    padded = np.pad(marks, ((0, 0), (0, -marks.shape[1] % 64)))
    return np.ascontiguousarray(np.packbits(padded, axis=1, bitorder="little")).view("<i8")


def as_marks(words: Ints, machines: int) -> Marks:
    return np.unpackbits(words.view(np.uint8), axis=1, count=machines, bitorder="little").astype(np.bool_)


@kernel
def raise_duals(quarry: Quarry, flag: Flag) -> bool:
    """Raise the machines' duals until no block has a profit above `run.floor`. False if the deadline came first.

    The machines of each block that is found pay for its profit. A higher dual never gives a block a profit, so what
    has been searched stays settled. Past the steps that are `due`, all duals rise by a `relief` that doubles, which
    brings the search to an early end that is still valid.
    """
    run, taken, free, depth = quarry.run, quarry.taken, quarry.free, 0
    while depth >= 0:
        if stopped(flag):
            return False
        machine = _examine(quarry, depth)
        if machine == _CLOSED:
            depth -= 1
            continue
        if run.steps > run.due:  # only at an open node, so that duals never rise far beyond what blocks are worth
            for other in range(len(quarry.dual)):
                quarry.dual[other] += run.relief
            run.due, run.relief = run.steps + run.patience, 2 * run.relief
        elif machine != _NARROWED:
            # A child takes the machine. This node goes on without it, and without its free twins: none is cheaper.
            for word in range(free.shape[1]):
                bundle = quarry.together[machine, word]
                taken[depth + 1, word] = taken[depth, word] | bundle
                free[depth + 1, word] = free[depth, word] & ~bundle & ~quarry.apart[machine, word]
                free[depth, word] &= ~quarry.twins[machine, word]
            quarry.hopeful[depth + 1] = quarry.hopeful[depth]
            depth += 1
    return True


@spliced
def _examine(quarry: Quarry, depth: int) -> int:
    """The machine to branch on, unless the node is closed, or has lost machines that would leave no profit."""
    run, score, free = quarry.run, quarry.score, quarry.free
    places, choices, bound = run.size, 0, 0
    for word in range(free.shape[1]):
        bits = quarry.taken[depth, word]
        while bits:
            bound -= quarry.dual[64 * word + lowest_bit(bits)]
            places, bits = places - 1, bits & (bits - 1)
        bits = free[depth, word]
        while bits:
            machine = 64 * word + lowest_bit(bits)
            score[machine], quarry.ranked[choices] = -quarry.dual[machine], machine
            choices, bits = choices + 1, bits & (bits - 1)
    run.steps += 2 + (choices + quarry.hopeful[depth] * free.shape[1]) // 2
    if not 0 <= places <= choices:
        return _CLOSED
    bound += _add_chords(quarry, depth, places, choices) + _rank(quarry, places, choices)
    if bound > run.floor and not quarry.hopeful[depth]:
        bound += _least_loss(quarry, depth, places)
    if bound <= run.floor:
        return _CLOSED
    if not places:  # the bound is the block's profit
        _charge(quarry, depth, bound - run.floor)
        return _CLOSED
    verdict = _weightiest(quarry, choices)
    for rank in range(places, choices):
        machine = quarry.ranked[rank]
        if bound - score[quarry.ranked[places - 1]] + score[machine] <= run.floor:
            verdict = _NARROWED
            for word in range(free.shape[1]):
                free[depth, word] &= ~quarry.together[machine, word]
    return verdict


@spliced
def _add_chords(quarry: Quarry, depth: int, places: int, choices: int) -> int:
    """Add the slope of each product's chord to the scores of its machines, and return the chords' constants."""
    products, rise, constant, hopeful = quarry.products, quarry.run.rise, 0, quarry.hopeful[depth]
    for at in range(hopeful - 1, -1, -1):
        product = products[at]
        held, open_ = _count_visits(quarry, depth, product)
        least, most = max(0, places - choices + open_), min(places, open_)
        now = rise * held - quarry.cost[product]
        low, high = max(0, now + rise * least), now + rise * most
        if high <= 0:
            hopeful -= 1
            products[at], products[hopeful] = products[hopeful], product
            continue
        slope = (high - low + most - least - 1) // (most - least) if most > least else 0  # rounded up
        constant += low - slope * least
        for word in range(quarry.free.shape[1] if slope else 0):
            bits = quarry.visited[product, word] & quarry.free[depth, word]
            while bits:
                quarry.score[64 * word + lowest_bit(bits)] += slope
                bits &= bits - 1
    quarry.hopeful[depth] = hopeful
    return constant


@spliced
def _rank(quarry: Quarry, places: int, choices: int) -> int:
    """Bring the machines of highest score to the front, one for each place, and return their total."""
    ranked, score, total = quarry.ranked, quarry.score, 0
    for rank in range(1, choices if places else 0):
        machine, at = ranked[rank], min(rank, places - 1)
        if at == rank or score[machine] > score[ranked[at]]:
            ranked[rank] = ranked[at]
            while at and score[ranked[at - 1]] < score[machine]:
                ranked[at] = ranked[at - 1]
                at -= 1
            ranked[at] = machine
    for rank in range(places):
        total += int(score[ranked[rank]])
    return total


@spliced
def _weightiest(quarry: Quarry, choices: int) -> int:
    """The free machine that carries most of the chords' slopes, and of several the cheapest."""
    score, dual, best = quarry.score, quarry.dual, quarry.ranked[0]
    for rank in range(1, choices):
        machine = quarry.ranked[rank]
        lead = score[machine] + dual[machine] - score[best] - dual[best]
        if lead > 0 or (lead == 0 and dual[machine] < dual[best]):
            best = machine
    return best


@spliced
def _least_loss(quarry: Quarry, depth: int, places: int) -> int:
    """The most that the one product can add which must join, although none gains by it."""
    best = -(1 << 62)
    for product in range(len(quarry.cost)):
        held, open_ = _count_visits(quarry, depth, product)
        best = max(best, quarry.run.rise * (held + min(places, open_)) - quarry.cost[product])
    quarry.run.steps += len(quarry.cost) // 8
    return best


@spliced
def _charge(quarry: Quarry, depth: int, profit: int) -> None:
    """Keep the cell, if there is room, and share its profit out among the duals of its machines.

    Their twins pay the same, since this block stands for those that have twins in their places.
    """
    run, words = quarry.run, quarry.taken.shape[1]
    for word in range(words if run.found < len(quarry.cells) else 0):
        quarry.cells[run.found, word] = quarry.taken[depth, word]
    for machine in range(len(quarry.dual)):
        touched = 0
        for word in range(words):
            touched |= quarry.twins[machine, word] & quarry.taken[depth, word]
        quarry.dual[machine] += (profit + run.size - 1) // run.size if touched else 0
    run.found += 1


@inlined
def _count_visits(quarry: Quarry, depth: int, product: int) -> tuple[int, int]:
    """A product's machines that are in the cell, and those that are free."""
    held = open_ = 0
    for word in range(quarry.free.shape[1]):
        held += count_bits(quarry.visited[product, word] & quarry.taken[depth, word])
        open_ += count_bits(quarry.visited[product, word] & quarry.free[depth, word])
    return held, open_
