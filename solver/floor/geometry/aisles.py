"""The aisles of a hall: parallel ones with a row of cells on either side, one across them, and spurs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..parameters import ROOM
from .boxes import Axes, Box, Point, apart
from .spurs import SpurFinder

_MOST_SEARCHES = 12  # for spurs. With more ends than this, some do not see each other's


@dataclass(frozen=True)
class Site:
    """A hall, and all in it that cannot move. Without doors, it gets one at the start of its main aisle."""

    hall: Box
    aisle: int  # its width, which is even
    obstacles: tuple[Box, ...] = ()
    doors: tuple[Box, ...] = ()
    machines: tuple[Box, ...] = ()

    @property
    def solids(self) -> tuple[Box, ...]:
        return self.obstacles + self.machines

    @property
    def flipped(self) -> "Site":
        boxes = (tuple(box.flipped for box in group) for group in (self.obstacles, self.doors, self.machines))
        return Site(self.hall.flipped, self.aisle, *boxes)

    def shuts(self, door: Box) -> bool:
        """Whether no square as wide as an aisle can stand at this door."""
        half = self.aisle // 2
        room = Box.around(map(self.hall.grown(-half).nearest, door.grown(half).corners))
        barred = [solid.grown(half) for solid in self.solids if solid.overlaps(door.grown(self.aisle))]
        xs, ys = zip(*(room.nearest(corner) for box in (room, *barred) for corner in box.corners), strict=True)
        return all(any(box.overlaps(Box(x, y, x, y)) for box in barred) for x in set(xs) for y in set(ys))


class Scheme(NamedTuple):
    """Where the parallel aisles run. If it is `flipped`, x and y are exchanged, so that they run across the hall."""

    flipped: bool
    ys: tuple[int, ...]
    hub: int  # the x of the aisle that joins them, around which the cells gather
    span: int  # how far from there they go


class CellRow(NamedTuple):
    """One side of an aisle. Its origin is on the aisle's edge, at the end from which it is filled."""

    axes: Axes
    length: int
    depth: int


class Access(NamedTuple):
    """How a door or a fixed machine is reached: from a point on a centre line."""

    start: Point
    end: Point
    shortfall: int  # by which the aisle fails to touch it


class Aisles(NamedTuple):
    site: Site  # with its door
    lines: list[Box]
    rows: list[CellRow]
    accesses: list[Access]  # of the doors, then of the machines


def lay_aisles(site: Site, scheme: Scheme) -> Aisles | None:
    """The aisles of a scheme, or None if they cannot reach every door."""
    if scheme.flipped:
        laid = lay_aisles(site.flipped, scheme._replace(flipped=False))
        return laid and Aisles(
            laid.site.flipped,
            [line.flipped for line in laid.lines],
            [row._replace(axes=row.axes.flipped) for row in laid.rows],
            [Access((y0, x0), (y1, x1), shortfall) for (x0, y0), (x1, y1), shortfall in laid.accesses],
        )
    window = scheme.hub - scheme.span, scheme.hub + scheme.span
    parallels = [line for y in scheme.ys for line in clear_lines(site, y, *window) if line.x1 - line.x0 >= ROOM.step]
    if not parallels:
        return None
    ends = scheme.ys[0] - site.aisle // 2, scheme.ys[-1] + site.aisle // 2
    across = [line.flipped for line in clear_lines(site.flipped, scheme.hub, *ends) if line.x1 > line.x0]
    site = site if site.doors else replace(site, doors=(_default_door(site, scheme),))
    lines, accesses = _joined(site, parallels, across)
    if any(access.shortfall for access in accesses[: len(site.doors)]):
        return None
    rows = [row for line in parallels if line in lines for row in _rows(site, scheme, line, lines)]
    return Aisles(site, lines, rows, accesses)


def clear_lines(site: Site, y: int, start: int, end: int) -> Iterator[Box]:
    """The centre lines of the pieces into which obstacles cut an aisle."""
    half, start, end = site.aisle // 2, max(start, 0), min(end, site.hall.x1)
    band = Box(start, y - half, end, y + half)
    for x0, x1 in [*sorted((solid.x0, solid.x1) for solid in site.solids if solid.overlaps(band)), (end, end)]:
        if x0 - start >= site.aisle:
            yield Box(start + half, y, x0 - half, y)
        start = max(start, x1)


def _default_door(site: Site, scheme: Scheme) -> Box:
    """The main aisle is the one across the others, unless that only runs along a wall."""
    y, hub = scheme.ys[(len(scheme.ys) - 1) // 2], scheme.hub
    across, along = [(hub, 0), (hub, site.hall.y1)], [(0, y), (site.hall.x1, y)]
    doors = [Box(*end, *end) for end in (across + along if hub > site.aisle else along + across)]
    return min(doors, key=lambda door: any(solid.overlaps(door.grown(site.aisle)) for solid in site.solids))


def _joined(site: Site, parallels: Sequence[Box], across: Sequence[Box]) -> tuple[list[Box], list[Access]]:
    """All the lines that can be reached from the longest, with the spurs that it takes, and the way to each end."""
    ends = site.doors + site.machines
    finder = SpurFinder(site.hall, site.aisle // 2, site.solids, [*parallels, *across], ends)
    lines = [max(parallels, key=lambda line: line.x1 - line.x0)]
    waiting = [line for line in (*parallels, *across) if line not in lines]
    while waiting:
        if met := [line for line in waiting if any(map(line.touches, lines))]:
            lines, waiting = lines + met, [line for line in waiting if line not in met]
            continue
        finder.start_from(lines)
        spurs = [spur for line in waiting if line in parallels and (spur := finder.to_line(line))]
        if not spurs:
            break
        lines += min(spurs, key=lambda spur: sum(apart(*line.corners) for line in spur))
    accesses = []
    for number, end in enumerate(ends):
        if number % (1 + len(ends) // _MOST_SEARCHES) == 0:
            finder.start_from(lines)
        spur, start, shortfall = finder.to_end(end)
        lines += spur
        accesses.append(Access(start, end.nearest(start), shortfall))
    return list(dict.fromkeys(lines)), accesses


def _rows(site: Site, scheme: Scheme, line: Box, lines: Sequence[Box]) -> Iterator[CellRow]:
    """A row reaches halfway to the next aisle, or to the wall. One that is crossed at the hub is two."""
    half, y, hub = site.aisle // 2, line.y0, scheme.hub
    start, end = line.x0 - half, line.x1 + half
    for side, wall in ((-1, y), (1, site.hall.y1 - y)):
        beyond = [abs(other - y) // 2 for other in scheme.ys if (other - y) * side > 0]
        depth, edge = min(beyond, default=wall) - half, y + side * half
        crossing = Box.around([(hub, y), (hub, y + side)])
        if start < hub < end and any(other.x0 == hub == other.x1 and _holds(other, crossing) for other in lines):
            stretches = [(hub - half, start, -1), (hub + half, end, 1)]
        else:
            stretches = [(start, end, 1) if hub - start <= end - hub else (end, start, -1)]
        for first, last, way in stretches:
            if depth > ROOM.inside and (last - first) * way > ROOM.inside:
                yield CellRow(Axes((first, edge), (way, 0), (0, side)), (last - first) * way, depth)


def _holds(line: Box, part: Box) -> bool:
    return line.y0 <= part.y0 and part.y1 <= line.y1
