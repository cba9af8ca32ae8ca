"""The aisles' centre lines as a graph: the distances along them, and what each stretch carries."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from ....decomposition.runtime.compiled import Ints
from .boxes import Box, Point, apart

Edge = tuple[Point, Point]


class Network:
    """Its nodes are the lines' ends and crossings, and the `stops`, which lie on them."""

    def __init__(self, lines: Sequence[Box], stops: Iterable[Point]) -> None:
        crossings = (one.nearest(other.corners[0]) for one in lines for other in lines if one.touches(other))
        self.points = sorted({*stops, *crossings, *(corner for line in lines for corner in line.corners)})
        self.node = {point: number for number, point in enumerate(self.points)}
        xs, ys = np.array(self.points).T
        on_lines = (np.flatnonzero((x0 <= xs) & (xs <= x1) & (y0 <= ys) & (ys <= y1)) for x0, y0, x1, y1 in lines)
        edges = sorted({edge for nodes in on_lines for edge in pairwise(nodes.tolist())})
        lengths = [apart(self.points[tail], self.points[head]) for tail, head in edges]
        self._graph = coo_array((lengths, tuple(zip(*edges, strict=True))), shape=(len(xs), len(xs))).tocsr()

    def distances(self, points: Sequence[Point]) -> Ints:
        """Between each two of these."""
        nodes = [self.node[point] for point in points]
        return dijkstra(self._graph, directed=False, indices=nodes)[:, nodes].astype(np.int64)

    def loads(self, start: Point, amounts: Mapping[Point, int]) -> Iterator[tuple[Edge, int]]:
        """What each edge carries, if these amounts go from the start to their points by shortest ways."""
        distances, previous = dijkstra(self._graph, directed=False, indices=self.node[start], return_predecessors=True)
        carried, previous = Counter({self.node[point]: amount for point, amount in amounts.items()}), previous.tolist()
        for node in np.argsort(-distances)[:-1].tolist():
            if node in carried:
                carried[previous[node]] += carried[node]
                yield (self.points[node], self.points[previous[node]]), carried[node]
