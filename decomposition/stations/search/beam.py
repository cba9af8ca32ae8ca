"""The beam: for each station, the most promising states that it leads to, each kept once.

A *state* is the set of machines left, with the shared stations that each cell has left. Nothing else about the
stations behind it matters to those ahead.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...runtime.compiled import Flag, Ints, Records, Whole, inlined, step, stopped, wrapped
from ..tuning import SEARCH

CURRENT, DRAFT, ROOT = range(3)
"""The first rows of `Beam.states`: the state being expanded, a state about to be kept, and the whole line."""

NODE = np.dtype([("score", np.float64), ("parent", np.int32), ("chain", np.int32)])


class Beam(NamedTuple):
    states: Ints  # of all stations so far; each a bitset of machines, then one of tokens
    nodes: Records  # of NODE
    heap: NDArray[np.int32]  # the newest states, the worst on top
    queue: NDArray[np.int32]  # the states to expand, the best first
    buckets: NDArray[np.int32]  # a hash table of the newest states


def new_beam(machines: int, tokens: int, width: int, stations: int) -> Beam:
    """A beam of this width, stretched, as far as memory allows."""
    width *= SEARCH.stretch
    words = -(-machines // 64) - (-tokens // 64)
    rows = min(width * stations, max(stations, SEARCH.memory // (8 * words + NODE.itemsize + 16)))
    width = min(width, rows)
    indices = np.empty(4 * width, np.int32)
    states, nodes = np.empty((rows + ROOT + 1, words), np.int64), np.empty(rows + ROOT + 1, NODE)
    return Beam(states, nodes, indices[:width], indices[width : 2 * width], indices[2 * width :])


@inlined
def has(bitsets: Ints, row: Whole, bit: Whole) -> int:
    return bitsets[row, bit >> 6] >> (bit & 63) & 1


@inlined
def flip(bitsets: Ints, row: Whole, bit: Whole) -> None:
    bitsets[row, bit >> 6] ^= 1 << (bit & 63)


@inlined
def copy(bitsets: Ints, source: Whole, target: Whole) -> None:
    for word in range(bitsets.shape[1]):
        bitsets[target, word] = bitsets[source, word]


@inlined
def is_welcome(run: Any, beam: Beam, score: float) -> bool:
    """False if the state is ruled out, or if it would only be dropped from a beam that has dropped others."""
    return score < (beam.nodes[beam.heap[0]].score if run.dropped and run.kept == run.places else math.inf)


@step
def keep(run: Any, beam: Beam, score: float) -> None:
    """Add the draft to the newest states, if it is not there. In a full beam it takes the place of the worst."""
    states, nodes, heap = beam.states, beam.nodes, beam.heap
    run.steps -= 30 + states.shape[1]
    bucket = _bucket(run, states, np.int64(DRAFT))
    state = np.int64(beam.buckets[bucket])
    while state:
        word = 0
        while states[state, word] == states[DRAFT, word]:
            word += 1
            if word == states.shape[1]:
                return
        state = nodes[state].chain

    if run.kept < run.places:
        state = run.start + run.kept
    else:
        run.dropped = 1
        if score >= nodes[heap[0]].score:
            return
        state = _pop_worst(run, heap, nodes)
        _unchain(beam.buckets, nodes, _bucket(run, states, state), state)
    copy(states, np.int64(DRAFT), state)
    nodes[state].score, nodes[state].parent, nodes[state].chain = score, run.state, beam.buckets[bucket]
    beam.buckets[bucket] = state

    at = run.kept
    run.kept += 1
    while at and nodes[heap[(at - 1) >> 1]].score < score:
        heap[at] = heap[(at - 1) >> 1]
        at = (at - 1) >> 1
    heap[at] = state


@step
def advance(run: Any, beam: Beam, flag: Flag) -> int:
    """Queue the newest states, and make room for the next station's. Gives their number, or -1 if out of time."""
    count = run.kept
    while run.kept:
        if stopped(flag):
            return -1
        state = _pop_worst(run, beam.heap, beam.nodes)
        beam.queue[run.kept] = state
    run.start += count
    free = len(beam.nodes) - run.start
    if run.dropped or run.hurried:
        count = min(count, run.width)
        run.places = min(run.width, free // (run.stations_left + 1))
    else:  # up to half the memory that is left, with a place kept for each later station
        run.places = min(len(beam.heap), (free - run.stations_left + 1) // 2)
    run.buckets = 1
    while run.buckets < run.places:
        run.buckets *= 2
    for bucket in range(run.buckets):
        beam.buckets[bucket] = 0
    run.steps -= run.buckets // 16
    return count


@step
def trace(run: Any, beam: Beam, station_of: Ints) -> None:
    """Read the balance off the chain of states: a machine's station is the last state that still has it."""
    for machine in range(len(station_of)):
        state, station_of[machine] = run.state, run.stations - run.stations_left - 1
        while not has(beam.states, state, machine):
            state = np.int64(beam.nodes[state].parent)
            station_of[machine] -= 1


@inlined
def _bucket(run: Any, states: Ints, state: Whole) -> int:
    mixed = 0
    for word in range(states.shape[1]):
        mixed = wrapped(mixed ^ states[state, word], 0x2545F4914F6CDD1D, 0)
        mixed ^= mixed >> 32 & 0xFFFFFFFF
    return (wrapped(mixed, 0x2545F4914F6CDD1D, 0) >> 32) & (run.buckets - 1)


@step
def _unchain(buckets: NDArray[np.int32], nodes: Records, bucket: Whole, state: Whole) -> None:
    link = buckets[bucket]
    if link == state:
        buckets[bucket] = nodes[state].chain
        return
    while nodes[link].chain != state:
        link = nodes[link].chain
    nodes[link].chain = nodes[state].chain


@step
def _pop_worst(run: Any, heap: NDArray[np.int32], nodes: Records) -> Any:
    run.kept -= 1
    worst, last = heap[0], heap[run.kept]
    at, child = 0, 1
    while child < run.kept:
        if child + 1 < run.kept and nodes[heap[child + 1]].score > nodes[heap[child]].score:
            child += 1
        if nodes[heap[child]].score <= nodes[last].score:
            break
        heap[at] = heap[child]
        at, child = child, 2 * child + 1
        run.steps -= 4
    heap[at] = last
    return np.int64(worst)
