"""Whether one station can hold a whole cell, whatever the other cells are.

A leg that holds two machines holds every machine between them: their *span*. So the cell must split into a front and
a back, with nothing on the back before anything on the front, whose spans fit the cycle time and have no more
machines than the cells that a station may serve. If a set of machines fails that, so does every larger one.
"""

from typing import NamedTuple

import numpy as np

from ...model.graph import Members
from ...model.line import Line
from ...model.precedence import build_precedence
from ...runtime.compiled import Ints, inlined, kernel, lowest_bit, step

AFTER, BEFORE = range(2)
FRONT, BACK = range(2)


class Spans(NamedTuple):
    times: Ints
    cycle: int
    most: int  # machines on one station
    relatives: Ints  # [machine, AFTER or BEFORE]: a bitset, with the machine itself
    legs: Ints  # [depth, leg, AFTER or BEFORE]: the relatives of the machines placed on it so far
    tried: Ints  # for each depth, how many legs


def new_spans(line: Line, largest: int) -> Spans:
    count = len(line.times)
    relatives, machines = build_precedence(line.times, line.arcs).beyond.reshape(count, 2, -1), np.arange(count)
    relatives[machines, :, machines >> 6] |= (1 << (machines & 63))[:, None]
    legs = np.zeros((largest + 1, 2, *relatives.shape[1:]), np.int64)
    return Spans(line.times, line.cycle, line.max_cells_per_station * largest, relatives, legs, legs[:, 0, 0, 0].copy())


NO_SPANS = Spans(
    np.zeros(0, np.int64), 0, 0, np.zeros((0, 2, 0), np.int64), np.zeros((0,) * 4, np.int64), np.zeros(0, np.int64)
)


def stations_touched(spans: Spans, members: Members) -> Ints:
    """For each cell: 1 if one station might hold it, or else 2."""
    touched = np.empty(len(members), np.int64)
    _touch(spans, members.astype(np.int64), touched)
    return touched


@kernel
def _touch(spans: Spans, members: Ints, touched: Ints) -> None:
    for number in range(len(members)):
        size = 0
        while size < members.shape[1] and members[number, size] < len(spans.times):
            size += 1
        touched[number] = 1 if on_one_station(spans, members[number], size) else 2


@step
def on_one_station(spans: Spans, cell: Ints, size: int) -> bool:
    """Try each of the cell's first machines on either leg, depth first."""
    depth = spans.tried[0] = 0
    while 0 <= depth < size:
        leg = spans.tried[depth]
        spans.tried[depth] += 1
        if leg > BACK:
            depth -= 1
        elif _place(spans, depth, cell[depth], leg):
            depth += 1
            spans.tried[depth] = 0
    return depth == size


@inlined
def _place(spans: Spans, depth: int, machine: int, leg: int) -> bool:
    legs, machines, work = spans.legs, 0, 0
    for word in range(legs.shape[3]):
        for way in range(2):
            legs[depth + 1, leg, way, word] = legs[depth, leg, way, word] | spans.relatives[machine, way, word]
            legs[depth + 1, 1 - leg, way, word] = legs[depth, 1 - leg, way, word]
        if legs[depth + 1, BACK, AFTER, word] & legs[depth + 1, FRONT, BEFORE, word]:
            return False
        held = legs[depth + 1, FRONT, AFTER, word] & legs[depth + 1, FRONT, BEFORE, word]
        held |= legs[depth + 1, BACK, AFTER, word] & legs[depth + 1, BACK, BEFORE, word]
        while held:
            bit = lowest_bit(held)
            held ^= 1 << bit
            machines, work = machines + 1, work + spans.times[64 * word + bit]
            if machines > spans.most or work > spans.cycle:
                return False
    return True
