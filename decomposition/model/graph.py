"""Graphs and partitions, in the flat forms that kernels read."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..runtime.compiled import Ints

Members = NDArray[np.int16]
"""A row for each group, filled up at its end with the number of nodes."""


class Graph(NamedTuple):
    """The neighbours of node i are `heads[starts[i] : starts[i + 1]]`. Each has its place in `weights`."""

    starts: Ints
    heads: Ints
    weights: Ints


def as_pairs(pairs: Iterable[tuple[int, int]]) -> Ints:
    return np.array(list(pairs), np.int64).reshape(-1, 2)


def directed(count: int, arcs: Ints, weights: Ints | None = None) -> Graph:
    order = np.argsort(arcs[:, 0], kind="stable")
    starts = np.searchsorted(arcs[order, 0], np.arange(count + 1)).astype(np.int64)
    return Graph(starts, arcs[order, 1], np.ones(len(arcs), np.int64) if weights is None else weights[order])


def undirected(count: int, pairs: Ints, weights: Ints | None = None) -> Graph:
    return directed(count, np.vstack([pairs, pairs[:, ::-1]]), None if weights is None else np.tile(weights, 2))


def components(count: int, pairs: Ints) -> Ints:
    """For each node, the lowest node that the pairs connect it to."""
    label = np.arange(count)
    for a, b in pairs.tolist():
        if label[a] != label[b]:
            label[label == max(label[a], label[b])] = min(label[a], label[b])
    return label


def groups(label_of: Ints) -> list[list[int]]:
    """The nodes of each label that is not negative, in the order of their first nodes."""
    members: dict[int, list[int]] = {}
    for node, label in enumerate(label_of.tolist()):
        if label >= 0:
            members.setdefault(label, []).append(node)
    return list(members.values())


def labelled(count: int, members: Iterable[Iterable[int]]) -> Ints:
    """The inverse of `groups`."""
    label_of = np.full(count, -1, np.int64)
    for label, group in enumerate(members):
        label_of[list(group)] = label
    return label_of


def renumbered(label_of: Ints) -> Ints:
    """The same groups, numbered from 0 in the order of their first nodes. Negative labels become -1."""
    numbers: dict[int, int] = {}
    return np.array(
        [numbers.setdefault(label, len(numbers)) if label >= 0 else -1 for label in label_of.tolist()], np.int64
    )


def as_members(label_of: Ints, width: int) -> Members:
    """A row for each group."""
    rows = [group + [len(label_of)] * (width - len(group)) for group in groups(label_of)]
    return np.array(rows, np.int16).reshape(-1, width)


def from_members(count: int, members: Members) -> Ints:
    label_of = np.full(count + 1, -1, np.int64)
    label_of[members] = np.arange(len(members))[:, None]
    return label_of[:count]
