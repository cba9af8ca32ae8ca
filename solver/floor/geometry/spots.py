"""Every spot along the aisles where a mouth can be, and which shape each block takes there."""

from collections.abc import Sequence
from functools import cache, cached_property

import numpy as np

from ....decomposition.runtime.compiled import Ints
from ..parameters import ROOM
from .aisles import Aisles, CellRow
from .boxes import Axes, Box, Point
from .shapes import Shape

_ATTEMPTS = 16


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

    def axes(self, spot: int) -> Axes:
        """Those of a cell with its mouth on this spot."""
        row = self.row_of[spot]
        axes = self.aisles.rows[row].axes
        return axes._replace(origin=axes.point(int(spot - self.starts[row]) * ROOM.step, 0))

    def on_centre_line(self, spot: int) -> Point:
        return self.axes(spot).point(0, -self.aisles.site.aisle // 2)

    def shape(self, block: int, spot: int) -> Shape:
        return next(shape for shape in self._shapes[block] if shape.reach == self.reach[block, spot])

    def _first_fit(self, blocks: Ints) -> Ints | None:
        """A spot for each block, if all find one when each in this order takes the first that is free."""
        spots, filled, numbers = np.zeros_like(blocks), self.starts[:-1].copy(), np.arange(len(self.row_of))
        for block in blocks:
            reach = self.reach[block]
            free = np.flatnonzero((reach > 0) & (numbers - reach >= filled[self.row_of]))
            if not len(free):
                return None
            spots[block] = spot = free[0]
            filled[self.row_of[spot]] = spot + reach[spot]
        return spots

    @cached_property
    def narrowest(self) -> Ints:
        """Each block's least reach."""
        return np.where(self.reach, self.reach, len(self.row_of)).min(1, initial=len(self.row_of) + 1)

    @cached_property
    def packed(self) -> Ints | None:
        """Some arrangement that fits: by first fit from the widest block down, or else in a few other orders."""
        if 2 * self.narrowest.sum() > len(self.row_of) - len(self.aisles.rows):
            return None
        random, blocks = np.random.default_rng(0), len(self.reach)
        widths = (self.narrowest + attempt * random.random(blocks) for attempt in range(_ATTEMPTS))
        fits = (self._first_fit(np.argsort(-width, kind="stable")) for width in widths)
        return next((spots for spots in fits if spots is not None), None)

    def _fit(self, row: CellRow, solids: Sequence[Box], reach: Ints) -> None:
        whole = row.axes.box(Box(0, 0, row.length, row.depth))
        in_the_way = [row.axes.local(solid) for solid in solids if solid.overlaps(whole)]
        positions = np.arange(reach.shape[1]) * ROOM.step
        served = np.zeros(len(positions), bool)
        for line in map(row.axes.local, self.aisles.lines):
            if line.y0 == line.y1 == -self.aisles.site.aisle // 2:
                served |= (line.x0 <= positions) & (positions <= line.x1)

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
