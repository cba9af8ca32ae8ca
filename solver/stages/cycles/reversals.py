"""Among orders with no more backflow than a given one, an order that reverses few of the routes' pairs."""

from collections.abc import Iterable, Sequence, Set
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from ..clock import timely
from .ordering import Weights

Matrix = NDArray[Any]  # what it costs if the row's machine comes after the column's

EXACT_MACHINES = 12
_MOST_PASSES = 30


def with_few_reversals(
    tangles: Sequence[Sequence[int]], weights: Weights, against: Set[tuple[int, int]], pairs: Iterable[Matrix]
) -> list[list[int]]:
    """An order for each tangle, given its matrix of pairs. Without the arcs `against`, the weights have no cycle."""
    leaving: dict[int, list[int]] = {}
    for source, target in weights:
        leaving.setdefault(source, []).append(target)
    kind = np.int64 if sum(weights.values()) < 2**62 else object

    orders = []
    for tangle, own_pairs in zip(tangles, pairs, strict=True):
        index = {node: place for place, node in enumerate(tangle)}
        moves, kept = np.zeros(own_pairs.shape, kind), nx.empty_graph(len(tangle), nx.DiGraph)
        for source in timely(tangle):
            for target in leaving[source]:
                moves[index[source], index[target]] = weights[source, target]
                if (source, target) not in against:
                    kept.add_edge(index[source], index[target])
        order = _first_order(kept, own_pairs)
        order = (_best if len(tangle) <= EXACT_MACHINES else _sifted)(order, moves, own_pairs)
        orders.append([tangle[place] for place in order])
    return orders


def _first_order(kept: nx.DiGraph, pairs: Matrix) -> list[int]:
    """Along the arcs that are kept, with machines that are early in their routes first."""
    first, second = pairs.sum(axis=1), pairs.sum(axis=0)
    lateness = (second / (first + second)).tolist()
    return list(nx.lexicographical_topological_sort(kept, key=lateness.__getitem__))


def _best(order: list[int], moves: Matrix, pairs: Matrix) -> list[int]:
    """Dynamic programming over the sets that can begin an order. The given order stays unless one is better."""
    size = len(order)
    cost = (moves.astype(object) * (int(pairs.sum()) + 1) + pairs.astype(object))[np.ix_(order, order)]
    after = np.zeros((1, size), object)  # for each set, what each machine costs if it comes after that set
    for column in cost.T:
        after = np.concatenate([after, after + column])
    rows = after.tolist()
    least, last = [0], [0]
    for members in range(1, 1 << size):
        rests = ((members ^ 1 << node, node) for node in range(size) if members >> node & 1)
        total, node = min((least[rest] + rows[rest][node], -node) for rest, node in rests)
        least.append(total)
        last.append(-node)
    best, members = [], (1 << size) - 1
    while members:
        best.append(order[last[members]])
        members ^= 1 << last[members]
    return best[::-1]


def _sifted(order: list[int], moves: Matrix, pairs: Matrix) -> list[int]:
    """Move each machine to the place with the least backflow, and then the fewest reversals, until none gains."""
    passing = [matrix - matrix.T for matrix in (moves, pairs)]  # the cost of moving the row's machine past the column's
    row = np.array(order)
    for _ in range(_MOST_PASSES):
        moved = False
        for node in timely(row.tolist()):
            now = int(np.argmax(row == node))
            others = np.delete(row, now)
            backflow, reversals = (np.concatenate([[0], np.cumsum(matrix[node, others])]) for matrix in passing)
            places = np.flatnonzero(backflow == backflow.min())
            best = int(places[np.argmin(reversals[places])])
            if (backflow[best], reversals[best]) < (backflow[now], reversals[now]):
                row, moved = np.insert(others, best, node), True
        if not moved:
            break
    return row.tolist()
