"""Every spot along the aisles where a mouth can be, and which shape each block takes there."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from ....decomposition.runtime.compiled import Ints
from ..parameters import ROOM
from .aisles import Aisles, Row
from .boxes import Box, Frame, Point
from .shapes import Shape


class Spots:
    """Spots are a step apart, and numbered row by row: those of row r start at `starts[r]`.

    `reach[block, spot]` is that of the block's narrowest shape that fits there, or 0 if none does.
    """

    def __init__(self, aisles: Aisles, shapes: Sequence[Sequence[Shape]]) -> None:
        self.aisles, self._shapes = aisles, shapes
        counts = [row.length // ROOM.step + 1 for row in aisles.rows]
        self.starts: Ints = np.cumsum([0, *counts])
        self.row_of: Ints = np.repeat(np.arange(len(counts)), counts)
        solids = [*aisles.site.solids, *(line.grown(aisles.site.aisle // 2) for line in aisles.lines)]
        self.reach: Ints = np.zeros((len(shapes), self.starts[-1]), np.int64)
        for row, start, end in zip(aisles.rows, self.starts, self.starts[1:], strict=False):
            self._fit(row, solids, self.reach[:, start:end])

    def frame(self, spot: int) -> Frame:
        """That of a cell with its mouth on this spot."""
        row = self.row_of[spot]
        frame = self.aisles.rows[row].frame
        return frame._replace(origin=frame.point(int(spot - self.starts[row]) * ROOM.step, 0))

    def on_centre_line(self, spot: int) -> Point:
        return self.frame(spot).point(0, -self.aisles.site.aisle // 2)

    def shape(self, block: int, spot: int) -> Shape:
        return next(shape for shape in self._shapes[block] if shape.reach == self.reach[block, spot])

    def packed(self) -> list[list[int]] | None:
        """The blocks of each row in some arrangement that fits, if first fit finds one, taking the widest first."""
        narrowest = np.where(self.reach, self.reach, np.iinfo(np.int64).max).min(1, initial=np.iinfo(np.int64).max)
        rows: list[list[int]] = [[] for _ in self.aisles.rows]
        filled, numbers = self.starts[:-1].copy(), np.arange(self.starts[-1])
        for block in np.argsort(-narrowest, kind="stable").tolist():
            reach = self.reach[block]
            free = np.flatnonzero((reach > 0) & (numbers - reach >= filled[self.row_of]))
            if not len(free):
                return None
            spot = free[0]
            filled[self.row_of[spot]] = spot + reach[spot]
            rows[self.row_of[spot]].append(block)
        return rows

    def _fit(self, row: Row, solids: Sequence[Box], reach: Ints) -> None:
        whole = row.frame.box(Box(0, 0, row.length, row.depth))
        in_the_way = [row.frame.local(solid) for solid in solids if solid.overlaps(whole)]
        positions = np.arange(reach.shape[1]) * ROOM.step
        mouths = (row.frame.point(int(position), -self.aisles.site.aisle // 2) for position in positions)
        lines = [line for line in self.aisles.lines if line.grown(self.aisles.site.aisle).overlaps(whole)]
        served = np.array([any(line.nearest(mouth) == mouth for line in lines) for mouth in mouths])

        @cache
        def free_depth(steps: int) -> Ints:
            half = steps * ROOM.step
            depths = np.where(served & (half <= positions) & (positions <= row.length - half), row.depth, 0)
            for solid in in_the_way:
                hit = (positions + half > solid.x0) & (positions - half < solid.x1)
                depths[hit] = np.minimum(depths[hit], solid.y0)
            return depths

        for block, shapes in enumerate(self._shapes):
            for shape in (shape for shape in reversed(shapes) if shape.depth <= row.depth):
                reach[block, free_depth(shape.reach) >= shape.depth] = shape.reach
