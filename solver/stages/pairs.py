"""The routes' pairs: a machine, and one that a lot visits at any time before it. Sets of machines are bits."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from .clock import timely
from .cycles.reach import bits
from .exact import common_scale
from .lots import Arc, Lot

_HEAVIEST_LOT = 1 << 20  # so that no sum of weights overflows. They only choose among orders of equal backflow
_ROWS_AT_ONCE = 2048


def pair_weights(
    lots: Sequence[Lot], number: Mapping[str, int], tangles: Sequence[Sequence[int]]
) -> Iterator[NDArray[np.int64]]:
    """For each tangle, a matrix in proportion to the units that visit the row's machine before the column's."""
    scale = min(Fraction(common_scale(lot.units for lot in lots)), _HEAVIEST_LOT / max(lot.units for lot in lots))
    tangled = {node: members for tangle in tangles for members in [sum(1 << n for n in tangle)] for node in tangle}
    histories: dict[int, Counter[int]] = defaultdict(Counter)
    for lot in timely(lots):
        weight = math.ceil(lot.units * scale)
        for node, earlier in visited_before(lot, number).items():
            if inside := earlier & tangled.get(node, 0):
                histories[node][inside] += weight
    for tangle in tangles:
        yield np.stack([_total(histories[node], len(number))[list(tangle)] for node in timely(tangle)], axis=1)


def agreeing_pairs(lots: Sequence[Lot], number: Mapping[str, int], orders: Sequence[Sequence[str]]) -> Iterator[Arc]:
    """Arcs that imply every pair but those against the order of a tangle. Only inside a tangle can pairs disagree."""
    ids, before = list(number), [0] * len(number)
    for lot in timely(lots):
        for node, earlier in visited_before(lot, number).items():
            before[node] |= earlier
    for order in orders:
        later = 0
        for machine in reversed(order):
            later |= 1 << number[machine]
            before[number[machine]] &= ~later
    for node, earlier in enumerate(timely(before)):
        implied, left = 0, earlier
        while left:  # dense flow has a million pairs, and most follow from others
            other = left.bit_length() - 1
            implied |= before[other]
            left &= ~(implied | 1 << other)
        yield from ((ids[other], ids[node]) for other in bits(earlier & ~implied))


def visited_before(lot: Lot, number: Mapping[str, int]) -> dict[int, int]:
    """For each of the lot's machines, the others that come before any of its visits."""
    passed: list[int] = []  # by each operation, once it is done
    before: dict[int, int] = {}
    for step in lot.operations:
        earlier = 0
        for other in step.after:
            earlier |= passed[other]
        if (node := number.get(step.machine)) is not None:
            before[node] = before.get(node, 0) | earlier & ~(1 << node)
            earlier |= 1 << node
        passed.append(earlier)
    return before


def _total(sets: Counter[int], machines: int) -> NDArray[np.int64]:
    """For each machine, the weight of the sets that hold it."""
    width, items = (machines + 7) // 8, iter(sets.items())
    total = np.zeros(8 * width, np.int64)
    while rows := list(islice(items, _ROWS_AT_ONCE)):
        packed = np.frombuffer(b"".join(members.to_bytes(width, "little") for members, _ in rows), np.uint8)
        held = np.unpackbits(packed.reshape(len(rows), width), axis=1, bitorder="little")
        total += np.einsum("i,ij->j", np.array([weight for _, weight in rows], np.int64), held)
    return total
