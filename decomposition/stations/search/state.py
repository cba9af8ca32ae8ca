"""Following the state being expanded: what waits for what, what it weighs, and what its cells need."""

from typing import Any

import numpy as np

from ...model.precedence import Precedence
from ...runtime.compiled import Floats, Ints, Records, Whole, inlined, lowest_bit, step
from ..bounds.choice import PackingFunctions
from .beam import CURRENT, ROOT, copy, flip, has
from .sharing import CellTables, needs_of


@step
def begin(run: Any, graph: Precedence, each: Records, weight_left: Ints, ways: Records, states: Ints) -> None:
    """Write the root, and stand at the empty state."""
    run.machines_left = run.free_work = 0
    run.merit = 0.0
    for word in range(states.shape[1]):
        states[CURRENT, word] = states[ROOT, word] = 0
    for machine in range(len(graph.times)):
        flip(states, np.int64(ROOT), machine)
        ways[2 * machine].waiting = ways[2 * machine + 1].waiting = 0
    for function in range(len(weight_left)):
        weight_left[function] = 0
    for k in range(len(each)):
        cell = each[k]
        cell.count = cell.subset = cell.work = cell.in_load = 0
        for token in range(cell.first_token, cell.first_token + cell.tokens):
            flip(states, np.int64(ROOT), 64 * graph.beyond.shape[1] + token)


@step
def move(
    run: Any,
    graph: Precedence,
    cells: CellTables,
    functions: PackingFunctions,
    merit: Floats,
    ways: Records,
    states: Ints,
) -> None:
    """Bring the counts of machines to `run.state`, by its difference from the last."""
    for word in range(graph.beyond.shape[1]):
        changed = states[CURRENT, word] ^ states[run.state, word]
        while changed:
            machine = 64 * word + lowest_bit(changed)
            changed ^= 1 << (machine & 63)
            sign = 2 * has(states, run.state, machine) - 1
            run.machines_left += sign
            run.merit += sign * merit[machine]
            for arc in range(graph.first[2 * machine], graph.first[2 * machine + 2]):
                ways[graph.followers[arc]].waiting += sign
            for function in range(len(functions.left)):
                functions.left[function] += sign * functions.weights[machine, function]
            count(run, cells.each, cells.cell_of[machine], cells.bit_of[machine], graph.times[machine], sign)
            run.steps -= 8 + (graph.first[2 * machine + 2] - graph.first[2 * machine] >> 1)
    copy(states, run.state, np.int64(CURRENT))
    run.slack = (run.stations_left + 1) * run.cycle - functions.left[0]


@inlined
def count(run: Any, each: Records, k: Whole, bit: Whole, time: Whole, sign: Whole) -> None:
    """Count a machine among those that cell `k` has left (sign 1), or no longer (sign -1)."""
    if k < 0:
        run.free_work += sign * time
    else:
        cell = each[k]
        cell.count += sign
        cell.subset ^= bit
        cell.work += sign * time


@step
def sum_needs(run: Any, cells: CellTables, states: Ints, words: int) -> None:
    """Read each cell's shared stations off the tokens, which follow `words` words of machines, and look it up."""
    run.idle = run.claim = 0
    run.outlook = 0.0
    for k in range(len(cells.each)):
        cell = cells.each[k]
        cell.shares = 0
        for token in range(cell.first_token, cell.first_token + cell.tokens):
            cell.shares += has(states, run.state, 64 * words + token)
        cell.idle, cell.claim, cell.outlook = needs_of(run, cells.needs, cell, cell.shares)
        run.idle += cell.idle
        run.claim += cell.claim
        run.outlook += cell.outlook
    run.steps -= 4 * len(cells.each)
