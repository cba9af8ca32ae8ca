"""The precedence graph as seen from both legs of the U.

A machine can be taken in two *ways*: way 2m takes machine m on the front, after its predecessors, and way 2m + 1
takes it on the back, after its successors.
"""

from typing import NamedTuple

import numpy as np

from ..runtime.compiled import Ints


class Precedence(NamedTuple):
    times: Ints
    first: Ints  # the ways that wait for way w are followers[first[w] : first[w + 1]]
    followers: Ints
    beyond: Ints  # for each way, a bitset of the machines that wait for it, directly or not
    order: Ints  # the machines, the longest first, then those with the most relatives
    rank: Ints  # each machine's place in that order


def build_precedence(times: Ints, arcs: Ints) -> Precedence:
    """Index the arcs by way, leaving out those that others imply."""
    count = len(times)
    successors: list[list[int]] = [[] for _ in range(count)]
    for before, after in arcs.tolist():
        successors[before].append(after)

    beyond = [0] * (2 * count)
    followers: list[list[int]] = [[] for _ in beyond]
    for before in reversed(range(count)):
        for after in sorted(successors[before]):
            if not beyond[2 * before] >> after & 1:
                beyond[2 * before] |= beyond[2 * after] | 1 << after
                followers[2 * before].append(2 * after)
                followers[2 * after + 1].append(2 * before + 1)
    for back in range(1, 2 * count, 2):
        for way in followers[back]:
            beyond[back] |= beyond[way] | 1 << way // 2

    words = -(-count // 64)
    packed = b"".join(machines.to_bytes(8 * words, "little") for machines in beyond)
    bitsets = np.frombuffer(packed, "<i8").astype(np.int64).reshape(2 * count, words)
    order = np.lexsort((-count_relatives(bitsets), -times))
    return Precedence(
        times=np.array(times, np.int64),
        first=np.cumsum([0, *map(len, followers)], dtype=np.int64),
        followers=np.array([way for ways in followers for way in ways], np.int64),
        beyond=bitsets,
        order=order,
        rank=np.argsort(order),
    )


def count_relatives(beyond: Ints) -> Ints:
    """For each machine, how many others must come before or after it."""
    return np.unpackbits(beyond.view(np.uint8)).reshape(len(beyond) // 2, -1).sum(axis=1, dtype=np.int64)
