"""The ways to run aisles through a hall that are worth a try."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice, product

from ..parameters import ROOM
from .aisles import Scheme, Site, clear_lines, lay_aisles
from .shapes import Shape, compact
from .spots import Spots

Shapes = Sequence[Sequence[Shape]]  # of each block

_MOST_TRIES, _MOST_DEPTHS, _MOST_SHIFTS, _MOST_HINTS = 120, 24, 12, 3
_VARIANT = 0.12  # how much less promising each further variant of a scheme counts


def fitting(site: Site, shapes: Shapes, tries: int = _MOST_TRIES) -> Iterator[Spots]:
    """The spots of each scheme in which the blocks are seen to fit, the most promising first.

    Flat shapes are a last resort.
    """
    found, usual = False, [compact(own) for own in shapes]
    for spots in _fitting(site, usual, tries):
        found = True
        yield spots
    if not found and usual != shapes:
        yield from _fitting(site, shapes, tries)


def _fitting(site: Site, shapes: Shapes, tries: int) -> Iterator[Spots]:
    ranked = sorted(pair for flipped in (False, True) for pair in _schemes(site, shapes, flipped))
    seen: set[Scheme] = set()
    for _, wanted in islice(ranked, tries):
        scheme = _clear_of_obstacles(site.flipped if wanted.flipped else site, wanted)
        if scheme not in seen and (aisles := lay_aisles(site, scheme)):
            spots = Spots(aisles, shapes)
            if spots.packed is not None:
                yield spots
        seen.add(scheme)


def widths_within(shapes: Shapes, depth: int) -> list[int]:
    """The width of each block in rows that are so deep, which must be enough for all."""
    return [2 * ROOM.step * next(shape.reach for shape in own if shape.depth <= depth) for own in shapes]


def good_depths(shapes: Shapes, aisle: int) -> list[int]:
    """The depths of a row that take every block, from the one that needs the least floor."""
    least = max((own[-1].depth for own in shapes), default=2 * ROOM.inside)
    depths = sorted({least, *(shape.depth for own in shapes for shape in own if shape.depth > least)})
    depths = sorted({*depths[:: 1 + len(depths) // _MOST_DEPTHS], depths[-1]})
    return sorted(depths, key=lambda depth: sum(widths_within(shapes, depth)) * (depth + aisle // 2))


def _schemes(site: Site, shapes: Shapes, flipped: bool) -> Iterator[tuple[float, Scheme]]:
    """Each with how far it is from a compact floor."""
    site, depths = site.flipped if flipped else site, good_depths(shapes, site.aisle)
    length, aisle = site.hall.x1, site.aisle
    for band, (low, high) in enumerate(_bands(site)):
        for rows in range(1, len(shapes) + 4):
            count = (rows + 1) // 2
            room = (high - low - count * aisle) // rows
            if room < min(depths):
                break
            usable = [depth for depth in depths if depth <= room]
            for other, depth in enumerate(dict.fromkeys((usable[0], max(usable)))):
                frontage, spare = max(1, sum(widths_within(shapes, depth))), high - low - count * aisle - rows * depth
                odd_row = rows % 2 and spare > ROOM.inside  # a shallower one, across the last aisle
                if frontage > (rows + odd_row) * length or (odd_row and spare >= depth):
                    continue
                stretch = abs(math.log(frontage / (rows**2 * (depth + aisle / 2)))) / 3
                span = (3 * frontage // rows + 20 * aisle) // ROOM.step * ROOM.step
                variants = product(_offsets(site, low, high, rows, depth), _hubs(site, count))
                for variant, (ys, hub) in enumerate(variants):
                    yield stretch + _VARIANT * (variant + band + 2 * other), Scheme(flipped, ys, hub, span)


def _bands(site: Site) -> list[tuple[int, int]]:
    """The hall's whole width, and what lies to either side of the obstacles that are long enough to matter."""
    long = [solid for solid in site.solids if 4 * (solid.x1 - solid.x0) > site.hall.x1]
    largest = sorted(long, key=lambda box: (box.x1 - box.x0) * (box.y1 - box.y0), reverse=True)[:_MOST_HINTS]
    lows, highs = (0, *(box.y1 for box in largest)), (site.hall.y1, *(box.y0 for box in largest))
    return list(dict.fromkeys((low, high) for low in lows for high in highs if low < high))


def _offsets(site: Site, low: int, high: int, rows: int, depth: int) -> list[tuple[int, ...]]:
    """The aisles with their rows in line with a door or a fixed machine, against either wall, or midway."""
    half, count = site.aisle // 2, (rows + 1) // 2
    spare = high - low - count * site.aisle - rows * depth
    hints = [door.y0 for door in site.doors[:_MOST_HINTS]]
    hints += [y for machine in site.machines[:_MOST_HINTS] for y in (machine.y0 - half, machine.y1 + half)]
    found = []
    for first in (depth + half, half)[: 1 + rows % 2]:
        ys = [low + first + number * 2 * (depth + half) for number in range(count)]
        in_line = [min((hint - y for y in ys), key=lambda shift: abs(2 * shift - spare)) for hint in hints]
        shifts = [*in_line, *(min(max(shift, 0), spare) for shift in in_line)]
        shifts += [spare // 2] if spare < ROOM.inside else [0, spare, spare // 2]
        inside = (shift for shift in shifts if low + half <= ys[0] + shift and ys[-1] + shift <= high - half)
        found += [tuple(y + shift for y in ys) for shift in inside]
    return list(dict.fromkeys(found))


def _hubs(site: Site, aisles: int) -> list[int]:
    half, length = site.aisle // 2, site.hall.x1
    hints = [end.centre[0] for end in (*site.doors[:_MOST_HINTS], *site.machines[:1])]
    xs = [length // 2, *hints, half] if aisles > 1 else hints or [half]
    return list(dict.fromkeys(min(max(x, half), length - half) for x in xs))


def _clear_of_obstacles(site: Site, scheme: Scheme) -> Scheme:
    """The scheme with each aisle moved a little aside, if that lets it run farther."""
    ys = sorted({_clearest(site, y) for y in scheme.ys})
    spaced = [y for number, y in enumerate(ys) if not number or y - ys[number - 1] > site.aisle]
    return scheme._replace(ys=tuple(spaced), hub=_clearest(site.flipped, scheme.hub) if ys[1:] else scheme.hub)


def _clearest(site: Site, y: int) -> int:
    half = site.aisle // 2
    grazing = {other for solid in site.solids for other in (solid.y0 - half, solid.y1 + half)}
    near = [other for other in {y, *grazing} if half <= other <= site.hall.y1 - half and abs(other - y) <= 4 * half]

    def longest_run(other: int) -> int:
        return max((line.x1 - line.x0 for line in clear_lines(site, other, 0, site.hall.x1)), default=0)

    return max(sorted(near, key=lambda other: (abs(other - y), other))[:_MOST_SHIFTS], key=longest_run, default=y)
