"""What each cell's machines are charged under some dffs (see `dual_feasible.py`), for every subset that can be left.

Where stations serve two cells at most, the parts must pair up. A DFF sees when they no longer can, long before the
idle time runs out. `sharing.py` fills the tables as it peels each cell.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...runtime.compiled import Floats, inlined

STATION = 2**19
"""The charge for an own station. Fees are rounded down to a part of it, and 2,000 stations fit in 32 bits."""

NO_DFFS = np.zeros((0, 2))


class Charges(NamedTuple):
    dffs: Floats  # [point of the grid, dff]
    fees: NDArray[np.int32]  # [subset, dff]: as a part, for the cell being tabulated
    table: NDArray[np.int32]  # [table + subset, shares, dff]: the least in all
    total: NDArray[np.int32]


def new_charges(dffs: Floats, shape: tuple[int, ...], subsets: int) -> Charges:
    count = len(dffs)
    tables = (np.empty((*rows, count), np.int32) for rows in ((subsets,), shape, ()))
    return Charges(np.ascontiguousarray(dffs.T) * (STATION - 1), *tables)


@inlined
def set_fees(charges: Charges, subset: int, share: float) -> None:
    position = share * (len(charges.dffs) - 1)
    below = min(int(position), len(charges.dffs) - 2)
    for dff in range(len(charges.total)):
        low, high = charges.dffs[below, dff], charges.dffs[below + 1, dff]
        charges.fees[subset, dff] = int(low + (position - below) * (high - low))


@inlined
def reset_charges(charges: Charges, row: int, shares: int, empty: bool) -> None:
    for dff in range(len(charges.total)):
        charges.table[row, shares, dff] = 0 if empty else 2**30


@inlined
def charge_part(charges: Charges, row: int, rest: int, shares: int, part: int) -> None:
    table = charges.table
    for dff in range(len(charges.total)):
        charge = table[rest, shares - 1, dff] + charges.fees[part, dff]
        table[row, shares, dff] = min(table[row, shares, dff], charge)


@inlined
def charge_own(charges: Charges, row: int, rest: int, shares: int) -> None:
    table = charges.table
    for dff in range(len(charges.total)):
        table[row, shares, dff] = min(table[row, shares, dff], table[rest, shares, dff] + STATION)
