"""The problem of one hall with its aisles: a spot for each block.

An arrangement is better if it parts fewer pairs of cells that share an operator, and then if it has less travel.
"""

from fractions import Fraction
from functools import cached_property
from itertools import pairwise

import numpy as np

from ....decomposition.runtime.compiled import Ints
from ..geometry.boxes import apart
from ..geometry.halls import METRE
from ..geometry.network import Network
from ..geometry.spots import Spots
from ..parameters import ROOM
from ..traffic import Traffic
from .bays import gilmore_lawler

_MOST_UNITS = 2**28  # in the searches' whole numbers, of all trips together


class Placing:
    """Distances run from mouth to mouth: to the centre line, along the aisles, and off again.

    The searches count in whole numbers. Where the units are too fine for those, they are rounded down, so that a bound
    stays true. `flows` is symmetric, and `rents[block, spot]` is the travel to and from fixed places.
    """

    def __init__(self, traffic: Traffic, spots: Spots) -> None:
        self.traffic, self.spots, self.size = traffic, spots, len(traffic.blocks)
        self._measure()
        total = sum(traffic.trips.values())
        self._coarseness = max(1, -(-total // _MOST_UNITS))
        both_ways = np.zeros((traffic.way_out + 1,) * 2, np.int64)
        for trip, units in traffic.trips.items():
            both_ways[trip] += units // self._coarseness
        both_ways += both_ways.T
        self.flows: Ints = both_ways[: self.size, : self.size].copy()
        self.rents: Ints = np.ascontiguousarray(both_ways[: self.size, self.size :] @ self.to_fixed)
        self.constant = int((both_ways[self.size :, self.size :] * self._among_fixed).sum()) // 2
        self.shares: Ints = np.zeros_like(self.flows)
        for first, second in traffic.neighbours:
            self.shares[first, second] = self.shares[second, first] = 1
        farthest = max(int(table.max(initial=0)) for table in (self.distances, self.to_fixed, self._among_fixed))
        self.parting = -(-total // self._coarseness) * farthest + 1  # more than any travel

    def between(self, arrangement: Ints) -> Ints:
        """The distance between each two places."""
        stops, to_fixed = self.stop_of[arrangement], self.to_fixed[:, arrangement]
        return np.block([[self.distances[np.ix_(stops, stops)], to_fixed.T], [to_fixed, self._among_fixed]])

    def travel(self, arrangement: Ints) -> Fraction:
        """In units × metres."""
        between, traffic = self.between(arrangement).tolist(), self.traffic
        return sum(units * between[a][b] for (a, b), units in traffic.trips.items()) * traffic.unit / METRE

    def parted(self, arrangement: Ints) -> list[tuple[int, int]]:
        """The pairs that share an operator, but whose mouths are farther apart than if they stood side by side."""
        reach, aisle = self.spots.reach[np.arange(self.size), arrangement] * ROOM.step, self.spots.aisles.site.aisle
        between = self.between(arrangement)
        return [(a, b) for a, b in self.traffic.neighbours if between[a, b] > aisle + reach[a] + reach[b]]

    def value(self, arrangement: Ints) -> Fraction:
        """Both aims in one number."""
        return len(self.parted(arrangement)) * self.exact(self.parting) + self.travel(arrangement)

    def least_travel(self, arrangement: Ints, bound: Fraction) -> Fraction:
        """What a bound on `value` says of the travel of arrangements that part no more pairs than this one."""
        return max(self.bound, bound - len(self.parted(arrangement)) * self.exact(self.parting))

    def exact(self, cost: int) -> Fraction:
        """A search's cost in units × metres."""
        return cost * self._coarseness * self.traffic.unit / METRE

    def faults(self, arrangement: Ints) -> list[str]:
        reach, rows = self.spots.reach[np.arange(self.size), arrangement], self.spots.row_of[arrangement]
        clash = (rows[:, None] == rows) & (np.abs(arrangement[:, None] - arrangement) < reach[:, None] + reach)
        return [] if reach.all() and clash.sum() == self.size else ["a block does not fit where it stands"]

    @cached_property
    def bound(self) -> Fraction:
        """On any arrangement's travel. A stretch as long as the narrowest block holds at most one mouth, like a bay."""
        if not self.size:
            return self.exact(self.constant)
        spots, width = self.spots, 2 * int(self.spots.narrowest.min())
        starts = np.flatnonzero((np.arange(len(spots.row_of)) - spots.starts[spots.row_of]) % width == 0)
        nearest = np.minimum.reduceat(self.distances[self.stop_of], starts)
        distances = np.minimum.reduceat(nearest[:, self.stop_of], starts, axis=1).astype(np.int64)
        rents = np.minimum.reduceat(np.where(spots.reach, self.rents, self.rents.max()), starts, axis=1)
        return self.exact(self.constant + gilmore_lawler(self.flows, distances, 2 * rents) // 2)

    @cached_property
    def facing(self) -> Ints:
        """For each spot, the nearest in another row, if there is one."""
        starts, stops = self.spots.starts, self.stop_of
        facing = np.arange(len(stops))
        for start, end in pairwise(starts) if len(starts) > 2 else ():
            others = np.r_[:start, end : len(stops)]
            facing[start:end] = others[self.distances[stops[start:end]][:, stops[others]].argmin(1)]
        return facing

    def _measure(self) -> None:
        spots, traffic, aisles = self.spots, self.traffic, self.spots.aisles
        usable = np.flatnonzero(spots.reach.any(0))
        mouths = [spots.on_centre_line(spot) for spot in usable.tolist()]
        stops = {point: number for number, point in enumerate(dict.fromkeys(mouths))}
        # A spot where nothing fits counts as the nearest where something does.
        nearest = np.interp(np.arange(len(spots.row_of)), usable, np.arange(len(usable))) if mouths else np.zeros(0)
        self.stop_of: Ints = np.array([stops[point] for point in mouths], np.int64)[nearest.round().astype(int)]

        points = [*stops, *(access.start for access in aisles.accesses)]
        self.network = Network(aisles.lines, points)
        off = np.array([aisles.site.aisle // 2] * len(stops) + [apart(a.start, a.end) for a in aisles.accesses])
        table = self.network.distances(points) + off + off[:, None]
        self.distances = np.ascontiguousarray(table[: len(stops), : len(stops)], np.int32)

        doors = len(aisles.site.doors)
        choices = [[doors + machine] for machine in range(len(aisles.site.machines))]
        self.accesses_of = [*choices, traffic.doors(traffic.way_in), traffic.doors(traffic.way_out)]
        to_ends = np.array([table[len(stops) :][accesses].min(0) for accesses in self.accesses_of])
        self.to_fixed = to_ends[:, self.stop_of] if mouths else to_ends[:, :0]
        self._among_fixed = np.array([to_ends[:, len(stops) :][:, accesses].min(1) for accesses in self.accesses_of])
