"""A hall that fits: where none is given, or the one that is given is too small."""

import heapq
import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from ..parameters import HALL, ROOM
from .aisles import Site
from .boxes import Box
from .schemes import Shapes, fitting, good_depths, widths_within
from .shapes import compact

METRE = 1000
_ASPECT, _SQUARE = 1.5, 1.15  # the length over the width of a hall that is chosen freely, and of one that is square
_MOST_GROWTH = 300 * METRE
_TRIES = 16  # of schemes for each size: the first of those that a hall gets once it is given


def _fits(site: Site, layouts: Sequence[Shapes]) -> bool:
    """Whether each set of blocks has room. If so, it will be found again: nothing here depends on a seed or a clock."""
    return all(next(fitting(site, shapes, _TRIES), None) for shapes in layouts)


def chosen_hall(site: Site, layouts: Sequence[Shapes], length: int | None, width: int | None) -> Box | None:
    """A tight hall with the sides that are given. The site's own `hall` holds just what cannot move."""
    if length is None and width is None:
        layouts = [[compact(own) for own in shapes] for shapes in layouts]
        length, width, free = max((_well_shaped(shapes, site.aisle) for shapes in layouts), key=lambda s: s[0] * s[1])
        if width > _SQUARE * length:
            length, width, free = width, length, (free[1], free[0])
        least = Box(0, 0, max(length, _whole(site.hall.x1)), max(width, _whole(site.hall.y1)))
        return _grown(replace(site, hall=least), layouts, (1, 1) if site.solids else free)
    least = Box(0, 0, length or _whole(max(site.hall.x1, site.aisle)), width or _whole(max(site.hall.y1, site.aisle)))
    return _grown(replace(site, hall=least), layouts, (int(length is None), int(width is None)))


def larger_hall(site: Site, layouts: Sequence[Shapes]) -> Box | None:
    """The least floor that was found to do, by making the hall longer, wider or both."""
    halls = filter(None, (_grown(site, layouts, way) for way in ((1, 0), (0, 1), (1, 1))))
    return min(halls, key=lambda hall: hall.x1 * hall.y1, default=None)


def _grown(site: Site, layouts: Sequence[Shapes], way: tuple[int, int]) -> Box | None:
    def hall(metres: int) -> Box:
        sides = zip(site.hall.corners[1], way, strict=True)
        return Box(0, 0, *((side // METRE + metres) * METRE if free and metres else side for side, free in sides))

    needed = max(sum(widths_within(shapes, min(good_depths(shapes, site.aisle)))) for shapes in layouts)
    most = min(max(_MOST_GROWTH, 2 * needed), ROOM.largest_hall - max(site.hall)) // METRE
    metres = _least(lambda metres: _fits(replace(site, hall=hall(metres)), layouts), most)
    return None if metres is None else hall(metres)


def _least(holds: Callable[[int], bool], most: int) -> int | None:
    """By doubling and bisection, a small number that was seen to hold."""
    low, high = -1, 0
    while not holds(high):
        if high >= most:
            return None
        low, high = high, min(2 * high + 1, most)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high


def _well_shaped(shapes: Shapes, aisle: int) -> tuple[int, int, tuple[int, int]]:
    """The length and width of a well-shaped hall with little to spare, and the way in which its rows run.

    One aisle runs along the hall. Several run across it, to either side of a main aisle.
    """
    halls = []
    for depth in good_depths(shapes, aisle):
        widths = widths_within(shapes, depth)
        for rows in range(2, len(shapes) + 1, 2) or [1]:
            across = _whole(rows * depth + (rows + 1) // 2 * aisle)
            if rows <= 2:
                halls.append((_whole(max(_longest_row(widths, rows), 2 * aisle)), across, (1, 0)))
                continue
            halls.append((across, _whole(2 * _longest_row(widths, 2 * rows) + aisle), (0, 1)))
            if across > 4 * halls[-1][1]:
                break
    return min(halls, key=lambda hall: math.log(hall[0] * hall[1]) + math.log(hall[0] / hall[1] / _ASPECT) ** 2 / 3)


def _longest_row(widths: Sequence[int], rows: int) -> int:
    """If each block, from the widest down, joins the shortest row. With some slack, if there are many."""
    lengths = [0] * rows
    for width in sorted(widths, reverse=True):
        heapq.heapreplace(lengths, lengths[0] + width)
    return max(max(lengths), round(HALL.slack * sum(lengths) / rows) if len(widths) > 2 * rows else 0)


def _whole(length: int) -> int:
    return -(-length // METRE) * METRE
