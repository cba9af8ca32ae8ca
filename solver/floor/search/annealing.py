"""Simulated annealing of the blocks in the rows of a hall.

A state lists each row's blocks in order, with a gap before each. They are packed from the row's start, past what is in
the way. A block that finds no room sticks out, at a price that rises while the state does not fit.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ....decomposition.runtime.compiled import Flag, Ints, draw, kernel, record, spliced, step, stopped
from ....decomposition.runtime.deadline import Deadline
from ..parameters import HALL, ROOM
from .moves import Links, Rows, propose, restore
from .placing import Placing

_STEP = ROOM.step
_RUN = np.dtype(
    [(name, np.int64) for name in ("random", "aisle", "travel", "parted", "over", "gaps", "least_parted", "found")]
    + [(name, np.float64) for name in ("parting", "overflow", "gap", "least")]
)


class _Tables(NamedTuple):
    starts: Ints
    reach: Ints
    narrowest: Ints
    stop_of: Ints
    distances: Any
    rents: Ints


class _Spots(NamedTuple):
    now: Ints  # [0, block] is its spot, and [1, block] its reach
    before: Ints  # the same before the move in hand
    waste: Ints  # [row]: the steps that stick out, and those of its gaps
    best: Ints


def anneal(placing: Placing, start: Ints, moves: int, heat: float, seed: int, deadline: Deadline) -> Ints:
    """The best arrangement that was seen to fit on the way down from `heat`, or else the start."""
    spots, size, run = placing.spots, placing.size, record(_RUN)
    volumes = placing.flows.sum(1) + np.ptp(placing.rents, axis=1) / max(1, np.ptp(placing.distances))
    width = 2 * ROOM.step * spots.narrowest.mean()
    typical = max(1.0, volumes.mean()) * width
    run.random, run.aisle, run.gap = seed, spots.aisles.site.aisle, typical * 1e-4
    run.parting = HALL.parting * max(1.0, volumes.max()) * width * bool(placing.traffic.neighbours)
    run.overflow = typical + run.parting
    hot = heat * max(typical, run.parting / HALL.parting)

    tables = _Tables(spots.starts, spots.reach, spots.narrowest, placing.stop_of, placing.distances, placing.rents)
    now, before = np.zeros((2, 2, size), np.int64)
    state = _Spots(now, before, np.zeros((len(spots.starts), 2), np.int64), start.copy())
    temperatures = np.geomspace(hot, HALL.cold * typical, HALL.levels)
    links, rows = Links.of(placing), Rows.of(placing, start)
    _anneal(tables, links, rows, state, temperatures, 1 + moves // HALL.levels, run, deadline.flag)
    return state.best


def compile_kernel() -> None:
    """By a run on nothing."""
    line, table = np.zeros(0, np.int64), np.zeros((0, 0), np.int64)
    tables, links = _Tables(line, table, line, line, table.astype(np.int32), table), Links(line, line, line, line)
    rows, spots = Rows(table, table, line, line, line, line, line, line), _Spots(table, table, table, line)
    _anneal(tables, links, rows, spots, np.zeros(0), 0, record(_RUN), np.ones(1, np.uint8))


@kernel
def _anneal(
    tables: _Tables, links: Links, rows: Rows, spots: _Spots, temperatures: Any, moves: int, run: Any, stop: Flag
) -> None:
    _begin(tables, links, rows, spots, run)
    for temperature in temperatures:
        fitting = 0
        for _ in range(moves):
            if stopped(stop):
                return
            _try_move(tables, links, rows, spots, temperature, run)
            fitting += run.over == 0
        run.overflow = max(run.overflow * (1.5 if 3 * fitting < moves else 0.8), temperature / 8)


@spliced
def _begin(tables: _Tables, links: Links, rows: Rows, spots: _Spots, run: Any) -> None:
    """Travel and partings are counted from here, where both are 0."""
    for row in range(len(tables.starts) - 1):
        over, gaps = spots.waste[row, 0], spots.waste[row, 1] = _pack(tables, rows, spots, row)
        run.over, run.gaps = run.over + over, run.gaps + gaps
        _settle(rows, row, spots.now, spots.before)
    run.least = run.gap * run.gaps
    run.found = run.over == 0


@spliced
def _try_move(tables: _Tables, links: Links, rows: Rows, spots: _Spots, temperature: float, run: Any) -> None:
    first, second = propose(links, rows, spots.before, run)
    both = first != second
    own, other = _pack(tables, rows, spots, first), _pack(tables, rows, spots, second) if both else (0, 0)
    over = own[0] - spots.waste[first, 0] + (other[0] - spots.waste[second, 0]) * both
    gaps = own[1] - spots.waste[first, 1] + (other[1] - spots.waste[second, 1]) * both
    allowed = -temperature * math.log((1 + draw(run, 1 << 30)) / (1 << 30)) - run.overflow * over - run.gap * gaps
    travel = parted = 0
    strayed = 0.0
    for side in range(1 + both):
        more = _change(tables, links, rows, spots, second if side else first, run)
        travel, parted, strayed = travel + more[0], parted + more[1], strayed + more[2]
    accepted = travel + run.parting * (parted + strayed) <= allowed
    if accepted:
        spots.waste[second, 0], spots.waste[second, 1] = other
        spots.waste[first, 0], spots.waste[first, 1] = own
        run.travel, run.parted = run.travel + travel, run.parted + parted
        run.over, run.gaps = run.over + over, run.gaps + gaps
        _keep_if_best(spots, run)
    else:
        restore(rows, first, second)
    for side in range(1 + both):
        source, target = (spots.now, spots.before) if accepted else (spots.before, spots.now)
        _settle(rows, second if side else first, source, target)


@step
def _pack(tables: _Tables, rows: Rows, spots: _Spots, row: int) -> tuple[Any, Any]:
    """Give each block of the row its spot. Return the steps that stick out, and those of the gaps."""
    edge, last = tables.starts[row], tables.starts[row + 1] - 1
    over = gaps = 0
    for rank in range(rows.counts[row]):
        block, gap = rows.blocks[row, rank], rows.gaps[row, rank]
        edge, gaps, reach = edge + gap, gaps + gap, tables.narrowest[block]
        spot = edge + reach
        while spot <= last and not 0 < tables.reach[block, spot] <= spot - edge:
            spot += 1
        if spot <= last:
            reach = tables.reach[block, spot]
            edge = spot + reach
        else:
            beyond = edge + 2 * reach - last
            over += 1 + (beyond if 0 < beyond < 2 * reach else 2 * reach)
            spot, edge = max(last - reach, tables.starts[row]), edge + 2 * reach
        spots.now[0, block], spots.now[1, block] = spot, reach
    return over, gaps


@spliced
def _change(tables: _Tables, links: Links, rows: Rows, spots: _Spots, row: int, run: Any) -> tuple[Any, int, float]:
    """In travel, in parted pairs, and in how far those stray, which only guides them towards each other."""
    now, before, travel, parted, strayed = spots.now, spots.before, 0, 0, 0.0
    for rank in range(rows.counts[row]):
        block = rows.blocks[row, rank]
        if now[0, block] == before[0, block] and now[1, block] == before[1, block]:
            continue
        travel += tables.rents[block, now[0, block]] - tables.rents[block, before[0, block]]
        here, there = (
            tables.distances[tables.stop_of[now[0, block]]],
            tables.distances[tables.stop_of[before[0, block]]],
        )
        for link in range(links.starts[block], links.starts[block + 1]):
            other = links.others[link]
            if other < block and (now[0, other] != before[0, other] or now[1, other] != before[1, other]):
                continue  # it is counted from the other end
            new, old = here[tables.stop_of[now[0, other]]], there[tables.stop_of[before[0, other]]]
            travel += links.flows[link] * (new - old)
            if links.shares[link]:
                new_excess = max(0, new - run.aisle - _STEP * (now[1, block] + now[1, other]))
                old_excess = max(0, old - run.aisle - _STEP * (before[1, block] + before[1, other]))
                parted += min(new_excess, 1) - min(old_excess, 1)
                strayed += (new_excess - old_excess) / (200 * _STEP)
    return travel, parted, strayed


@step
def _settle(rows: Rows, row: int, source: Ints, target: Ints) -> None:
    for rank in range(rows.counts[row]):
        block = rows.blocks[row, rank]
        rows.row_of[block], rows.rank_of[block] = row, rank
        target[0, block], target[1, block] = source[0, block], source[1, block]


@spliced
def _keep_if_best(spots: _Spots, run: Any) -> None:
    cost = run.travel + run.gap * run.gaps
    better = run.parted < run.least_parted or (run.parted == run.least_parted and cost < run.least)
    if run.over == 0 and (better or not run.found):
        run.least_parted, run.least, run.found = run.parted, cost, 1
        for block in range(len(spots.best)):
            spots.best[block] = spots.now[0, block]
