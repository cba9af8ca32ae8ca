"""What each cell's machines are charged under some tariffs (see `tariff.py`), for every subset that can be left.

Where stations serve two cells at most, the parts must pair up. A tariff sees when they no longer can, long before the
idle time runs out. `sharing.py` fills the tables as it peels each cell.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...runtime.compiled import Floats, inlined

STATION = 2**19
"""The charge for an own station. Fees are rounded down to a part of it, and 2,000 stations fit in 32 bits."""

NO_TARIFFS = np.zeros((0, 2))


class Charges(NamedTuple):
    tariffs: Floats  # [point of the grid, tariff]
    fees: NDArray[np.int32]  # [subset, tariff]: as a part, for the cell being tabulated
    table: NDArray[np.int32]  # [table + subset, shares, tariff]: the least in all
    total: NDArray[np.int32]


def new_charges(tariffs: Floats, shape: tuple[int, ...], subsets: int) -> Charges:
    count = len(tariffs)
    tables = (np.empty((*rows, count), np.int32) for rows in ((subsets,), shape, ()))
    return Charges(np.ascontiguousarray(tariffs.T) * (STATION - 1), *tables)


@inlined
def set_fees(charges: Charges, subset: int, share: float) -> None:
    position = share * (len(charges.tariffs) - 1)
    below = min(int(position), len(charges.tariffs) - 2)
    for tariff in range(len(charges.total)):
        low, high = charges.tariffs[below, tariff], charges.tariffs[below + 1, tariff]
        charges.fees[subset, tariff] = int(low + (position - below) * (high - low))


@inlined
def reset_charges(charges: Charges, row: int, shares: int, empty: bool) -> None:
    for tariff in range(len(charges.total)):
        charges.table[row, shares, tariff] = 0 if empty else 2**30


@inlined
def charge_part(charges: Charges, row: int, rest: int, shares: int, part: int) -> None:
    table = charges.table
    for tariff in range(len(charges.total)):
        charge = table[rest, shares - 1, tariff] + charges.fees[part, tariff]
        table[row, shares, tariff] = min(table[row, shares, tariff], charge)


@inlined
def charge_own(charges: Charges, row: int, rest: int, shares: int) -> None:
    table = charges.table
    for tariff in range(len(charges.total)):
        table[row, shares, tariff] = min(table[row, shares, tariff], table[rest, shares, tariff] + STATION)
