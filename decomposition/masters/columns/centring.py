"""First prices for column generation, from the middle of the good ones rather than from a corner.

Each cell is used in the amount exp(-reduced cost / temperature). Scaling the cells of one machine after another so that
they add up to 1 solves a smoothed master (Sinkhorn's method), and the prices approach the linear program's as the
temperature falls. It needs no simplex, so it also serves plants that are too large for one. It proves nothing: the
prices go through exact pricing like any others.
"""

import math
from collections.abc import Generator

import numpy as np

from ...compiled import Floats, Ints, inlined, kernel
from ...deadline import Deadline
from ...effort import Meter
from .pricing import Pricer
from .region import Cells, Prices

TUNE = dict(HOT=0.08, COLD=0.003, ROUNDS=20, SWEEPS=30, KEEP=10, SEEK=3, MOST=40)


def centre(
    pricer: Pricer, cells: Cells, meter: Meter, deadline: Deadline
) -> Generator[None, None, tuple[Prices, Cells]]:
    """Prices near the best, and the cells that are cheap under them. `cells` is a partition, and is always kept."""
    count, partition = pricer.shop.count, len(cells)
    shares = cells.costs / (cells.members < count).sum(axis=1)
    prices = Prices(cells.incidence(count) @ shares, 0.0)
    typical, starts = max(1.0, float(cells.costs.mean())), cells.members
    for temperature in typical * np.geomspace(TUNE["HOT"], TUNE["COLD"], TUNE["ROUNDS"]):
        if deadline.passed:
            break
        found = pricer.quick(prices, starts, TUNE["SEEK"] * temperature, deadline)
        cells += found[~np.isin(pricer.keys(found), pricer.keys(cells))]
        prices = _smooth_prices(pricer, cells, prices, temperature)
        meter.spent += TUNE["SWEEPS"] * cells.members.size // 8
        reduced = cells.reduced_costs(prices)
        cheapest = np.argsort(reduced, kind="stable")[: TUNE["MOST"] * count]
        starts = cells.members[cheapest[: count // 2]]
        cells = cells[np.union1d(np.arange(partition), cheapest[reduced[cheapest] < TUNE["KEEP"] * temperature])]
        yield
    return prices, cells


def _smooth_prices(pricer: Pricer, cells: Cells, prices: Prices, temperature: float) -> Prices:
    region, machines = pricer.region, cells.members.ravel()
    order = np.argsort(machines, kind="stable")
    starts = np.searchsorted(machines[order], np.arange(pricer.shop.count + 1)).astype(np.int64)
    holders = order // cells.members.shape[1]
    for sweeps in (2, TUNE["SWEEPS"]):  # new cells can be so cheap that their amounts are clipped at first
        amounts = np.exp(np.clip(-cells.reduced_costs(prices) / temperature, -200, 200))
        logs = np.append(prices.machines, prices.cell) / temperature
        _scale(starts, holders, amounts, logs, region.min_cells, region.max_cells, sweeps)
        prices = Prices(logs[:-1] * temperature, float(logs[-1] * temperature))
    return prices


@kernel
def _scale(starts: Ints, holders: Ints, amounts: Floats, logs: Floats, fewest: int, most: int, sweeps: int) -> None:
    for _ in range(sweeps):
        for machine in range(len(starts) - 1):
            total = 1e-100
            for entry in range(starts[machine], starts[machine + 1]):
                total += amounts[holders[entry]]
            factor = 1 / total
            logs[machine] += math.log(factor)
            for entry in range(starts[machine], starts[machine + 1]):
                amounts[holders[entry]] *= factor
        _scale_count(amounts, logs, fewest, most)


@inlined
def _scale_count(amounts: Floats, logs: Floats, fewest: int, most: int) -> None:
    """Move the price of a cell as near to zero as leaves the number of cells within its limits."""
    total = 1e-100
    for cell in range(len(amounts)):
        total += amounts[cell]
    change = max(math.log(fewest / total), min(math.log(most / total), -logs[-1]))
    logs[-1] += change
    factor = math.exp(change)
    for cell in range(len(amounts)):
        amounts[cell] *= factor
