"""A cell's machines folded into a U: in along one leg, across the bend, and out along the other."""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from ..parameters import ROOM
from .boxes import Box, Point

Size = tuple[int, int]  # of a machine: along the U, and across it
_MOST_BENDS, _MOST_TURNS = 40, 4  # of the lengths of the bend, and of the sets of machines turned end on, to try
_FLATTEST, _MOST_WASTE = 1.7, 1.6  # a shape's width over its depth, and its floor over the least


class Shape(NamedTuple):
    """One way to fold a cell. Its mouth is at the origin, x runs along the aisle, and y away from it."""

    reach: int  # from the mouth to either side, in whole steps
    depth: int
    sizes: Sequence[Size]
    first_leg: int  # machines
    bend: int

    @property
    def box(self) -> Box:
        return Box(-self.reach * ROOM.step, 0, self.reach * ROOM.step, self.depth)

    @property
    def walkway(self) -> Box:
        """What the operators' way around the inside encloses."""
        first, bend, last = _parts(self.sizes, self.first_leg, self.bend)
        edge = self.reach * ROOM.step - ROOM.behind - ROOM.standing
        end = _leg_room(first, last) + (ROOM.between_machines if bend else 0) - ROOM.standing
        return Box(_thickness(first) - edge, 0, edge - _thickness(last), end)

    def machines(self) -> Iterator[tuple[Box, Point]]:
        """Each machine in order, with where its operator stands. The machines of a leg line up on the inside."""
        first, bend, last = _parts(self.sizes, self.first_leg, self.bend)
        edge, deep = self.reach * ROOM.step - ROOM.behind, _leg_room(first, last)
        left, right = _thickness(first) - edge, edge - _thickness(last)
        for start, (along, across) in zip(_spread(first, ROOM.behind, deep), first, strict=True):
            yield Box(left - across, start, left, start + along), (left + ROOM.standing, start + along // 2)
        start, face = (left + right - _length(bend)) // 2, deep + ROOM.between_machines
        start = min(max(start, -edge), edge - _length(bend))
        for along, across in bend:
            middle = min(max(start + along // 2, left + ROOM.standing), right - ROOM.standing)
            yield Box(start, face, start + along, face + across), (middle, face - ROOM.standing)
            start += along + ROOM.between_machines
        for start, (along, across) in zip(_spread(last[::-1], ROOM.behind, deep)[::-1], last, strict=True):
            yield Box(right, start, right + across, start + along), (right - ROOM.standing, start + along // 2)


def shapes_of(footprints: Sequence[Size]) -> list[Shape]:
    """From the narrowest to the shallowest. None is both as wide and as deep as another."""
    shapes = [_shape(sizes, *fold) for sizes in _turnings(footprints) for fold in _folds(sizes)]
    kept: list[Shape] = []
    for shape in sorted(shapes, key=lambda shape: (shape.reach, shape.depth)):
        if not kept or shape.depth < kept[-1].depth:
            kept.append(shape)
    return kept


def compact(shapes: Sequence[Shape]) -> list[Shape]:
    """Without those that are so flat that they are hardly a U, or that waste much floor."""
    deep = [shapes[0], *(shape for shape in shapes[1:] if 2 * shape.reach * ROOM.step <= _FLATTEST * shape.depth)]
    least = min(shape.reach * shape.depth for shape in deep)
    return [shape for shape in deep if shape.reach * shape.depth <= _MOST_WASTE * least]


def _turnings(footprints: Sequence[Size]) -> Iterator[list[Size]]:
    """Machines show their long side to the operator, unless they are short enough to be turned end on."""
    lengths = sorted({max(size) for size in footprints}, reverse=True)
    for longest_turned in (0, *lengths[:: -(-len(lengths) // _MOST_TURNS)]):
        yield [(min(size), max(size)) if max(size) <= longest_turned else (max(size), min(size)) for size in footprints]


def _folds(sizes: Sequence[Size]) -> Iterator[tuple[int, int]]:
    """For each number of machines in the bend, the first legs that best balance the last. One alone is the bend."""
    count, ends = len(sizes), [0, *accumulate(along + ROOM.between_machines for along, _ in sizes)]
    if count == 1:
        yield 0, 1
    for bend in range(0, count - 1, 1 + count // _MOST_BENDS):
        longer = {first: max(ends[first], ends[-1] - ends[first + bend]) for first in range(1, count - bend)}
        yield from ((first, bend) for first in sorted(longer, key=longer.__getitem__)[:3])


def _shape(sizes: Sequence[Size], first_leg: int, in_bend: int) -> Shape:
    first, bend, last = _parts(sizes, first_leg, in_bend)
    inside = max(ROOM.inside, _length(bend) if len(bend) > 1 else 0)  # so that none is hidden behind a leg
    legs = _thickness(first), _thickness(last)
    width = max(sum(legs) + inside, _length(bend), 2 * (max(legs) + ROOM.standing)) + 2 * ROOM.behind
    depth = _leg_room(first, last) + (ROOM.between_machines + _thickness(bend) if bend else 0) + ROOM.behind
    return Shape(-(-width // (2 * ROOM.step)), depth, sizes, first_leg, in_bend)


def _parts(sizes: Sequence[Size], first_leg: int, bend: int) -> tuple[Sequence[Size], Sequence[Size], Sequence[Size]]:
    return sizes[:first_leg], sizes[first_leg : first_leg + bend], sizes[first_leg + bend :]


def _length(sizes: Sequence[Size]) -> int:
    return sum(along for along, _ in sizes) + ROOM.between_machines * max(0, len(sizes) - 1)


def _thickness(sizes: Sequence[Size]) -> int:
    return max((across for _, across in sizes), default=0)


def _leg_room(first: Sequence[Size], last: Sequence[Size]) -> int:
    """How far from the aisle the legs end."""
    return max(ROOM.behind + max(_length(first), _length(last)), ROOM.inside - ROOM.between_machines)


def _spread(sizes: Sequence[Size], start: int, end: int) -> list[int]:
    """Where each machine of a leg starts, if the room that the leg does not need is shared among them."""
    extra = (end - start - _length(sizes)) // max(1, len(sizes))
    steps = (along + ROOM.between_machines + extra for along, _ in sizes)
    return list(accumulate(steps, initial=start + extra // 2))[:-1]
