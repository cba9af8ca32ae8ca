"""What the limit on shared stations forces on each cell, whatever the other cells do.

A station that serves one cell alone is that cell's *own*. Whatever the cell does not put on its few shared stations
goes on its own ones, where no other cell can use the time that is left. A cell therefore has two *needs*, and both
add up over the cells:

- the idle time of its own stations;
- its claim on stations, in θths of one: θ for an own station, and 1 for a shared one, which serves θ cells at most.

For a small cell both are tabulated, for every subset that can be left, by peeling the cell alone in every way. Any
balance, with the other cells' machines struck out, is one of those ways, so none needs less than the table says.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.line import FREE
from ...model.precedence import Precedence
from ...runtime.compiled import Flag, Floats, Ints, Records, Whole, inlined, kernel, lowest_bit, step, stopped
from ..tuning import BOUNDS, STEERING
from .charges import Charges, charge_own, charge_part, new_charges, reset_charges, set_fees

CELL = np.dtype(
    [
        ("size", np.int64),
        ("table", np.int64),  # its first row in `CellTables.needs`, or -1
        ("first_token", np.int64),  # a state has one bit, or token, for each shared station that the cell has left
        ("tokens", np.int64),
        # The rest follows the search.
        ("count", np.int64),  # machines left
        ("subset", np.int64),  # the same as a bitset, if the cell has a table
        ("work", np.int64),
        ("in_load", np.int64),  # machines on the station being filled
        ("shares", np.int64),  # shared stations left before that station; so too the next three
        ("idle", np.int64),
        ("claim", np.int64),
        ("outlook", np.float64),
    ]
)
NEED = np.dtype(
    [
        ("idle", np.int64),
        ("claim", np.int64),
        ("outlook", np.float64),  # steers only: like `idle`, but lower the more good ways there are to finish
    ]
)
SUBSET = np.dtype(
    [
        ("work", np.int64),
        ("odds", np.float64),  # its weight as the load of an own station
        # Each of these has the cell's machines that come after one of the subset, and from bit 32 those before one.
        ("related", np.int64),
        ("far", np.int64),  # too far to be on the same leg of one station
        ("parted", np.int64),  # too far to be on the same leg of one own station
    ]
)


class CellTables(NamedTuple):
    cell_of: Ints
    bit_of: Ints  # each machine's bit in its cell's subsets
    each: Records  # of CELL
    needs: Records  # of NEED: [table + subset, shares]
    charges: Charges
    links: NDArray[np.bool_]  # for each two cells, whether one station may serve both. Empty if any may


class Sharing(NamedTuple):
    cells: CellTables
    tokens: int  # of all cells together
    stations: int  # no balance has fewer
    steps: int  # spent on the tables


def assess(run: Any, graph: Precedence, cell_of: Ints, shares: int, dffs: Floats, steps: int, flag: Flag) -> Sharing:
    """Tabulate every cell that takes at most `steps`, and bound the stations by what the cells need."""
    names, sizes = np.unique(cell_of[cell_of != FREE], return_counts=True)
    cell_of = np.where(cell_of == FREE, FREE, names.searchsorted(cell_of))  # numbered without gaps
    each = np.zeros(len(sizes), CELL)
    tokens = np.minimum(sizes, shares)
    rows = np.where(sizes <= min(BOUNDS.tabled_size, (steps // 8).bit_length() - 1), 1 << np.minimum(sizes, 62), 0)
    rows[rows.cumsum() > BOUNDS.tabled_subsets] = 0
    each["size"], each["tokens"], each["first_token"] = sizes, tokens, tokens.cumsum() - tokens
    each["table"] = np.where(rows, rows.cumsum() - rows, -1)
    needs = np.empty((rows.sum(), min(shares, BOUNDS.tabled_shares) + 1), NEED)
    charges = new_charges(dffs, needs.shape, rows.max(initial=0))
    cells = CellTables(cell_of, np.zeros_like(cell_of), each, needs, charges, np.zeros((0, 0), np.bool_))
    members = np.argsort(cell_of, kind="stable")[len(cell_of) - sizes.sum() :]
    subsets = np.empty(rows.max(initial=0), SUBSET)
    time, claim, spent = _assess(run, graph, cells, members, subsets, steps, flag)
    stations = max(-(-time // run["cycle"]), -(-claim // run["cells_per_station"]))
    return Sharing(cells, int(tokens.sum()), int(stations), spent)


@inlined
def needs_of(run: Any, table: Records, cell: Any, shares: int) -> tuple[int, int, float]:
    """The idle time, claim and outlook of the machines that the cell has left.

    Without a table: the cell is on at least as many stations as its work fills, and all but `shares` are its own.
    """
    if cell.table >= 0 and shares < table.shape[1]:
        need = table[cell.table + cell.subset, shares]
        return need.idle, need.claim, need.outlook
    visits = (cell.work + run.cycle - 1) // run.cycle if cell.work else np.int64(cell.count > 0)
    own = visits - shares if visits > shares else 0
    idle = own * run.cycle - cell.work if shares == 0 else 0
    outlook = idle - STEERING.share_worth * run.unit * shares
    if cell.table >= 0:
        outlook += table[cell.table + cell.subset, table.shape[1] - 1].outlook
    return idle, own * run.cells_per_station + visits - own, outlook


@kernel
def _assess(
    run: Any, graph: Precedence, cells: CellTables, members: Ints, subsets: Records, steps: int, flag: Flag
) -> tuple[int, int, int]:
    """Gives the station time that the cells use up, their claim, and the steps spent."""
    time = claim = spent = first = 0
    for k in range(len(cells.each)):
        cell = cells.each[k]
        crew = members[first : first + cell.size]
        first += cell.size
        for machine in crew:
            cell.work += graph.times[machine]
        cell.count = cell.size
        if cell.table >= 0:
            cell.subset = (1 << cell.size) - 1
            _relate(run.cycle, graph, cells.cell_of, cells.bit_of, crew, subsets)
            taken = _tabulate(
                run, cells.needs[cell.table :], cells.charges, cell.table, subsets[: cell.subset + 1], steps, flag
            )
            spent += taken
            if taken > steps or stopped(flag):
                cell.table = -1
        idle, cell_claim, _ = needs_of(run, cells.needs, cell, cell.tokens)
        time += cell.work + idle
        claim += cell_claim
    return time, claim, spent


@step
def _relate(cycle: int, graph: Precedence, cell_of: Ints, bit_of: Ints, crew: Ints, subsets: Records) -> None:
    """Describe the subsets of one machine.

    If two machines are on one leg of a station, so is every machine between them. That cannot be if they are too
    much work together, nor on an own station if one of them is of another cell.
    """
    for j in range(len(crew)):
        after, late = crew[j], subsets[1 << j]
        bit_of[after] = 1 << j
        late.work = graph.times[after]
        late.related = late.far = late.parted = 0
        for i in range(j):
            before, early = crew[i], subsets[1 << i]
            if not graph.beyond[2 * before, after >> 6] >> (after & 63) & 1:
                continue
            work, foreign = early.work + late.work, np.bool_(False)
            for word in range(before >> 6, (after >> 6) + 1):
                between = graph.beyond[2 * before, word] & graph.beyond[2 * after + 1, word]
                while between and work <= cycle:
                    machine = 64 * word + lowest_bit(between)
                    between ^= 1 << (machine & 63)
                    work += graph.times[machine]
                    foreign |= cell_of[machine] >= 0 and cell_of[machine] != cell_of[after]
            _note(early, 1 << j, work > cycle, foreign)
            _note(late, 1 << 32 + i, work > cycle, foreign)


@inlined
def _note(subset: Any, bit: int, far: bool, foreign: np.bool_) -> None:
    subset.related |= bit
    subset.far |= bit * far
    subset.parted |= bit * (far | foreign)


@step
def _tabulate(run: Any, table: Records, charges: Charges, start: int, subsets: Records, steps: int, flag: Flag) -> int:
    """Fill one cell's table, unless it takes more than `steps`. Gives the steps taken."""
    empty = subsets[0]
    empty.work = empty.related = empty.far = empty.parted = 0
    spent = 0
    for left in range(len(subsets)):
        whole, first, others = subsets[left], subsets[left & -left], subsets[left & left - 1]
        whole.work, whole.related = first.work + others.work, first.related | others.related
        whole.far, whole.parted = first.far | others.far, first.parted | others.parted
        if whole.work <= run.cycle:
            whole.odds = math.exp(-min(40.0, (run.cycle - whole.work) / run.unit))
            set_fees(charges, left, whole.work / run.cycle)
        spent += 4
        if _can_be_left(whole, left):
            spent += _try_loads(run, table, charges, start, subsets, left)
            if spent > steps or stopped(flag):
                return spent
    for left in range(len(subsets)):
        for shares in range(table.shape[1] if _can_be_left(subsets[left], left) else 0):
            table[left, shares].outlook = -run.unit * math.log(table[left, shares].outlook)
    return spent


@inlined
def _can_be_left(subset: Any, left: int) -> bool:
    """A machine between two that are left cannot have gone."""
    return subset.related & subset.related >> 32 & ~left == 0


@step
def _try_loads(run: Any, table: Records, charges: Charges, start: int, subsets: Records, left: int) -> int:
    """Try each part of `left` as the next to be peeled. For now, `outlook` sums the odds of the ways to finish."""
    for shares in range(table.shape[1]):
        need = table[left, shares]
        need.idle = need.claim = 2**62 if left else 0
        need.outlook = 0.0 if left else 1.0
        reset_charges(charges, start + left, shares, left == 0)
    spent, load = 20, left & -left
    while load:
        part, rest = subsets[load], left ^ load
        spent += 3
        if part.work > run.cycle:  # so is the work of the next loads in this order, which only add lower bits
            load = (load | ~left) + (load & -load) & left
            continue
        # A machine cannot go if something holds it on both legs.
        held: Any = subsets[rest].related | part.far
        if load & held & held >> 32 == 0:
            spent += 8
            for shares in range(1, table.shape[1]):
                _extend(
                    table[left, shares],
                    table[rest, shares - 1],
                    np.int64(0),
                    np.int64(1),
                    np.float64(STEERING.part_odds),
                )
                charge_part(charges, start + left, start + rest, shares, load)
            held |= part.parted
            for shares in range(table.shape[1] if load & held & held >> 32 == 0 else 0):
                idle = run.cycle - part.work
                _extend(table[left, shares], table[rest, shares], idle, run.cells_per_station, part.odds)
                charge_own(charges, start + left, start + rest, shares)
        load = (load | ~left) + 1 & left
    return spent


@inlined
def _extend(need: Any, then: Any, idle: Whole, claim: Whole, odds: float) -> None:
    need.idle = min(need.idle, idle + then.idle)
    need.claim = min(need.claim, claim + then.claim)
    need.outlook += odds * then.outlook
