"""Lower bounds on the imbalance."""

from fractions import Fraction

import numpy as np

from ...instances.model.design import Design
from .workload import Exact, Workload


def machine_bound(workload: Workload, fewest_stations: int) -> Fraction:
    """A bound for every balance and sequence.

    The loads above the mean exceed it by half the imbalance. A load exceeds it by at least as much as its machines do
    one by one, and the mean is highest with the fewest stations.
    """
    above = np.maximum(workload.work * (workload.length * fewest_stations) - workload.total, 0)
    return workload.as_time(2 * (above.sum(axis=0) * np.array(workload.counts)).sum(), fewest_stations)


def balance_bound(workload: Workload, design: Design) -> Fraction:
    """A bound for every sequence on these stations."""
    count = len(design.stations)
    legs = ((workload.of(station.front), workload.of(station.back)) for station in design.stations)
    return workload.as_time(sum(pairing_bound(workload, front, back, count) for front, back in legs), count)


def pairing_bound(workload: Workload, front: Exact, back: Exact, stations: int) -> int:
    """The least deviation of one station, if any unit on its front could meet any unit on its back.

    The deviation is convex in their sum, so it is least when the heaviest on one leg meets the lightest on the other.
    """
    rising, other = np.repeat(front, workload.counts), np.repeat(back, workload.counts)
    rising.sort()
    other.sort()
    return int(workload.deviation(rising + other[::-1], stations).sum())
