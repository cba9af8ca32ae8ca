"""Each operator's round of their machines, and whether the cycle has room for it."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from ...decomposition.runtime.compiled import Floats, Ints
from ..solving.result import Result
from .geometry.halls import METRE
from .plan import FloorPlan, OperatorRound, PlacedMachine
from .search.placing import Placing

_LARGEST_EXACT = 13  # machines of a round
_SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400}


def rounds(result: Result, plan: FloorPlan, placing: Placing, arrangement: Ints) -> Iterator[OperatorRound]:
    """Inside a cell an operator walks straight. To another, they go by both mouths and along the aisles."""
    problem, settings, place_of = result.problem, placing.traffic.premises.settings, placing.traffic.place_of
    cycle = result.preparation.full_cycle_time if result.preparation else problem.cycle_time
    placed, between = {machine.id: machine for machine in plan.machines}, placing.between(arrangement) / METRE

    def to_mouth(machine: PlacedMachine) -> float:
        return 0.0 if machine.fixed else math.dist(machine.stand, plan.cells[place_of[machine.id]].mouth)

    def distance(one: PlacedMachine, other: PlacedMachine) -> float:
        places = place_of[one.id], place_of[other.id]
        if places[0] == places[1]:
            return math.dist(one.stand, other.stand)
        return to_mouth(one) + between[places] + to_mouth(other)

    for number, station in enumerate(result.design.stations if result.design else (), 1):
        machines = [placed[machine] for machine in station.machines]
        distances = np.array([[distance(one, other) for other in machines] for one in machines])
        order = shortest_round(distances)
        metres = float(distances[order, np.roll(order, 1)].sum())
        seconds = metres / float(settings.walking_speed or 1)
        work = float(sum((problem.times[machine] for machine in station.machines), Fraction(0)) / cycle)
        walking = seconds / float(cycle * _SECONDS[settings.time_unit]) if settings.time_unit else None
        yield OperatorRound(number, tuple(machines[at].id for at in order), metres, seconds, work, walking)


def shortest_round(distances: Floats) -> list[int]:
    """Exact for a few stops (Held and Karp). For more, the round that no reversal of a stretch shortens."""
    size = len(distances)
    if size <= 3:
        return list(range(size))
    return _by_subsets(distances) if size <= _LARGEST_EXACT else _by_reversals(distances)


def _by_subsets(distances: Floats) -> list[int]:
    """`least[subset, last]` is the shortest way from the final stop through the subset to its `last`."""
    size = len(distances) - 1
    subsets, among = np.arange(1 << size), distances[:size, :size]
    least, counts = np.full((1 << size, size), np.inf), np.bitwise_count(subsets)
    least[1 << np.arange(size), np.arange(size)] = distances[size, :size]
    for count in range(2, size + 1):
        for last in range(size):
            own = subsets[(counts == count) & (subsets >> last & 1 == 1)]
            least[own, last] = (least[own ^ 1 << last] + among[last]).min(1)
    order, left = [size], len(subsets) - 1
    while left:
        order.append(int((least[left] + distances[order[-1], :size]).argmin()))
        left ^= 1 << order[-1]
    return order


def _by_reversals(distances: Floats) -> list[int]:
    order = np.arange(len(distances))
    while True:
        following = np.roll(order, -1)
        legs = distances[order, following]
        savings = legs[:, None] + legs - distances[np.ix_(order, order)] - distances[np.ix_(following, following)]
        first, last = np.unravel_index(np.triu(savings, 2).argmax(), savings.shape)
        if last < first + 2 or savings[first, last] < 1e-9:
            return order.tolist()
        order[first + 1 : last + 1] = order[first + 1 : last + 1][::-1].copy()
