"""The idle time that the limit on shared stations forces on a cell.

A station that serves one cell alone is that cell's *own*. Whatever the cell does not put on its few shared stations
goes on its own ones, where no other cell can use the time that is left. Precedence is ignored here, which can only
lower the result.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compiled import Ints, kernel, lowest_bit, step

TABLED_SIZE = 10
"""Larger cells get no table: it takes up to 3 ** size steps to fill."""

TABLED_SHARES = 3
"""Tables cover 0, 1 and 2 shared stations."""

CELL = np.dtype(
    [
        ("size", np.int64),
        ("table", np.int64),  # its first row in `Cells.idle`, or -1
        ("first_token", np.int64),  # a state has one bit, or token, for each shared station that the cell has left
        ("tokens", np.int64),
        # The rest follows the search.
        ("count", np.int64),  # machines left
        ("subset", np.int64),  # the same as a bitset, if the cell has a table
        ("work", np.int64),
        ("shares", np.int64),  # shared stations left
        ("in_load", np.int64),  # machines on the station being filled
        ("idle", np.int64),  # forced idle time, before that station
        ("claim", np.int64),  # claim on stations, before that station
    ]
)


class Cells(NamedTuple):
    cell_of: Ints
    bit_of: Ints  # each machine's bit in its cell's subsets
    each: NDArray[Any]  # of CELL
    idle: Ints  # [table + subset, shares]: the least idle time on the cell's own stations


def build_cells(times: Ints, cycle: int, cell_of: Ints, shares: int) -> tuple[Cells, int]:
    """Tabulate the cells. Also gives the number of tokens that they hold together."""
    each = np.zeros(int(cell_of.max()) + 1, CELL)
    bit_of = np.zeros(len(times), np.int64)
    rows, tokens = _lay_out(cell_of, bit_of, each, shares, TABLED_SIZE)
    cells = Cells(cell_of, bit_of, each, np.empty((rows, TABLED_SHARES), np.int64))
    _tabulate(cells, times, cycle, np.empty(rows, np.int64))
    return cells, tokens


@kernel
def _lay_out(cell_of: Ints, bit_of: Ints, each: NDArray[Any], shares: int, tabled_size: int) -> tuple[int, int]:
    for machine in range(len(cell_of)):
        if cell_of[machine] >= 0:
            cell = each[cell_of[machine]]
            bit_of[machine] = 1 << cell.size if cell.size < tabled_size else 0
            cell.size += 1
    rows = tokens = 0
    for k in range(len(each)):
        cell = each[k]
        cell.first_token = tokens
        cell.tokens = shares if shares < cell.size else cell.size
        tokens += cell.tokens
        cell.table = -1
        if cell.size <= tabled_size:
            cell.table = rows
            rows += 1 << cell.size
    return rows, tokens


@kernel
def _tabulate(cells: Cells, times: Ints, cycle: int, work: Ints) -> None:
    for machine in range(len(times)):
        if cells.cell_of[machine] >= 0 and cells.each[cells.cell_of[machine]].table >= 0:
            work[cells.each[cells.cell_of[machine]].table + cells.bit_of[machine]] = times[machine]
    for k in range(len(cells.each)):
        if cells.each[k].table >= 0:
            _tabulate_cell(cells.idle, work, cells.each[k].table, cells.each[k].size, cycle)


@step
def _tabulate_cell(idle: Ints, work: Ints, table: int, size: int, cycle: int) -> None:
    """Try every load for the station of a subset's first machine, as an own station and as a shared one."""
    work[table] = idle[table, 0] = idle[table, 1] = idle[table, 2] = 0
    for subset in range(1, 1 << size):
        first = 1 << lowest_bit(subset)
        others = subset ^ first
        work[table + subset] = work[table + first] + work[table + others]
        none = one = two = size * cycle
        rest = others
        while True:
            spare = cycle - work[table + (subset ^ rest)]
            if spare >= 0:
                row = table + rest
                none = min(none, idle[row, 0] + spare)
                one = min(one, min(idle[row, 1] + spare, idle[row, 0]))
                two = min(two, min(idle[row, 2] + spare, idle[row, 1]))
            if rest == 0:
                break
            rest = (rest - 1) & others
        idle[table + subset, 0], idle[table + subset, 1], idle[table + subset, 2] = none, one, two
