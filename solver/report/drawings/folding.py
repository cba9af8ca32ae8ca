"""Folding a cell's machines into a U, and giving each of its operators a lane inside."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from ..roster import Operator, Stop

LEFT, BEND, RIGHT = -1, 0, 1
FIGURE_LANE, LINE_LANE = 32, 14
LONGEST_DETOUR = 3


@dataclass(frozen=True)
class Place:
    """Where a machine stands: on a leg or in the bend, so many rows from the mouth."""

    stop: Stop
    side: int
    row: int


@dataclass(frozen=True, eq=False)
class Lane:
    """The strip inside the U along which an operator walks. That of a shared operator leaves by the mouth, row -1."""

    operator: Operator
    places: tuple[Place, ...]

    @property
    def first(self) -> int:
        return -1 if self.operator.shared else min(place.row for place in self.places)

    @property
    def last(self) -> int:
        return max(place.row for place in self.places)

    @property
    def single(self) -> bool:
        """Whether the operator has just one machine."""
        return len(self.operator.station.machines) == 1

    @property
    def width(self) -> int:
        return LINE_LANE if self.operator.shared else FIGURE_LANE

    @property
    def rank(self) -> tuple[float, float]:
        """Left to right: each towards the leg with most of its machines, the shorter the nearer, so that few cross."""
        lean = sum(place.side for place in self.places) / len(self.places)
        length = self.last - self.first
        return lean, length if lean <= 0 else -length


@dataclass(frozen=True)
class Fold:
    """The places in flow order, each lane's distance from the middle of the U, and the width of all lanes."""

    places: list[Place]
    lanes: dict[Lane, float]
    width: float

    @property
    def rows(self) -> int:
        """The rows of the legs. The bend is the next one."""
        return 1 + max((place.row for place in self.places if place.side != BEND), default=-1)

    @property
    def detour(self) -> int:
        """The most rows that an operator passes, between their first machine and their last, without one of theirs."""
        rows = ({place.row for place in lane.places} for lane in self.lanes)
        return max(max(own) - min(own) + 1 - len(own) for own in rows)


def fold(stops: Sequence[Stop]) -> Fold:
    """Legs of one length, unless operators would then walk so far that it is better to align their machines."""
    even = _with_lanes(_even_legs(stops))
    if even.detour <= LONGEST_DETOUR:
        return even
    return min(even, _with_lanes(_aligned_legs(stops)), key=lambda folded: folded.detour)


def _even_legs(stops: Sequence[Stop]) -> list[Place]:
    last = len(stops) - 1
    return [
        Place(stop, LEFT if 2 * index < last else RIGHT if 2 * index > last else BEND, min(index, last - index))
        for index, stop in enumerate(stops)
    ]


def _aligned_legs(stops: Sequence[Stop]) -> list[Place]:
    """Each operator who works on both sides faces all their machines, at the price of gaps in the legs."""
    fronts, backs = ({stop.operator for stop in stops if stop.on_back == back} for back in (False, True))
    both = fronts & backs
    if not both:
        return _even_legs(stops)
    innermost = max(both, key=lambda operator: operator.number)
    inner = [index for index, stop in enumerate(stops) if stop.operator.number > innermost.number]
    turn = (inner[0] + inner[-1] + 1) // 2 if inner else sum(not stop.on_back for stop in stops)
    waiting = {
        side: [list(run) for _, run in groupby(leg, key=lambda stop: stop.operator)]
        for side, leg in ((LEFT, stops[:turn]), (RIGHT, stops[turn:][::-1]))
    }
    legs: dict[int, list[Place]] = {LEFT: [], RIGHT: []}
    free = {LEFT: 0, RIGHT: 0}

    def lay(side: int, run: list[Stop]) -> None:
        legs[side] += [Place(stop, side, row) for row, stop in enumerate(run, free[side])]
        free[side] += len(run)

    while any(waiting.values()):
        for side, runs in waiting.items():
            while runs and runs[0][0].operator not in both:
                lay(side, runs.pop(0))
        if all(waiting.values()):
            free = dict.fromkeys(free, max(free.values()))
            for side, runs in waiting.items():
                lay(side, runs.pop(0))
            free = dict.fromkeys(free, max(free.values()))
    return legs[LEFT] + legs[RIGHT][::-1]


def _with_lanes(places: list[Place]) -> Fold:
    """Lanes that meet stand side by side. Each is halfway between the furthest left and right that it could be."""
    own: dict[Operator, list[Place]] = {}
    for place in places:
        own.setdefault(place.stop.operator, []).append(place)
    lanes = sorted((Lane(operator, tuple(at)) for operator, at in own.items()), key=lambda lane: lane.rank)
    from_left, from_right = _packed(lanes), _packed(lanes[::-1])[::-1]
    offsets = {lane: (left - right) / 2 for lane, left, right in zip(lanes, from_left, from_right, strict=True)}
    return Fold(places, offsets, max(from_left))


def _packed(lanes: list[Lane]) -> list[float]:
    """How far each lane reaches from the side against which all are pushed, in this order."""
    reach: list[float] = []
    filled: dict[int, float] = {}
    for lane in lanes:
        rows = range(lane.first, lane.last + 1)
        reach.append(max(filled.get(row, 0) for row in rows) + lane.width)
        filled |= dict.fromkeys(rows, reach[-1])
    return reach
