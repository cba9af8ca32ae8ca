"""The aisles' centre lines as a graph: the distances along them, and the stretches that a route takes."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from ....decomposition.runtime.compiled import Ints
from .boxes import Box, Point, apart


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
        self._previous: dict[Point, list[int]] = {}

    def distances(self, points: Sequence[Point]) -> Ints:
        """Between each two of these."""
        nodes = [self.node[point] for point in points]
        return dijkstra(self._graph, directed=False, indices=nodes)[:, nodes].astype(np.int64)

    def route(self, start: Point, end: Point) -> Iterator[Point]:
        """The nodes of a shortest way, from its end back to its start."""
        previous, node = self._tree(start), self.node[end]
        while node >= 0:
            yield self.points[node]
            node = previous[node]

    def ways(self, start: Point, ends: Iterable[Point]) -> Iterator[tuple[Point, Point]]:
        """Each edge of the shortest ways to all these ends."""
        previous, seen = self._tree(start), {self.node[start]}
        for node in map(self.node.__getitem__, ends):
            while node not in seen:
                seen.add(node)
                yield self.points[node], self.points[node := previous[node]]

    def _tree(self, start: Point) -> list[int]:
        if start not in self._previous:
            found = dijkstra(self._graph, directed=False, indices=self.node[start], return_predecessors=True)
            self._previous[start] = found[1].tolist()
        return self._previous[start]
