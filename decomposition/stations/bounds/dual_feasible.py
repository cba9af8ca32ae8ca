"""How many stations a cell uses up: the bound behind the master's strongest cuts.

A *dual feasible function* (DFF) charges a part of a shared station, by its share x of the cycle time, f(x) stations,
such that the parts that fit on one station are never charged more than 1 together. Then each cell uses at least its
cheapest plan, own stations at 1 each, and a balance has at least as many stations as its cells use.

f(x) = x is always one. Where a station serves two cells at most, so is every rising f with f(x) + f(1 - x) = 1. Here
it is given by its values on an even grid, with straight lines between them.
"""

import math

import numpy as np

from ...model.line import Line
from ...runtime.compiled import Floats, Ints, inlined, kernel
from ..tuning import BOUNDS
from .plans import LONG, OWN, SHORT, Plans

RAMPS = 24
"""Half the steps of the grid."""

TOLERANCE = 1e-7
"""In stations: far more than the rounding error of a sum over 2,000 cells."""


def ramps() -> Floats:
    """A row for each DFF that rises in one step of the grid and in its mirror image.

    The others are their convex combinations.
    """
    point, ramp = np.arange(2 * RAMPS + 1), np.arange(RAMPS)[:, None]
    return ((point > ramp) + 1.0 * (point >= 2 * RAMPS - ramp)) / 2


def usage(plans: Plans, dff: Floats) -> Floats:
    """The stations that each cell uses."""
    used = np.empty(len(plans.starts) - 1)
    _use(plans.starts, plans.each, dff, used, np.empty(len(used), np.int64))
    return used


def least_waste(dff: Floats, parts: int) -> float:
    """In no balance is a cell with at most so many parts charged less than its work plus this, which is not positive.

    An own station is charged 1, which is at least its work. A part x is charged its work plus f(x) - x, and that is
    least at a point of the grid.
    """
    return parts * float((dff - np.linspace(0, 1, len(dff))).min())


def strongest_dff(line: Line, plans: Plans, amounts: Floats, stations: float) -> tuple[Floats, float]:
    """A DFF under which these amounts of the cells use many stations, and how many.

    The search ends early once it is clear that no DFF makes them use more than `stations`.
    """
    ramps = RAMPS if line.max_cells_per_station == 2 else 1
    best, scratch = np.empty(2 * ramps + 1), np.zeros((5, max(2 * ramps + 1, len(amounts))))
    chosen = np.empty(len(amounts), np.int64)
    return best, _climb(
        plans.starts, plans.each, amounts, float(stations), BOUNDS.dff_rounds if ramps > 1 else 1, best, scratch, chosen
    )


@kernel
def _use(starts: Ints, each: Floats, dff: Floats, used: Floats, chosen: Ints) -> None:
    for cell in range(len(used)):
        used[cell] = math.inf
        for plan in range(starts[cell], starts[cell + 1]):
            charge = each[plan, OWN] + _charge(dff, each[plan, LONG]) + _charge(dff, each[plan, SHORT])
            if charge < used[cell]:
                used[cell], chosen[cell] = charge, plan


@inlined
def _charge(dff: Floats, share: float) -> float:
    position = share * (len(dff) - 1)
    below = min(int(position), len(dff) - 2)
    return dff[below] + (position - below) * (dff[below + 1] - dff[below])


@kernel
def _climb(
    starts: Ints,
    each: Floats,
    amounts: Floats,
    stations: float,
    rounds: int,
    best: Floats,
    scratch: Floats,
    chosen: Ints,
) -> float:
    """Multiplicative weights over the ramps."""
    ramps, most = len(best) // 2, -math.inf
    dff, used, weights, charges, sums = (
        scratch[0, : len(best)],
        scratch[1, : len(amounts)],
        scratch[2],
        scratch[3],
        scratch[4],
    )
    for ramp in range(ramps):
        weights[ramp] = 1.0
    for turn in range(rounds):
        _mix(weights, dff)
        _use(starts, each, dff, used, chosen)
        total = 0.0
        for cell in range(len(used)):
            total += amounts[cell] * used[cell]
        if total > most:
            most = total
            for point in range(len(best)):
                best[point] = dff[point]
        highest = -math.inf
        for ramp in range(ramps):
            charges[ramp] = _ramp_charge(each, chosen, amounts, ramp, ramps)
            sums[ramp] += charges[ramp]
            highest = max(highest, sums[ramp] / (turn + 1))
        if highest <= stations:  # the plans chosen so far, mixed, pass every ramp
            break
        for ramp in range(ramps):
            weights[ramp] *= math.exp(max(-2.0, min(2.0, (charges[ramp] - total) / math.sqrt(turn + 4))))
    return most


@inlined
def _mix(weights: Floats, dff: Floats) -> None:
    ramps, total = len(dff) // 2, 0.0
    for ramp in range(ramps):
        total += weights[ramp]
    dff[0], dff[-1] = 0.0, 1.0
    for ramp in range(ramps):
        weights[ramp] /= total
        dff[ramp + 1] = dff[ramp] + weights[ramp] / 2
        dff[-2 - ramp] = 1 - dff[ramp + 1]


@inlined
def _ramp_charge(each: Floats, chosen: Ints, amounts: Floats, ramp: int, ramps: int) -> float:
    total = 0.0
    for cell in range(len(chosen)):
        charge = each[chosen[cell], OWN]
        for part in range(LONG, SHORT + 1):
            position = each[chosen[cell], part] * 2 * ramps
            charge += (min(1.0, max(0.0, position - ramp)) + min(1.0, max(0.0, position + ramp + 1 - 2 * ramps))) / 2
        total += amounts[cell] * charge
    return total
