"""Going through the loads of the next station, by taking or passing each candidate in turn.

A machine is decided at the first of its items that is open, so no load comes up twice. `max_idle` is the most idle
time that the load may end with, given what has been taken and passed; below zero, it may not end at all.
"""

from typing import Any, NamedTuple

import numpy as np

from ...model.precedence import Precedence
from ...runtime.compiled import Flag, Ints, Records, Whole, inlined, lowest_bit, stopped
from .beam import flip
from .candidates import ANY, OPEN, SERVED, SHARERS, Candidates, can_fill
from .dominance import follows_twin, joins_freely
from .state import count

PICK = np.dtype([(name, np.int64) for name in ("item", "machine", "max_idle", "served", "admitted")])


class Load(NamedTuple):
    picks: Records  # of PICK: each item taken, and how things stood before
    served: Ints  # the cells on the station


def new_load(machines: int) -> Load:
    return Load(np.zeros(machines, PICK), np.zeros(machines, np.int64))


@inlined
def next_round(run: Any, cells: int, patience: int) -> bool:
    """Start on the state's loads, or go over them again with more cells allowed on the station. False when done.

    A pass that may yet be a proof takes one round, with all the cells that the rules allow. One that has had to cut
    a list short takes first the loads that use up the fewest shared stations, since it may not get to the others.
    """
    if run.crowd >= min(run.cells_per_station, max(1, cells)) or (run.crowd > 1 and run.steps < run.enough):
        return False
    run.crowd = run.crowd + 1 if run.hurried and run.crowd < 2 else run.cells_per_station
    run.enough, run.give_up = max(0, run.steps - patience), max(0, run.steps - 4 * patience)
    return True


@inlined
def next_load(
    run: Any, graph: Precedence, each: Records, links: Any, candidates: Candidates, load: Load, states: Ints, flag: Flag
) -> bool:
    """Go on to the next load, or from the empty one to the first. If there is none, end on the empty load.

    Gives up when the steps fall below `run.give_up`, or the deadline passes.
    """
    items = candidates.items
    at, max_idle = np.int64(0), run.slack
    if run.picked == 0:
        run.room, run.served, run.admitted = run.cycle, 0, ANY
    else:
        max_idle = -1
    while True:
        while max_idle >= 0:
            at = _next_item(run, candidates.masks, candidates.fitting, at) + 1
            if at > run.listed:
                if run.room <= max_idle and run.picked:
                    return True
                break
            item = items[at - 1]
            run.steps -= 3
            if item.time > run.room or (item.other < at - 1 and items[item.other].waiting == 0):
                continue
            if len(links) and not _linked(run, links, load.served, item.cell):
                continue
            fills = can_fill(candidates.sums, at, run.grain, run.room - item.time, max_idle)
            if fills and not follows_twin(run, graph, items, states, at - 1):
                max_idle = _take(run, graph, each, candidates, load, at - 1, max_idle)
            else:
                max_idle = _pass(run, each, candidates.sums, item, at, max_idle)
        if run.picked == 0:
            return False
        pick = _put_back(run, graph, each, candidates, load.picks)
        at = pick.item + 1
        max_idle = _pass(run, each, candidates.sums, items[pick.item], at, pick.max_idle)
        if max_idle >= 0 and (run.steps < run.give_up or stopped(flag)):
            run.hurried, max_idle = 1, -1


@inlined
def _linked(run: Any, links: Any, served: Ints, cell: int) -> bool:
    """Whether the cell is linked to all that the station serves."""
    linked = 0
    for k in range(run.served):
        linked += links[cell, served[k]]
    return linked == run.served


@inlined
def _next_item(run: Any, masks: Ints, fitting: Ints, at: Whole) -> int:
    """The first item from `at` on that is open, admitted, and not far too long. `run.listed` if there is none."""
    band, wanted = run.room >> run.band, -1 << (at & 63)
    for word in range(at >> 6, (run.listed >> 6) + 1):
        bits = masks[OPEN, word] & masks[run.admitted, word] & fitting[band, word] & wanted
        if bits:
            return 64 * word + lowest_bit(bits)
        wanted = -1
    return run.listed


@inlined
def _pass(run: Any, each: Records, sums: Ints, item: Any, at: int, max_idle: int) -> int:
    """A load that passes a machine that could join freely is maximal only if it ends with no room for it."""
    if item.time <= max_idle and joins_freely(each, item.cell):
        max_idle = item.time - 1
    return max_idle if can_fill(sums, at, run.grain, run.room, max_idle) else -1


@inlined
def _take(
    run: Any, graph: Precedence, each: Records, candidates: Candidates, load: Load, at: int, max_idle: int
) -> int:
    item, pick = candidates.items[at], load.picks[run.picked]
    pick.item, pick.machine, pick.max_idle = at, item.way >> 1, max_idle
    pick.served, pick.admitted = run.served, run.admitted
    run.picked += 1
    run.steps -= 10
    _shift(run, graph, each, candidates, item, np.int64(1))
    if item.cell < 0 or each[item.cell].in_load > 1:
        return max_idle
    load.served[run.served] = item.cell
    run.served += 1
    _admit(run, each, candidates.masks, candidates.members, load.served)
    # The cells' forced idle time lies on later stations, unless this one turns out to be the cell's own. Machines
    # in no cell may fill some of it.
    forced = run.idle - (each[item.cell].idle if run.served == 1 else 0) - run.free_work
    return min(max_idle, run.slack - forced)


@inlined
def _put_back(run: Any, graph: Precedence, each: Records, candidates: Candidates, picks: Records) -> Any:
    run.picked -= 1
    pick = picks[run.picked]
    run.served, run.admitted = pick.served, pick.admitted
    _shift(run, graph, each, candidates, candidates.items[pick.item], np.int64(-1))
    return pick


@inlined
def _shift(run: Any, graph: Precedence, each: Records, candidates: Candidates, item: Any, sign: Whole) -> None:
    """Put the item on the station (sign 1), or take it off again (sign -1).

    Only its own leg is told: all that comes before it is already placed if it goes on the front, and likewise after.
    """
    run.room -= sign * item.time
    item.taken = candidates.items[item.other].taken = sign > 0
    count(run, each, item.cell, item.bit, item.time, -sign)
    if item.cell >= 0:
        each[item.cell].in_load += sign
    for arc in range(graph.first[item.way], graph.first[item.way + 1]):
        at = candidates.ways[graph.followers[arc]].item
        run.steps -= 1
        if at >= 0:
            follower = candidates.items[at]
            follower.waiting -= sign
            if follower.waiting == (sign < 0):
                flip(candidates.masks, np.int64(OPEN), at)


@inlined
def _admit(run: Any, each: Records, masks: Ints, members: Ints, served: Ints) -> None:
    """After a new cell has joined: admit all cells that can still share, if the station can, or else only its own."""
    if run.served < run.crowd and each[served[0]].shares > 0:
        run.admitted = SHARERS
        return
    run.admitted = SERVED
    for word in range((run.listed >> 6) + 1):
        bits = members[0, word]
        for k in range(run.served):
            bits |= members[served[k] + 1, word]
        masks[SERVED, word] = bits
