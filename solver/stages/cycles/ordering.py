"""A good order of the machines: one with little weight on the arcs that run backwards."""

from collections import defaultdict
from collections.abc import Sequence

import networkx as nx

from ..clock import timely

Weights = dict[tuple[int, int], int]

_SIFTING_STEPS = 3_000_000  # arcs looked at


def tangles(graph: nx.DiGraph) -> list[list[int]]:
    """The strongly connected sets of two nodes or more. Every cycle lies inside one."""
    return sorted(sorted(nodes) for nodes in nx.strongly_connected_components(graph) if len(nodes) > 1)


def backward(order: Sequence[int], weights: Weights) -> list[tuple[int, int]]:
    place = {node: index for index, node in enumerate(order)}
    return [(source, target) for source, target in weights if place[source] > place[target]]


def good_order(weights: Weights) -> list[int]:
    """Nodes by the share of their flow that leaves them, then sifted."""
    flow, leaving = defaultdict(int), defaultdict(int)
    for (source, target), weight in weights.items():
        leaving[source] += weight
        flow[source] += weight
        flow[target] += weight
    return sift(sorted(flow, key=lambda node: (-leaving[node] / flow[node], node)), weights)


def sift(order: Sequence[int], weights: Weights) -> list[int]:
    """Move each node in turn to its best place, until none gains by moving."""
    passing: dict[int, dict[int, int]] = {node: defaultdict(int) for node in order}  # the cost of moving past a node
    for (source, target), weight in timely(weights.items()):
        passing[source][target] += weight
        passing[target][source] -= weight
    order = list(order)
    for _ in range(max(2, _SIFTING_STEPS // (2 * len(weights) + 1))):
        place: dict[int, float] = {node: index for index, node in enumerate(order)}
        moves = sum(_move(node, passing[node], place) for node in timely(order))
        order.sort(key=place.__getitem__)
        if not moves:
            break
    return order


def _move(node: int, passing: dict[int, int], place: dict[int, float]) -> bool:
    neighbours = sorted(passing, key=place.__getitem__)
    cost = now = least = passed = 0
    for count, other in enumerate(neighbours, 1):
        cost += passing[other]
        if place[other] < place[node]:
            now = cost
        has_room = count == len(neighbours) or place[other] < place[neighbours[count]]
        if cost < least and has_room:
            least, passed = cost, count
    if least >= now:
        return False
    before = place[neighbours[passed - 1]] if passed else place[neighbours[0]] - 1
    after = place[neighbours[passed]] if passed < len(neighbours) else before + 1
    place[node] = (before + after) / 2
    return True
