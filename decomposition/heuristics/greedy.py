"""A first design, at once: cells of machines that follow each other, and stations filled in the order of flow."""

from collections import Counter

import numpy as np

from ..model.graph import components, groups
from ..model.shop import Shop
from ..runtime.compiled import Ints


def consecutive_cells(shop: Shop) -> Ints | None:
    """The fewest cells, of even size. None if the user's groups do not fit that in one go."""
    count, cells = shop.count, shop.min_cells
    cell_of, sizes = np.full(count, -1), np.zeros(cells, np.int64)
    even = np.bincount(np.arange(count) * cells // count)
    tied = set(np.vstack([shop.together, shop.apart]).ravel().tolist())
    for group in sorted(
        groups(components(count, shop.together)), key=lambda group: (group[0] not in tied, -len(group))
    ):
        open_cells = np.ones(cells + 1, np.bool_)  # the last stands for machines in no cell yet
        if group[0] in tied:
            open_cells[cell_of[shop.apart[np.isin(shop.apart, group)[:, ::-1]]]] = False
        excess = np.where(open_cells[:-1], np.maximum(0, sizes + len(group) - even), count)
        cell_of[group] = cell = int(excess.argmin())
        sizes[cell] += len(group)
    return cell_of if shop.allows(cell_of) else None


def next_fit(shop: Shop, cell_of: Ints) -> Ints:
    """Each machine in turn joins the latest station if every rule allows that, or else opens a new one."""
    line, links = shop.line, shop.links(cell_of)
    station_of, shared = np.empty(shop.count, np.int64), Counter[int]()
    station, load, served = -1, 0, set[int]()
    for machine, cell in enumerate(cell_of.tolist()):
        newly_shared = set() if cell in served else served | {cell} if len(served) == 1 else {cell}
        if not (
            served
            and load + shop.exact_times[machine] <= shop.exact_cycle
            and len(served | {cell}) <= line.max_cells_per_station
            and all(shared[other] < line.max_shared_stations for other in newly_shared)
            and (not shop.linked or links[cell, list(served)].all())
        ):
            station, load, served, newly_shared = station + 1, 0, set(), set()
        shared.update(newly_shared)
        station_of[machine], load, served = station, load + shop.exact_times[machine], served | {cell}
    return station_of
