"""The ways in which one cell can be staffed, whatever the other cells are.

A *plan* gives a cell some stations of its own, and leaves at most two *parts* for shared stations. Only plans that no
other beats are listed: every real balance gives the cell at least the own stations and the parts of a listed plan, an
own station counting as a full part. Two facts about precedence hold for the cell in any balance:

- Its loads peel off the cell one by one, as its stations do off the plant (see `order.py`).
- If two machines are on one leg of a station, so is every machine between them. That cannot be if they are too much
  work together (*far*), nor on an own station if one of them is of another cell (*parted*).
"""

from typing import Any, NamedTuple

import numpy as np

from ..compiled import Flag, Floats, Ints, Records, count_bits, inlined, kernel, step, stopped
from ..deadline import Deadline
from ..graph import Members
from .line import Line

LARGEST_CELL = 10
MOST_PARTS = 2
OWN, LONG, SHORT = range(3)

BACK = 32
"""A set of *holds* has a machine's bit if it is kept off the front, and that bit moved up by this if off the back."""

SUBSET = np.dtype([(name, np.int64) for name in ("work", "related", "far", "parted", "failed")])


class Plans(NamedTuple):
    """Cell c has the plans `each[starts[c] : starts[c + 1]]`: own stations, and two parts as shares of the cycle."""

    starts: Ints
    each: Floats


class _Plant(NamedTuple):
    """The matrices have a row for the earlier machine, and a column for the later."""

    times: Ints
    cycle: int
    parts: int
    before: Any
    far: Any
    between: Any  # how many machines


class _Cell(NamedTuple):
    cycle: int
    subsets: Records  # of SUBSET: its work, three sets of the holds that it causes, and a note of `_fits`
    loads: Ints  # the subsets within the cycle time, the lightest first
    stack: Ints


class Planner:
    """Lists plans for the cells of one line."""

    def __init__(self, line: Line) -> None:
        before = np.zeros((len(line.times),) * 2, np.bool_)
        for earlier, later in sorted(line.arcs.tolist(), reverse=True):
            before[earlier] |= before[later]
            before[earlier, later] = True
        ones, shares = before.astype(np.float32), (line.times / line.cycle).astype(np.float32)
        far = ones * shares @ ones + shares + shares[:, None] > 1.001  # well clear of the rounding
        between = (ones @ ones).astype(np.int16)
        self._plant = _Plant(line.times, line.cycle, line.max_shared_stations, before, far, between)

    def plans(self, members: Members, deadline: Deadline) -> Plans | None:
        """None if time ran out."""
        cycle, subsets = self._plant.cycle, 1 << members.shape[1]
        stack = np.zeros((LARGEST_CELL + 2, 2), np.int64)
        cell = _Cell(cycle, np.zeros(subsets, SUBSET), np.zeros(subsets, np.int64), stack)
        starts, found, done = np.zeros(len(members) + 1, np.int64), [np.zeros((0, 3))], 0
        while done < len(members):
            if deadline.passed:
                return None
            each = np.empty((min(32 * (len(members) - done), 2**20) + 2 * subsets, 3), np.int64)
            listed = _list_plans(self._plant, cell, members[done:], starts[done:], each, deadline.flag)
            found.append(each[: starts[done + listed] - starts[done]] / [1, cycle, cycle])
            done += listed
        return Plans(starts, np.vstack(found))


def can_plan(line: Line, largest: int) -> bool:
    return largest <= LARGEST_CELL and line.max_shared_stations <= MOST_PARTS


@kernel
def _list_plans(plant: _Plant, cell: _Cell, members: Members, starts: Ints, each: Ints, flag: Flag) -> int:
    """List plans for as many cells as there is room and time for, and return how many."""
    listed = 0
    for number in range(len(members)):
        if stopped(flag) or listed + 2 * len(cell.subsets) > len(each):
            return number
        whole, first = _tabulate(plant, cell.subsets, members[number]), listed
        loads = _sort_loads(cell, whole)
        own = max(0, -(-cell.subsets[whole].work // cell.cycle) - plant.parts)
        while listed == first:
            listed = _list_parts(cell, whole, loads, own, cell.cycle + 1, plant.parts, each, listed)
            own += 1
        # One more own station is worth it only for two parts that are both shorter than any short part so far.
        listed = _list_parts(cell, whole, loads, own, each[first, SHORT], plant.parts, each, listed)
        starts[number + 1] = starts[0] + listed
    return len(members)


@inlined
def _tabulate(plant: _Plant, subsets: Records, members: Members) -> int:
    """Describe each subset of the cell, and return the whole."""
    size = 0
    while size < len(members) and members[size] < len(plant.times):
        single = subsets[1 << size]
        single.work, single.related, single.far, single.parted = plant.times[members[size]], 0, 0, 0
        size += 1
    for first in range(size):
        for last in range(size):
            if plant.before[members[first], members[last]]:
                _hold(subsets[1 << first], 1 << last, False, False)
                _hold(subsets[1 << last], 1 << BACK + first, False, False)
    for first in range(size):
        for last in range(size):
            if plant.before[members[first], members[last]]:
                early, late = subsets[1 << first], subsets[1 << last]
                far = plant.far[members[first], members[last]]
                foreign = plant.between[members[first], members[last]] > count_bits(
                    early.related & late.related >> BACK
                )
                _hold(early, 1 << last, far, foreign)
                _hold(late, 1 << BACK + first, far, foreign)
    for subset in range(3, 1 << size):
        both, one, rest = subsets[subset], subsets[subset & -subset], subsets[subset & subset - 1]
        both.work, both.related = one.work + rest.work, one.related | rest.related
        both.far, both.parted = one.far | rest.far, one.parted | rest.parted
    return (1 << size) - 1


@inlined
def _hold(single: Any, hold: int, far: bool, foreign: bool) -> None:
    single.related |= hold
    single.far |= hold * far
    single.parted |= hold * (far | foreign)


@inlined
def _sort_loads(cell: _Cell, whole: int) -> int:
    count = 0
    for subset in range(whole + 1):
        work = cell.subsets[subset].work
        if work <= cell.cycle and _peels(subset, cell.subsets[subset].far):
            place = count
            while place and cell.subsets[cell.loads[place - 1]].work > work:
                cell.loads[place] = cell.loads[place - 1]
                place -= 1
            cell.loads[place] = subset
            count += 1
    return count


@step
def _list_parts(
    cell: _Cell, whole: int, loads: int, own: int, longest: int, parts: int, each: Ints, listed: int
) -> int:
    """For each short part, the lightest first, the lightest long part, if that is lighter than all before."""
    for lighter in range(loads if parts == 2 else 1):
        short = cell.loads[lighter]
        least = cell.subsets[whole ^ short].work - own * cell.cycle
        for heavier in range(lighter, loads if parts else 1):
            long = cell.loads[heavier]
            work = cell.subsets[long].work
            if work >= longest:
                break
            if work >= least and not long & short and _fits(cell, whole, long, short, own):
                longest = work
                each[listed, OWN], each[listed, LONG], each[listed, SHORT] = own, work, cell.subsets[short].work
                listed += 1
    return listed


@inlined
def _fits(cell: _Cell, whole: int, long: int, short: int, own: int) -> bool:
    """Whether the two parts and `own` more loads can be peeled off the cell, by depth-first search."""
    subsets, stack = cell.subsets, cell.stack
    # A subset notes the most loads with which it failed, above this call's stamp. The empty one keeps the stamp.
    subsets[0].failed += LARGEST_CELL + 2
    stamp, depth = subsets[0].failed, 0
    stack[0, 0] = _peel_parts(subsets, whole, long, short)
    stack[0, 1] = stack[0, 0] & ~(long | short)
    while depth >= 0:
        left, load = stack[depth, 0], stack[depth, 1]
        if left == 0:
            return True
        if load == 0 or depth == own:
            subsets[left].failed = stamp + own - depth
            depth -= 1
            continue
        unshared, spare = left & ~(long | short), own - depth - 1
        stack[depth, 1] = (load - 1) & unshared if spare else 0
        in_time = subsets[load].work <= cell.cycle and subsets[unshared ^ load].work <= spare * cell.cycle
        if in_time and _peels(load, int(subsets[left ^ load].related) | int(subsets[load].parted)):
            rest = _peel_parts(subsets, left ^ load, long, short)
            if rest == 0 or subsets[rest].failed < stamp + spare:
                depth += 1
                stack[depth, 0], stack[depth, 1] = rest, rest & ~(long | short)
    return False


@inlined
def _peel_parts(subsets: Records, left: int, long: int, short: int) -> int:
    """Peeling a load never blocks another, so a part goes as soon as it can."""
    for part in (long, short, long):
        if _peels(part & left, int(subsets[left & ~part].related) | int(subsets[part].far)):
            left &= ~part
    return left


@inlined
def _peels(load: int, holds: int) -> bool:
    return load & holds & holds >> BACK == 0
