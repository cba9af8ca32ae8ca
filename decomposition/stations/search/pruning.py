"""Scoring the state that a load leads to: bounds that rule it out, and a score among the rest."""

import math
from typing import Any

import numpy as np

from ...runtime.compiled import Floats, Ints, Records, inlined
from ..bounds.choice import PackingFunctions
from .beam import CURRENT, DRAFT, copy, flip
from .charges import STATION
from .loads import Load
from .sharing import CellTables, needs_of


@inlined
def score_state(run: Any, cells: CellTables, merit: Floats, load: Load) -> float:
    """The state's score, the lower the better. Infinite if its cells need more than the later stations have.

    A load that passes is of use: from then on, the state's loads get the usual patience and no more.
    """
    run.steps -= 12 + 4 * run.served
    idle, claim, score = run.idle, run.claim, run.outlook + run.merit
    for k in range(run.served):
        cell = cells.each[load.served[k]]
        new_idle, new_claim, outlook = needs_of(run, cells.needs, cell, _shares_after(run, cell))
        idle += new_idle - cell.idle
        claim += new_claim - cell.claim
        score += outlook - cell.outlook
    # Machines in no cell can fill any cell's own stations.
    if run.room + idle - run.free_work > run.slack or claim > run.stations_left * run.cells_per_station:
        return math.inf
    run.give_up = run.enough
    for k in range(run.picked):
        score -= merit[load.picks[k].machine]
    return score


@inlined
def too_heavy(run: Any, functions: PackingFunctions, picks: Records) -> bool:
    """Whether the machines left outweigh the later stations, under any packing function."""
    run.steps -= len(functions.left) * run.picked
    for function in range(len(functions.left)):
        weight = functions.left[function]
        for k in range(run.picked):
            weight -= functions.weights[picks[k].machine, function]
        if weight > run.stations_left * functions.capacity[function]:
            return True
    return False


@inlined
def too_dear(run: Any, cells: CellTables) -> bool:
    """Whether any DFF charges the cells more than the later stations. A cell with no table pays nothing."""
    table, total = cells.charges.table, cells.charges.total
    if len(total) == 0:
        return False
    run.steps -= 3 * len(cells.each)
    for dff in range(len(total)):
        total[dff] = 0
    for k in range(len(cells.each)):
        cell = cells.each[k]
        shares = _shares_after(run, cell) if cell.in_load else cell.shares
        if cell.table >= 0 and shares < table.shape[1]:
            for dff in range(len(total)):
                total[dff] += table[cell.table + cell.subset, shares, dff]
    most = 0
    for dff in range(len(total)):
        most = max(most, total[dff])
    return most > run.stations_left * STATION


@inlined
def draft(run: Any, each: Records, load: Load, states: Ints, words: int) -> None:
    """Write the state, whose tokens follow `words` words of machines."""
    copy(states, np.int64(CURRENT), np.int64(DRAFT))
    for k in range(run.picked):
        flip(states, np.int64(DRAFT), load.picks[k].machine)
    for k in range(run.served):
        cell = each[load.served[k]]
        for token in range(cell.first_token + _shares_after(run, cell), cell.first_token + cell.shares):
            flip(states, np.int64(DRAFT), 64 * words + token)


@inlined
def _shares_after(run: Any, cell: Any) -> int:
    """A served cell's shared stations after this one. It cannot use more than it has machines."""
    return min(cell.shares - (run.served > 1), cell.count)
