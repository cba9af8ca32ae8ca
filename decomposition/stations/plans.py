"""The ways in which one cell can be staffed, whatever the other cells are.

A *plan* gives a cell some stations of its own, and leaves at most two *parts* for shared stations. The cell's loads
must peel off its own precedence, since they do off the plant's. Only plans that no other beats are listed: every real
balance gives the cell at least the own stations and the parts of a listed plan, an own station counting as a full part.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiled import Flag, Ints, inlined, kernel, step, stopped
from ..deadline import Deadline
from .line import Line

LARGEST_CELL = 10
MOST_PARTS = 2
OWN, LONG, SHORT = range(3)


class Plans(NamedTuple):
    """Cell c has the plans `each[starts[c] : starts[c + 1]]`: own stations, and two parts as shares of the cycle."""

    starts: Ints
    each: NDArray[np.float64]


class _Cell(NamedTuple):
    """One cell, with a row for each subset of its machines."""

    cycle: int
    work: Ints
    later: Ints  # the machines that have an ancestor in the subset
    earlier: Ints  # and a descendant
    loads: Ints  # the subsets within the cycle time, the lightest first
    failed: Ints  # for `_fits`: the most own stations with which the subset was found not to, as a stamp
    stack: Ints


class Planner:
    """Lists plans for the cells of one line."""

    def __init__(self, line: Line) -> None:
        self._line = line
        self._before = np.zeros((len(line.times),) * 2, np.bool_)
        for before, after in sorted(line.arcs.tolist(), reverse=True):
            self._before[before] |= self._before[after]
            self._before[before, after] = True

    def plans(self, members: NDArray[np.int16], deadline: Deadline) -> Plans | None:
        """Each row of `members` is a cell, filled up with the number of machines. None if time ran out."""
        line, subsets = self._line, 1 << members.shape[1]
        tables = (np.zeros(subsets, np.int64) for _ in range(5))
        cell = _Cell(line.cycle, *tables, np.zeros((LARGEST_CELL + 2, 2), np.int64))
        starts, found, done = np.zeros(len(members) + 1, np.int64), [np.zeros((0, 3), np.int64)], 0
        while done < len(members):
            if deadline.passed:
                return None
            each = np.empty((min(32 * (len(members) - done), 2**20) + 2 * subsets, 3), np.int64)
            arguments = members[done:], line.times, self._before, line.max_shared_stations, starts[done:], each
            listed = _list_plans(cell, *arguments, deadline.flag)
            found.append(each[: starts[done + listed] - starts[done]])
            done += listed
        return Plans(starts, np.vstack(found) / [1, line.cycle, line.cycle])


def can_plan(line: Line, largest: int) -> bool:
    return largest <= LARGEST_CELL and line.max_shared_stations <= MOST_PARTS


@kernel
def _list_plans(
    cell: _Cell,
    members: NDArray[Any],
    times: Ints,
    before: NDArray[Any],
    parts: int,
    starts: Ints,
    each: Ints,
    flag: Flag,
) -> int:
    """List plans for as many cells as there is room and time for, and return how many."""
    listed = 0
    for number in range(len(members)):
        if stopped(flag) or listed + 2 * len(cell.work) > len(each):
            return number
        whole = _tabulate(cell, members[number], times, before)
        loads = _sort_loads(cell, whole)
        alone = max(1, -(-cell.work[whole] // cell.cycle))
        while not _fits(cell, whole, 0, 0, alone):
            alone += 1
        # A plan with one more own station needs parts that are both shorter than some short part before it.
        longest = cell.cycle + 1
        for own in range(max(0, alone - parts), alone + (parts == 0)):
            first = listed
            listed = _list_parts(cell, whole, loads, own, longest, parts, each, listed)
            longest = each[first, SHORT] if listed > first else longest
        starts[number + 1] = starts[0] + listed
    return len(members)


@inlined
def _tabulate(cell: _Cell, members: NDArray[Any], times: Ints, before: NDArray[Any]) -> int:
    size = 0
    while size < len(members) and members[size] < len(times):
        size += 1
    for seat in range(size):
        later = earlier = 0
        for other in range(size):
            later |= int(before[members[seat], members[other]]) << other
            earlier |= int(before[members[other], members[seat]]) << other
        for rest in range(1 << seat):
            subset = rest | 1 << seat
            cell.work[subset] = cell.work[rest] + times[members[seat]]
            cell.later[subset], cell.earlier[subset] = cell.later[rest] | later, cell.earlier[rest] | earlier
    return (1 << size) - 1


@inlined
def _sort_loads(cell: _Cell, whole: int) -> int:
    count = 0
    for subset in range(whole + 1):
        if cell.work[subset] <= cell.cycle:
            place = count
            while place and cell.work[cell.loads[place - 1]] > cell.work[subset]:
                cell.loads[place] = cell.loads[place - 1]
                place -= 1
            cell.loads[place] = subset
            count += 1
    return count


@inlined
def _list_parts(
    cell: _Cell, whole: int, loads: int, own: int, longest: int, parts: int, each: Ints, listed: int
) -> int:
    """For each short part, the lightest first, the lightest long part, if that is lighter than all before."""
    for lighter in range(loads if parts == 2 else 1):
        short = cell.loads[lighter]
        least = cell.work[whole ^ short] - own * cell.cycle
        for heavier in range(lighter, loads if parts else 1):
            long = cell.loads[heavier]
            if cell.work[long] >= longest:
                break
            if cell.work[long] >= least and not long & short and _fits(cell, whole, long, short, own):
                longest = cell.work[long]
                each[listed, OWN], each[listed, LONG], each[listed, SHORT] = own, longest, cell.work[short]
                listed += 1
    return listed


@step
def _fits(cell: _Cell, whole: int, long: int, short: int, own: int) -> bool:
    """Whether the two parts and `own` more loads can be peeled off the cell, by depth-first search."""
    cell.failed[0] += LARGEST_CELL + 2  # the empty subset never fails, so its place holds the stamp
    stamp, depth = cell.failed[0], 0
    cell.stack[0, 0] = _peel_parts(cell, whole, long, short)
    cell.stack[0, 1] = cell.stack[0, 0] & ~(long | short)
    while depth >= 0:
        left, load = cell.stack[depth, 0], cell.stack[depth, 1]
        if left == 0:
            return True
        if load == 0 or depth == own:
            cell.failed[left] = stamp + own - depth
            depth -= 1
            continue
        unshared = left & ~(long | short)
        spare = own - depth - 1
        cell.stack[depth, 1] = (load - 1) & unshared if spare else 0
        if (
            cell.work[load] <= cell.cycle
            and cell.work[unshared ^ load] <= spare * cell.cycle
            and _peels(cell, load, left)
        ):
            rest = _peel_parts(cell, left ^ load, long, short)
            if rest == 0 or cell.failed[rest] < stamp + spare:
                depth += 1
                cell.stack[depth, 0], cell.stack[depth, 1] = rest, rest & ~(long | short)
    return False


@inlined
def _peel_parts(cell: _Cell, left: int, long: int, short: int) -> int:
    """Peeling a load never blocks another, so a part goes as soon as it can."""
    for part in (long, short, long):
        if _peels(cell, part & left, left):
            left &= ~part
    return left


@inlined
def _peels(cell: _Cell, load: int, left: int) -> bool:
    return load & cell.later[left ^ load] & cell.earlier[left ^ load] == 0
