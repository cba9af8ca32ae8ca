"""A smoothed master, whose prices come from the middle of the good ones rather than from a corner.

Each cell is used in the amount exp(-reduced cost / temperature). Scaling the cells of one machine after another so that
they add up to 1 solves it (Sinkhorn's method), and its prices approach the linear program's as the temperature falls.
Such prices leave few cells near zero reduced cost, which makes exact pricing quick and pools small. They prove nothing
until they have been through exact pricing.
"""

import math
from typing import NamedTuple

import numpy as np

from ..model.shop import Shop
from ..runtime.compiled import Floats, Ints, inlined, kernel
from .cells import Cells, Prices, Region

SWEEPS = 36
RISE = 2.0
"""In temperatures: how far a price may rise in one go. Beyond that, cells not yet found would be cheaper."""

OVERSHOOT = 1.5


class _Smoothed(NamedTuple):
    """The smoothed master. Prices are in temperatures, and that of a cell comes last."""

    starts: Ints
    holders: Ints  # the cells of each machine
    sizes: Ints
    amounts: Floats
    prices: Floats
    moved: Floats  # each machine's price, in this round
    factors: Floats  # by size


def centred(shop: Shop, region: Region, cells: Cells, prices: Prices, temperature: float) -> Prices:
    """The smoothed master's prices for these cells, or a step towards them."""
    count, machines = shop.count, cells.members.ravel()
    order = np.argsort(machines, kind="stable")
    master = _Smoothed(
        np.searchsorted(machines[order], np.arange(count + 1)).astype(np.int64),
        order // cells.members.shape[1],
        cells.total(np.ones(count, np.int64)).astype(np.int64),
        np.exp(np.clip(-cells.reduced_costs(prices) / temperature, -200, 200)),
        np.append(prices.machines, prices.cell) / temperature,
        np.zeros(count),
        np.zeros(shop.largest + 1),
    )
    _scale(master, region.min_cells, region.max_cells, SWEEPS)
    return Prices(master.prices[:-1] * temperature, float(master.prices[-1] * temperature))


@kernel
def _scale(master: _Smoothed, fewest: int, most: int, sweeps: int) -> None:
    for sweep in range(sweeps):
        for machine in range(len(master.moved)):
            _scale_machine(master, machine, OVERSHOOT if 2 < sweep < sweeps - 2 else 1.0)
        _scale_count(master, fewest, most)


@inlined
def _scale_machine(master: _Smoothed, machine: int, overshoot: float) -> None:
    total = 1e-100
    for entry in range(master.starts[machine], master.starts[machine + 1]):
        total += master.amounts[master.holders[entry]]
    change = min(-overshoot * math.log(total), RISE - master.moved[machine])
    if change < -0.5:  # a very cheap new cell is paid for by all its machines, not by the first alone
        change = min(-0.5, change / len(master.factors))
    master.prices[machine] += change
    master.moved[machine] += change
    factor = math.exp(change)
    for entry in range(master.starts[machine], master.starts[machine + 1]):
        master.amounts[master.holders[entry]] *= factor


@inlined
def _scale_count(master: _Smoothed, fewest: int, most: int) -> None:
    """A Newton step that trades the machines' prices for that of a cell, which changes the mean size of the cells."""
    count, price, cells, machines = len(master.moved), master.prices[-1], 1e-100, 1e-100
    for cell in range(len(master.sizes)):
        cells += master.amounts[cell]
        machines += master.amounts[cell] * master.sizes[cell]
    too_few = price > 0 or (price == 0 and cells * count < fewest * machines)
    per_machine = (fewest if too_few else most) / count
    slope, curve = 0.0, 1e-9
    for cell in range(len(master.sizes)):
        lack = 1 - per_machine * master.sizes[cell]
        slope += master.amounts[cell] * lack
        curve += master.amounts[cell] * lack * lack
    change = max(-1.0, min(1.0, -slope / curve))
    change = max(change, -price) if too_few else min(change, -price)
    master.prices[-1] += change
    for machine in range(count):
        master.prices[machine] -= change * per_machine
    for size in range(len(master.factors)):
        master.factors[size] = math.exp(min(20.0, change * (1 - per_machine * size)))
    for cell in range(len(master.sizes)):
        master.amounts[cell] *= master.factors[master.sizes[cell]]
