"""The rows of blocks that annealing changes, and its moves."""

from typing import Any, NamedTuple

import numpy as np

from ....decomposition.runtime.compiled import Ints, draw, spliced, step
from ..geometry.spots import Spots
from .placing import Placing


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
    """A gap belongs to a rank in a row, and stays when the block moves. The last two rows keep what a move replaces."""

    blocks: Ints  # [row, rank]
    gaps: Ints
    counts: Ints
    row_of: Ints
    rank_of: Ints
    opposite: Ints  # [row]: the one across its aisle
    undo: Ints  # the counts of the two rows, and the ranks between which gaps may have changed

    @staticmethod
    def of(spots: Spots, arrangement: Ints) -> "Rows":
        size, count = len(arrangement), len(spots.aisles.rows)
        (blocks, gaps), counts = np.zeros((2, count + 2, size), np.int64), np.zeros(count, np.int64)
        edges = spots.starts.copy()
        for block in np.argsort(arrangement):
            spot = arrangement[block]
            row, reach = spots.row_of[spot], spots.reach[block, spot]
            fits = spots.reach[block, edges[row] : spot]
            if ((fits > 0) & (fits <= np.arange(len(fits)))).any():  # else packing puts it here anyway
                gaps[row, counts[row]] = max(0, spot - reach - edges[row])
            blocks[row, counts[row]] = block
            counts[row], edges[row] = counts[row] + 1, spot + reach
        starts = np.array([spots.on_centre_line(start + 1) for start in spots.starts[:-1]])
        between = np.abs(starts[:, None] - starts).sum(2) + np.eye(count) * 1e12
        return Rows(blocks, gaps, counts, *np.zeros((2, size), np.int64), between.argmin(1), np.zeros(4, np.int64))


@spliced
def propose(links: Links, rows: Rows, run: Any) -> tuple[int, int]:
    """Make a move, and return its two rows, which may be one. Half of them take a block to one that it is linked to."""
    block = draw(run, len(rows.row_of))
    first, rank, linked = rows.row_of[block], rows.rank_of[block], links.starts[block + 1] - links.starts[block]
    kind = draw(run, 20)
    if kind < 2:
        second, target = first, rank
    elif linked and draw(run, 2):
        other = links.others[links.starts[block] + draw(run, linked)]
        second = rows.row_of[other] if draw(run, 2) else rows.opposite[rows.row_of[other]]
        target = min(max(rows.rank_of[other] + draw(run, 3) - 1, 0), rows.counts[second])
    else:
        second = draw(run, len(rows.counts))
        target = draw(run, rows.counts[second] + 1)
    _remember(rows, first, second, rank)
    if kind < 2:
        change = (2 * draw(run, 2) - 1) * (1 + draw(run, 1 << draw(run, 8)))
        _move_gap(rows, first, rank, change if draw(run, 3) else -rows.gaps[first, rank], kind)
    elif first == second:
        target = min(target, rows.counts[first] - 1)
        _reorder(rows, first, min(rank, target), max(rank, target), kind % 4)
    else:
        taken, given = (1, 1) if kind < 11 else (1, 0) if kind < 15 else (1 + draw(run, 3), draw(run, 4))
        if kind == 19:
            taken = given = len(rows.row_of)
        taken, given = min(taken, rows.counts[first] - rank), min(given, rows.counts[second] - target)
        backwards, own = draw(run, 2), len(rows.counts)
        _splice(rows, first, own, rank, taken, own + 1, target, given, backwards)
        _splice(rows, second, own + 1, target, given, own, rank, taken, backwards)
    return first, second


@spliced
def restore(rows: Rows, first: int, second: int) -> None:
    rows.counts[first], rows.counts[second] = rows.undo[0], rows.undo[1]
    for side in range(2):
        row = second if side else first
        for rank in range(rows.counts[row]):
            rows.blocks[row, rank] = rows.blocks[len(rows.counts) + side, rank]
    for rank in range(rows.undo[2], rows.undo[3]):
        rows.gaps[first, rank] = rows.gaps[len(rows.counts), rank]


@spliced
def _remember(rows: Rows, first: int, second: int, changed: int) -> None:
    for side in range(2):
        row = second if side else first
        rows.undo[side] = rows.counts[row]
        for rank in range(rows.counts[row]):
            rows.blocks[len(rows.counts) + side, rank] = rows.blocks[row, rank]
    rows.undo[2], rows.undo[3] = changed, min(changed + 2, rows.counts[first])
    for rank in range(rows.undo[2], rows.undo[3]):
        rows.gaps[len(rows.counts), rank] = rows.gaps[first, rank]


@spliced
def _move_gap(rows: Rows, row: int, rank: int, change: int, alone: int) -> None:
    """Shift a block with all that follow it, or alone as far as the next gap makes up for it."""
    change = max(change, -rows.gaps[row, rank])
    rows.gaps[row, rank] += change
    if alone and rank + 1 < rows.counts[row]:
        rows.gaps[row, rank + 1] = max(0, rows.gaps[row, rank + 1] - change)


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
        rows.blocks[row, rank] = rows.blocks[len(rows.counts), source]


@step
def _splice(rows: Rows, row: int, old: int, at: int, cut: int, other: int, start: int, added: int, back: int) -> None:
    """Replace `cut` blocks of the row by `added` of the other's. Both are read as they were before the move."""
    for offset in range(added):
        rows.blocks[row, at + offset] = rows.blocks[other, start + (added - 1 - offset if back else offset)]
    for rank in range(at + cut, rows.counts[row]):
        rows.blocks[row, rank - cut + added] = rows.blocks[old, rank]
    rows.counts[row] += added - cut
