"""Loads that need not be tried, because a change makes them no worse.

Each change makes the load longer, or else larger, or else earlier in a fixed order of the machines. So changes
cannot go on for ever, and some load that none applies to is as good as any.
"""

from typing import Any

from ...model.precedence import Precedence
from ...runtime.compiled import Ints, Records, inlined
from .beam import has


@inlined
def joins_freely(each: Records, cell: int) -> bool:
    """Whether a machine of this cell leaves the station's sharing as it is."""
    return cell < 0 or each[cell].in_load > 0


@inlined
def is_dominated(run: Any, graph: Precedence, each: Records, items: Records, picks: Records, states: Ints) -> bool:
    """Whether an open machine could be added to the load, or replace one of its machines.

    Adding is no loss, because taking a machine off a later station breaks no rule there.
    """
    run.steps -= run.listed
    for at in range(run.listed):
        item = items[at]
        if item.waiting or item.taken or not joins_freely(each, item.cell):
            continue
        if item.time <= run.room:
            return True
        run.steps -= run.picked
        for k in range(run.picked):
            taken = items[picks[k].item]
            if 0 <= item.time - taken.time <= run.room and _replaces(run, graph, states, item, taken):
                return True
    return False


@inlined
def follows_twin(run: Any, graph: Precedence, items: Records, states: Ints, at: int) -> bool:
    """Whether a machine of equal time, just passed, would replace this one in whatever load it ends up."""
    item = items[at]
    for before in range(at - 1, -1, -1):
        twin = items[before]
        if twin.time != item.time:
            break
        run.steps -= 1
        if not twin.waiting and not twin.taken and _replaces(run, graph, states, twin, item):
            return True
    return False


@inlined
def _replaces(run: Any, graph: Precedence, states: Ints, new: Any, old: Any) -> bool:
    """Jackson's rule on a U: whether the open item `new`, no shorter than `old`, may trade stations with it.

    Both must be of one cell and open on the same leg, and all that waits for `old` there must wait for `new` too.
    Then nothing on this station needs `old`, and `old` fits the later place of `new`, on whichever leg that is.
    A loose machine is open on both legs.
    """
    if new.cell != old.cell or (new.time == old.time and graph.rank[new.way >> 1] > graph.rank[old.way >> 1]):
        return False
    if old.loose or (new.way ^ old.way) & 1:
        return old.loose != 0
    run.steps -= 3
    for arc in range(graph.first[old.way], graph.first[old.way + 1]):
        follower = graph.followers[arc] >> 1
        if has(states, run.state, follower) and not has(graph.beyond, new.way, follower):
            return False
    return True
