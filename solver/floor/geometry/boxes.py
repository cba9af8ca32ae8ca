"""Rectangles whose sides run along the hall's."""

from collections.abc import Iterable
from typing import NamedTuple

Point = tuple[int, int]


class Box(NamedTuple):
    """A centre line is a box without breadth, and a door one without size."""

    x0: int
    y0: int
    x1: int
    y1: int

    @staticmethod
    def around(points: Iterable[Point]) -> "Box":
        xs, ys = zip(*points, strict=True)
        return Box(min(xs), min(ys), max(xs), max(ys))

    @property
    def corners(self) -> tuple[Point, Point]:
        return (self.x0, self.y0), (self.x1, self.y1)

    @property
    def centre(self) -> Point:
        return (self.x0 + self.x1) // 2, (self.y0 + self.y1) // 2

    @property
    def flipped(self) -> "Box":
        """With x and y exchanged."""
        return Box(self.y0, self.x0, self.y1, self.x1)

    def grown(self, margin: int) -> "Box":
        return Box(self.x0 - margin, self.y0 - margin, self.x1 + margin, self.y1 + margin)

    def overlaps(self, other: "Box") -> bool:
        return self.x0 < other.x1 and other.x0 < self.x1 and self.y0 < other.y1 and other.y0 < self.y1

    def touches(self, other: "Box") -> bool:
        return self.grown(1).overlaps(other)

    def nearest(self, point: Point) -> Point:
        return min(max(point[0], self.x0), self.x1), min(max(point[1], self.y0), self.y1)


class Axes(NamedTuple):
    """Coordinates of a row or a cell: `along` an aisle, and `away` from it. Both are unit steps along x or y."""

    origin: Point
    along: Point
    away: Point

    @property
    def flipped(self) -> "Axes":
        return Axes(*((y, x) for x, y in self))

    def point(self, along: int, away: int) -> Point:
        (x, y), (along_x, along_y), (away_x, away_y) = self
        return x + along * along_x + away * away_x, y + along * along_y + away * away_y

    def box(self, local: Box) -> Box:
        return Box.around(self.point(*corner) for corner in local.corners)

    def local(self, box: Box) -> Box:
        """The inverse of `box`."""
        (x0, y0), (along_x, along_y), (away_x, away_y) = self
        offsets = ((x - x0, y - y0) for x, y in box.corners)
        return Box.around((x * along_x + y * along_y, x * away_x + y * away_y) for x, y in offsets)


def apart(first: Point, second: Point) -> int:
    """The distance at right angles."""
    return abs(first[0] - second[0]) + abs(first[1] - second[1])
