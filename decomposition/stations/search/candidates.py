"""The candidates: the ways within reach of the next station, as a list of *items*, with indexes over that list."""

from typing import Any, NamedTuple

import numpy as np

from ...model.precedence import Precedence
from ...runtime.compiled import Ints, Records, inlined, step
from ..tuning import SEARCH
from .beam import flip, has
from .sharing import CellTables

OPEN, ANY, SHARERS, SERVED = range(4)
"""Rows of `Candidates.masks`: the items that wait for nothing, then three sets of items that a station may admit."""

WAY = np.dtype(
    [
        ("waiting", np.int64),  # for so many machines that are left
        ("unlisted", np.int64),  # of those
        ("lead", np.int64),  # the time of the longest chain of them
        ("item", np.int64),  # or -1
    ]
)
ITEM = np.dtype(
    [
        ("way", np.int64),
        ("time", np.int64),
        ("cell", np.int64),
        ("bit", np.int64),
        ("loose", np.int64),  # whether no machine that is left comes before or after it
        ("other", np.int64),  # the item for the machine's other way, or else itself
        ("waiting", np.int64),  # for so many machines that are left and not on the station
        ("taken", np.int64),
    ]
)


class Candidates(NamedTuple):
    ways: Records  # of WAY
    items: Records  # of ITEM, each after those that it waits for
    sums: Ints  # row i: a bitset of the times that items i and later can add up to
    masks: Ints  # these three hold bitsets of items
    fitting: Ints  # row b: those whose time is in band b or below
    members: Ints  # row k + 1: those of cell k; row 0: those of no cell


def new_candidates(run: Any, machines: int) -> Candidates:
    """Space for the candidates of any station. Sets the run's units to suit it."""
    cycle, words = int(run["cycle"]), machines // 32 + 1
    run["grain"] = grain = (cycle // (64 * max(1, SEARCH.sum_words * 256 // max(256, machines)))).bit_length()
    run["band"] = band = (cycle // SEARCH.bands).bit_length()
    return Candidates(
        np.zeros(2 * machines, WAY),
        np.zeros(2 * machines, ITEM),
        np.zeros((2 * machines + 1, (cycle >> grain) // 64 + 1), np.int64),
        np.zeros((4, words), np.int64),
        np.zeros(((cycle >> band) + 1, words), np.int64),
        np.zeros((machines + 1, words), np.int64),
    )


@step
def list_items(run: Any, graph: Precedence, cells: CellTables, candidates: Candidates, states: Ints) -> None:
    """List the ways that the next station can reach, the longest first as far as precedence allows."""
    ways, items = candidates.ways, candidates.items
    for at in range(len(ways)):
        way = ways[at]
        way.unlisted, way.lead, way.item = way.waiting, 0, -1
    run.listed = done = 0
    for rank in range(len(graph.order)):
        machine = graph.order[rank]
        if not has(states, run.state, machine):
            continue
        for at in range(2 * machine, 2 * machine + 2):
            if ways[at].unlisted == 0:
                _list(run, ways, items, at, graph.times[machine])
        while done < run.listed:
            item = items[done]
            done += 1
            item.cell, item.bit = cells.cell_of[item.way >> 1], cells.bit_of[item.way >> 1]
            for arc in range(graph.first[item.way], graph.first[item.way + 1]):
                at = graph.followers[arc]
                way = ways[at]
                way.unlisted -= 1
                way.lead = max(way.lead, ways[item.way].lead + item.time)
                run.steps -= 1
                if way.unlisted == 0 and graph.rank[at >> 1] < rank and has(states, run.state, at >> 1):
                    _list(run, ways, items, at, graph.times[at >> 1])
    run.steps -= 2 * len(graph.order) + 4 * run.listed


@inlined
def _list(run: Any, ways: Records, items: Records, at: int, time: Any) -> None:
    """List a way whose forerunners all are, unless a chain of them leaves no room for it."""
    way, other = ways[at], ways[at ^ 1]
    # If the other way is open from the start, it decides the machine, and nothing left waits for this one.
    needless = other.waiting == 0 and (other.item >= 0 or way.waiting > 0)
    if way.lead + time <= run.cycle and not needless:
        item = items[run.listed]
        item.way, item.time, item.waiting, item.taken = at, time, way.waiting, 0
        item.loose = way.waiting + other.waiting == 0
        item.other = way.item = run.listed
        if other.item >= 0:
            item.other, items[other.item].other = other.item, run.listed
        run.listed += 1


@step
def index_items(run: Any, each: Records, candidates: Candidates) -> None:
    """Sort the items into bitsets, so that finding the next one to try takes no scan."""
    masks, fitting, members = candidates.masks, candidates.fitting, candidates.members
    words = (run.listed >> 6) + 1
    for word in range(words):
        masks[OPEN, word], masks[ANY, word], masks[SHARERS, word] = 0, -1, 0
        for band in range(len(fitting)):
            fitting[band, word] = 0
        for k in range(len(each) + 1):
            members[k, word] = 0
    for at in range(run.listed):
        item = candidates.items[at]
        flip(fitting, item.time >> run.band, at)
        flip(members, item.cell + 1, at)
        if item.waiting == 0:
            flip(masks, np.int64(OPEN), at)
        if item.cell < 0 or each[item.cell].shares > 0:
            flip(masks, np.int64(SHARERS), at)
    for word in range(words):
        for band in range(1, len(fitting)):
            fitting[band, word] |= fitting[band - 1, word]
    run.steps -= 3 * run.listed + words * (len(fitting) + len(each)) // 2


@step
def add_up(run: Any, items: Records, sums: Ints) -> None:
    """Find the subset sums of each tail of the list, in grains rounded down."""
    words = sums.shape[1]
    for word in range(words):
        sums[run.listed, word] = word == 0
    for row in range(run.listed - 1, -1, -1):
        time = items[row].time
        source, target = sums[row + 1], sums[row]
        for word in range(words):
            target[word] = source[word]
        # The parts of a grain that were rounded away may add up to one more.
        for grains in range(time >> run.grain, ((time + (1 << run.grain) - 1) >> run.grain) + 1):
            _merge_shifted(target[grains >> 6 :], source, grains & 63)
    run.steps -= run.listed * (4 + words // 5)


@inlined
def _merge_shifted(target: Ints, source: Ints, shift: int) -> None:
    if len(target):
        target[0] |= source[0] << shift
    carried = ~(-1 << shift)
    for word in range(len(target) - 1):
        target[word + 1] |= source[word + 1] << shift | source[word] >> 1 >> (63 - shift) & carried


@inlined
def can_fill(sums: Ints, row: int, grain: int, room: int, max_idle: int) -> bool:
    """Whether items from `row` on might fill the room to within `max_idle`."""
    if room <= max_idle or max_idle < 0:
        return max_idle >= 0
    low, high = (room - max_idle) >> grain, room >> grain
    word = high >> 6
    bits = sums[row, word] & ~(-2 << (high & 63))
    while word > low >> 6:
        if bits:
            return True
        word -= 1
        bits = sums[row, word]
    return bits >> (low & 63) != 0
