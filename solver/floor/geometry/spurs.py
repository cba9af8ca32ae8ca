"""Short aisles that join a door, a fixed machine or a cut-off aisle to the rest, around the obstacles."""

from collections.abc import Sequence
from itertools import groupby, pairwise

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from ....decomposition.runtime.compiled import Ints
from .boxes import Box, Point

_MOST_LINES = 120  # along obstacles, each way
_SHORTFALL = 1000  # what a millimetre costs by which an aisle fails to touch its target


class SpurFinder:
    """Shortest paths for an aisle's centre line, on the grid of the lines that graze the obstacles (Hanan's).

    Each point is two nodes, one for each direction, so that a turn can have a price.
    """

    def __init__(
        self, hall: Box, half: int, obstacles: Sequence[Box], lines: Sequence[Box], ends: Sequence[Box]
    ) -> None:
        self._half, inner = half, hall.grown(-half)
        barred = [obstacle.grown(half) for obstacle in obstacles]
        grazing = np.array([inner.nearest(corner) for box in barred for corner in box.corners], np.int64).reshape(-1, 2)
        marks = [*inner.corners, *(corner for line in lines for corner in line.corners)]
        marks += [inner.nearest(point) for end in ends for point in (end.centre, *end.grown(half).corners)]
        self._xs, self._ys = xs, ys = [_grid_lines(grazing[:, axis], np.array(marks)[:, axis]) for axis in (0, 1)]
        self._nodes = nodes = np.arange(2 * len(xs) * len(ys)).reshape(2, len(xs), len(ys))
        along_x, along_y = np.ones((len(xs) - 1, len(ys)), bool), np.ones((len(xs), len(ys) - 1), bool)
        for box in barred:
            x0, y0 = np.searchsorted(xs, box.x0, "right"), np.searchsorted(ys, box.y0, "right")
            x1, y1 = np.searchsorted(xs, box.x1), np.searchsorted(ys, box.y1)
            along_x[max(x0 - 1, 0) : x1, y0:y1] = along_y[x0:x1, max(y0 - 1, 0) : y1] = False
        tails = [nodes[0, :-1][along_x], nodes[1, :, :-1][along_y], nodes[0].ravel()]
        heads = [nodes[0, 1:][along_x], nodes[1, :, 1:][along_y], nodes[1].ravel()]
        lengths = [
            np.diff(xs)[along_x.nonzero()[0]],
            np.diff(ys)[along_y.nonzero()[1]],
            np.full(nodes[0].size, 4 * half),
        ]
        edges = np.concatenate(lengths), (np.concatenate(tails), np.concatenate(heads))
        self._graph = coo_array(edges, shape=(nodes.size, nodes.size)).tocsr()
        self._distances, self._previous = np.zeros(nodes.shape), nodes.ravel()

    def start_from(self, lines: Sequence[Box]) -> None:
        """The aisles that the next spurs branch from."""
        sources = np.unique(np.concatenate([self._on(line) for line in lines]))
        found = dijkstra(self._graph, directed=False, indices=sources, min_only=True, return_predecessors=True)
        self._distances, self._previous = found[0].reshape(self._nodes.shape), found[1]

    def to_line(self, line: Box) -> list[Box] | None:
        nodes = self._on(line)
        distances = self._distances.ravel()[nodes]
        return self._path(int(nodes[distances.argmin()])) if np.isfinite(distances.min()) else None

    def to_end(self, end: Box) -> tuple[list[Box], Point, int]:
        """The spur that comes closest to a door or a machine, where it stops, and by how much it falls short."""
        (middle_x, middle_y), xs, ys = end.centre, self._xs[:, None], self._ys[None, :]
        dx, dy = np.abs(xs - np.clip(xs, end.x0, end.x1)), np.abs(ys - np.clip(ys, end.y0, end.y1))
        short = np.maximum(dx - self._half, 0) + np.maximum(dy - self._half, 0)
        off_centre = np.minimum(np.abs(xs - middle_x), np.abs(ys - middle_y))
        node = int((self._distances + dx + dy + 2 * off_centre + _SHORTFALL * short).argmin())
        return self._path(node), self._point(node), int(short.ravel()[node % short.size])

    def _on(self, line: Box) -> Ints:
        columns = slice(*np.searchsorted(self._xs, (line.x0, line.x1 + 1)))
        return self._nodes[:, columns, slice(*np.searchsorted(self._ys, (line.y0, line.y1 + 1)))].ravel()

    def _point(self, node: int) -> Point:
        _, column, row = np.unravel_index(node, self._nodes.shape)
        return int(self._xs[column]), int(self._ys[row])

    def _path(self, node: int) -> list[Box]:
        points = [self._point(node)]
        while (node := int(self._previous[node])) >= 0:
            points.append(self._point(node))
        steps = (step for step in pairwise(points) if step[0] != step[1])
        straights = groupby(steps, key=lambda step: step[0][0] == step[1][0])
        return [Box.around(point for step in straight for point in step) for _, straight in straights]


def _grid_lines(grazing: Ints, needed: Ints) -> Ints:
    """Fewer lines may miss a narrow way, but never open one that is not there."""
    grazing = np.unique(grazing)
    return np.union1d(grazing[:: 1 + len(grazing) // _MOST_LINES], needed)
