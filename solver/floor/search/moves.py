"""The rows of blocks that annealing changes, and its moves."""

from typing import Any, NamedTuple

import numpy as np

from ....decomposition.runtime.compiled import Ints, Whole, draw, spliced, step
from .placing import Placing

# Of 20 moves, 2 shift blocks along their row, 3 lift one out and set it down while the others stay, 3 insert one and 7
# swap two. The rest exchange stretches of two rows, the last of them their whole tails.
_SHIFT, _LIFT, _INSERT, _SWAP, _KINDS = 2, 5, 8, 15, 20


class Links(NamedTuple):
    """The blocks that each has flow or an operator in common with: those of block b start at `starts[b]`."""

    starts: Ints
    others: Ints
    flows: Ints
    shares: Ints

    @staticmethod
    def of(placing: Placing) -> "Links":
        blocks, others = np.nonzero(placing.flows + placing.shares)
        starts = np.searchsorted(blocks, np.arange(placing.size + 1))
        return Links(starts, others.copy(), placing.flows[blocks, others], placing.shares[blocks, others])


class Rows(NamedTuple):
    """A gap belongs to a rank in a row, and stays when the block moves. Two extra rows keep what a move replaces."""

    blocks: Ints  # [row, rank]
    gaps: Ints
    counts: Ints
    row_of: Ints  # [block]
    rank_of: Ints
    starts: Ints  # [row]: its first spot
    row_at: Ints  # [spot]
    facing: Ints  # [spot]: the nearest in another row

    @staticmethod
    def of(placing: Placing, arrangement: Ints) -> "Rows":
        spots, size, count = placing.spots, placing.size, len(placing.spots.aisles.rows)
        (blocks, gaps), counts = np.zeros((2, count + 2, size + 1), np.int64), np.zeros(count + 2, np.int64)
        edges = spots.starts.copy()
        for block in np.argsort(arrangement):
            spot = arrangement[block]
            row, reach = spots.row_of[spot], spots.reach[block, spot]
            fits = spots.reach[block, edges[row] : spot]
            if ((fits > 0) & (fits <= np.arange(len(fits)))).any():  # else packing puts it here anyway
                gaps[row, counts[row]] = max(0, spot - reach - edges[row])
            blocks[row, counts[row]] = block
            counts[row], edges[row] = counts[row] + 1, spot + reach
        row_of, rank_of = np.zeros((2, size), np.int64)
        return Rows(blocks, gaps, counts, row_of, rank_of, spots.starts, spots.row_of, placing.facing)


@spliced
def propose(links: Links, rows: Rows, placed: Ints, run: Any) -> tuple[int, int]:
    """Make a move, and return its two rows, which may be one. `placed` has each block's spot and reach.

    A move takes a block to a spot. Half of the time, that is beside or across from a block that it is linked to.
    """
    block, kind = draw(run, len(rows.row_of)), draw(run, _KINDS)
    first, rank, linked = rows.row_of[block], rows.rank_of[block], links.starts[block + 1] - links.starts[block]
    spot = draw(run, len(rows.row_at))
    if kind < _SHIFT:
        spot = rows.facing[placed[0, block]]
    elif linked and draw(run, 2):
        other = links.others[links.starts[block] + draw(run, linked)]
        spot = placed[0, other] + (draw(run, 3) - 1) * (placed[1, other] + placed[1, block])
        spot = min(max(spot, 0), len(rows.row_at) - 1)
        spot = rows.facing[spot] if draw(run, 2) else spot
    second, target = rows.row_at[spot], 0
    while target < rows.counts[second] and _end(placed, rows.blocks[second, target]) <= spot:
        target += 1
    own, other = len(rows.counts) - 2, len(rows.counts) - 1
    _copy(rows, first, own)
    _copy(rows, second, other)

    if kind < _SHIFT:
        change = (2 * draw(run, 2) - 1) * (1 + draw(run, 1 << draw(run, 8)))
        _shift(rows, first, rank, change if draw(run, 3) else -rows.gaps[first, rank], draw(run, 2))
        if kind and second != first:  # the blocks across the aisle go along
            _shift(rows, second, target, change, np.int64(0))
    elif first == second:
        target = min(target, rows.counts[first] - 1)
        _reorder(rows, first, min(rank, target), max(rank, target), 1 + (target < rank) if kind < _LIFT else kind % 4)
    else:
        taken, given = (1, 0) if kind < _INSERT else (1, 1) if kind < _SWAP else (1 + draw(run, 3), draw(run, 4))
        if kind == _KINDS - 1:
            taken = given = len(rows.row_of)
        taken, given = min(taken, rows.counts[first] - rank), min(given, rows.counts[second] - target)
        backwards = draw(run, 2)
        _splice(rows, first, own, rank, taken, other, target, given, backwards)
        _splice(rows, second, other, target, given, own, rank, taken, backwards)
    if _SHIFT <= kind < _LIFT:
        _hold(rows, first, placed, block, spot)
        _hold(rows, second, placed, block, spot)
    return first, second


@spliced
def restore(rows: Rows, first: int, second: int) -> None:
    _copy(rows, len(rows.counts) - 2, first)
    _copy(rows, len(rows.counts) - 1, second)


@spliced
def _end(placed: Ints, block: int) -> int:
    return placed[0, block] + placed[1, block]


@step
def _copy(rows: Rows, source: int, target: int) -> None:
    rows.counts[target] = count = rows.counts[source]
    for rank in range(count + 1):
        rows.blocks[target, rank], rows.gaps[target, rank] = rows.blocks[source, rank], rows.gaps[source, rank]


@step
def _shift(rows: Rows, row: int, rank: int, change: Any, alone: Whole) -> None:
    """Shift a block with all that follow it, or alone as far as the next gap makes up for it."""
    change = max(change, -rows.gaps[row, rank])
    rows.gaps[row, rank] += change
    if alone:
        rows.gaps[row, rank + 1] = max(0, rows.gaps[row, rank + 1] - change)


@step
def _hold(rows: Rows, row: int, placed: Ints, lifted: int, spot: Any) -> None:
    """Set the gaps so that one block goes to a spot, and the others stay unless it pushes them on."""
    edge = rows.starts[row]
    for rank in range(rows.counts[row]):
        block = rows.blocks[row, rank]
        rows.gaps[row, rank] = max(0, (spot if block == lifted else placed[0, block]) - placed[1, block] - edge)
        edge += rows.gaps[row, rank] + 2 * placed[1, block]


@spliced
def _reorder(rows: Rows, row: int, low: int, high: int, kind: int) -> None:
    """Swap the ends of a stretch, move either end to the other, or reverse it."""
    for rank in range(low, high + 1):
        if kind == 0:
            source = low + high - rank if rank == low or rank == high else rank  # noqa: SIM109 (compiled)
        elif kind == 1:
            source = rank + 1 if rank < high else low
        elif kind == 2:
            source = rank - 1 if rank > low else high
        else:
            source = low + high - rank
        rows.blocks[row, rank] = rows.blocks[len(rows.counts) - 2, source]


@step
def _splice(rows: Rows, row: int, old: int, at: int, cut: Any, other: int, start: int, added: Any, back: int) -> None:
    """Replace `cut` blocks of the row by `added` of the other's. Both are read as they were before the move."""
    for offset in range(added):
        rows.blocks[row, at + offset] = rows.blocks[other, start + (added - 1 - offset if back else offset)]
    for rank in range(at + cut, rows.counts[row]):
        rows.blocks[row, rank - cut + added] = rows.blocks[old, rank]
    for rank in range(rows.counts[row], rows.counts[row] + added - cut):
        rows.gaps[row, rank] = 0
    rows.counts[row] += added - cut
