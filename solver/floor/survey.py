"""From an arrangement to its plan: where each machine stands, the aisles that are used, and the flow along them."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise, product

import numpy as np

from ...decomposition.runtime.compiled import Ints
from .geometry.boxes import Axes, Box, Point, apart
from .geometry.halls import METRE
from .geometry.network import Edge
from .parameters import ROOM
from .plan import AisleFlow, FloorPlan, Metres, PlacedCell, PlacedDoor, PlacedMachine, Rectangle
from .search.placing import Placing


def survey(placing: Placing, arrangement: Ints, bound: Fraction) -> FloorPlan:
    """`bound` is the ledger's, on both aims together."""
    traffic, site = placing.traffic, placing.spots.aisles.site
    premises, travel, parted = traffic.premises, placing.travel(arrangement), placing.parted(arrangement)
    least, proven = placing.least_travel(arrangement, bound), bound == placing.value(arrangement)
    names = [(door.name, door.use) for door in premises.doors] or [("Door", "both")]
    return FloorPlan(
        hall=_rectangle(site.hall),
        aisle=site.aisle / METRE,
        machines=tuple(_machines(placing, arrangement)),
        cells=tuple(_cell(placing, block, spot) for block, spot in enumerate(arrangement.tolist())),
        aisles=tuple(map(_rectangle, _used_aisles(placing, arrangement))),
        doors=tuple(
            PlacedDoor(name, _metres(at.centre), use) for (name, use), at in zip(names, site.doors, strict=True)
        ),
        obstacles=tuple((name, _rectangle(box)) for name, box in premises.obstacles),
        flows=tuple(_flows(placing, arrangement)),
        status="optimal" if proven else "feasible",
        cost=float(travel),
        bound=float(least) if proven or float(least) <= least else math.nextafter(float(least), 0),
        parted=tuple((traffic.blocks[a].name, traffic.blocks[b].name) for a, b in parted),
        arbitrary=_arbitrary_travel(placing, arrangement),
    )


def _metres(point: Point) -> Metres:
    return point[0] / METRE, point[1] / METRE


def _rectangle(box: Box) -> Rectangle:
    return Rectangle(*_metres(box.corners[0]), *_metres((box.x1 - box.x0, box.y1 - box.y0)))


def _facing_the_door(placing: Placing, spot: int) -> Axes:
    """Those of a cell, mirrored if that puts its first leg on the side from which material comes in."""
    axes, from_door = placing.spots.axes(spot), placing.to_fixed[placing.traffic.way_in - placing.size]
    return axes._replace(along=(-axes.along[0], -axes.along[1])) if from_door[spot + 1] < from_door[spot - 1] else axes


def _machines(placing: Placing, arrangement: Ints) -> Iterator[PlacedMachine]:
    traffic, spots = placing.traffic, placing.spots
    for number, (block, spot) in enumerate(zip(traffic.blocks, arrangement.tolist(), strict=True)):
        axes = _facing_the_door(placing, spot)
        for machine, (box, stand) in zip(block.machines, spots.shape(number, spot).machines(), strict=True):
            yield PlacedMachine(machine, block.cell, _rectangle(axes.box(box)), _metres(axes.point(*stand)))
    accesses = spots.aisles.accesses[len(spots.aisles.site.doors) :]
    for (machine, box), access in zip(traffic.premises.fixed.items(), accesses, strict=True):
        yield PlacedMachine(machine, traffic.cell_of.get(machine), _rectangle(box), _metres(access.end), fixed=True)


def _cell(placing: Placing, number: int, spot: int) -> PlacedCell:
    block, shape, axes = (
        placing.traffic.blocks[number],
        placing.spots.shape(number, spot),
        _facing_the_door(placing, spot),
    )
    left, _, right, end = shape.walkway
    track = tuple(_metres(axes.point(*corner)) for corner in ((left, 0), (left, end), (right, end), (right, 0)))
    return PlacedCell(
        block.name, block.cell, _rectangle(axes.box(shape.box)), _metres(axes.origin), track, block.machines
    )


def _ways_off(placing: Placing, arrangement: Ints, place: int) -> list[Edge]:
    """From a centre line to the place's mouth. The ways in and out have one for each of their doors."""
    spots = placing.spots
    if place < placing.size:
        return [(spots.on_centre_line(arrangement[place]), spots.axes(arrangement[place]).origin)]
    return [spots.aisles.accesses[number][:2] for number in placing.accesses_of[place - placing.size]]


def _loads(placing: Placing, arrangement: Ints) -> Iterator[tuple[Edge, int]]:
    """What the trips put on each edge, and on each way off the aisles."""
    ways = [_ways_off(placing, arrangement, place) for place in range(placing.traffic.way_out + 1)]
    points = list(dict.fromkeys(start for own in ways for start, _ in own))
    between = dict(zip(product(points, points), placing.network.distances(points).ravel().tolist(), strict=True))
    sent: defaultdict[Point, Counter[Point]] = defaultdict(Counter)
    taken: Counter[Edge] = Counter()
    for (source, target), units in placing.traffic.trips.items():
        pairs = product(ways[source], ways[target])
        first, last = min(pairs, key=lambda pair: apart(*pair[0]) + between[pair[0][0], pair[1][0]] + apart(*pair[1]))
        sent[first[0]][last[0]] += units
        taken[first] += units
        taken[last] += units
    for start, amounts in sent.items():
        yield from placing.network.loads(start, amounts)
    for (start, end), units in taken.items():
        yield from ((edge, units) for edge in pairwise((start, (start[0], end[1]), end)) if edge[0] != edge[1])


def _flows(placing: Placing, arrangement: Ints) -> Iterator[AisleFlow]:
    """Stretches in line that carry the same are joined."""
    volumes: Counter[Edge] = Counter()
    for edge, units in _loads(placing, arrangement):
        volumes[min(edge), max(edge)] += units
    starts: dict[tuple[Point, bool, int], list[Point]] = defaultdict(list)
    for (start, end), units in sorted(volumes.items()):
        upright = start[0] == end[0]
        earlier = starts[start, upright, units]
        starts[end, upright, units].append(earlier.pop() if earlier else start)
    for (end, _, units), found in starts.items():
        yield from (AisleFlow(_metres(start), _metres(end), float(units * placing.traffic.unit)) for start in found)


def _used_aisles(placing: Placing, arrangement: Ints) -> Iterator[Box]:
    """Each as far as it runs along a cell, or is the shortest way between two places."""
    spots, half = placing.spots, placing.spots.aisles.site.aisle // 2
    stops = [*map(spots.on_centre_line, arrangement.tolist()), *(access.start for access in spots.aisles.accesses)]
    ways = (placing.network.loads(stop, dict.fromkeys(stops[:number], 1)) for number, stop in enumerate(stops))
    used = {edge for way in ways for edge, _ in way}
    parts = [Box.around(edge) for edge in used]
    for block, spot in enumerate(arrangement.tolist()):
        reach = max(1, int(spots.reach[block, spot]) * ROOM.step - half)
        parts.append(spots.axes(spot).box(Box(-reach, -half, reach, -half)))
    kept = []
    for line in spots.aisles.lines:
        on_it = (Box.around(map(line.nearest, part.corners)) for part in parts if part.touches(line))
        if corners := [corner for part in on_it if len({*part.corners}) > 1 for corner in part.corners]:
            kept.append(Box.around(corners))
    kept += [Box(*stop, *stop) for stop in set(stops) if not any(line.nearest(stop) == stop for line in kept)]
    return (line.grown(half) for line in dict.fromkeys(kept))


def _arbitrary_travel(placing: Placing, arrangement: Ints) -> float:
    """The mean over every way of dealing the blocks out over these mouths, whatever their widths."""
    mean, size, traffic = placing.between(arrangement).astype(float), placing.size, placing.traffic
    if size > 1:
        mean[:size, :size] = mean[:size, :size][~np.eye(size, dtype=bool)].mean()
        mean[:size, size:] = mean[:size, size:].mean(0)
        mean[size:, :size] = mean[:size, size:].T
    return float(sum(float(units * traffic.unit) * mean[trip] for trip, units in traffic.trips.items()) / METRE)
