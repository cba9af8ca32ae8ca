"""Finds the rows of totals that have both a machine and a time, and so look like operations."""

import re
from bisect import bisect_left
from collections.abc import Collection
from functools import cache

from ...errors import quote
from ..grids.cells import Cell, shown, unlabelled
from ..recognition.findings import some_of
from ..recognition.furniture import is_total
from ..recognition.notation import Notation
from ..recognition.table import Table
from ..schema import MACHINE, PRODUCT, TIME
from ..words import key, words
from .exports import number_in

_ROUNDING = 0.005  # the share by which a printed sum may differ from that of the printed times


def drop_totals(table: Table, notation: Notation, listed: Collection[str]) -> None:
    """Leave out each row that is called a total and adds up the times above it. What is `listed` is no total."""
    names = {*table.cells[PRODUCT], *table.cells[MACHINE]}
    called = {name for name in names if isinstance(name, str) and _hint().search(name) and name not in listed}
    if not (called := {name for name in called if is_total(name, has_time=True)}):
        return
    times = {cell: float(number_in(unlabelled(cell), notation) or 0) for cell in set(table.cells[TIME])}
    sums, kept, dropped = [0.0], [], []
    rows = zip(table.cells[PRODUCT], table.cells[MACHINE], table.cells[TIME], strict=True)
    for index, (product, machine, cell) in enumerate(rows):
        named = called & {product, machine}
        if named and _adds_up(times[cell], sums, least=1 if any(map(_is_only_total, named)) else 2):
            dropped.append(str(table.rows[index]))
            continue
        if product in called and _is_only_total(product):
            cause = f"product {quote(product)} looks like a row of totals, but is read"
            table.doubt(index, PRODUCT, cause, "Delete the row if it is one.", "total")
        kept.append(index)
        sums.append(sums[-1] + times[cell])
    if dropped:
        table.keep(kept)
        table.warn(f"rows of totals are left out: {some_of(dropped)}.")


@cache
def _hint() -> re.Pattern[str]:
    """Spares nearly all names the closer look."""
    return re.compile("|".join(map(re.escape, words("total"))), re.IGNORECASE)


def _is_only_total(name: Cell) -> bool:
    return key(shown(name)) in words("total")


def _adds_up(time: float, sums: list[float], *, least: int) -> bool:
    """Whether the time is the sum of at least so many of the last rows, given their running `sums`."""
    start = bisect_left(sums, sums[-1] - time * (1 + _ROUNDING))
    return time > 0 and start < len(sums) - least and sums[-1] - sums[start] >= time * (1 - _ROUNDING)
