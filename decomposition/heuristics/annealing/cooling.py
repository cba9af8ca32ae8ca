"""Annealing machine by machine.

Overloads and broken limits are allowed at a price. Precedence never is: a move that leaves the stations with no order
along the U is refused.
"""

import math

from ...model.order import PLACE, peel
from ...runtime.compiled import Flag, Ints, draw, inlined, kernel, step, stopped
from .moves import Move, commit, propose, reverse, set_up, shift, transport_change
from .state import Layout, overload, temperature_at

STAGE = 1024
"""Steps at one temperature, between looks at the deadline. Finding a new order along the U counts as many."""


@kernel
def anneal(layout: Layout, flag: Flag, best: Ints) -> None:
    """Cool for `run.steps`, or until transport is down to `run.stop_at`. `best` gets the best valid layout."""
    run = layout.run
    set_up(layout)
    if len(layout.stations):
        _reorder(layout)
    _keep_if_best(layout, best)
    stages, cell_fault = max(1, run.steps // STAGE), run.per_cell_fault
    for stage in range(stages):
        if stopped(flag) or (run.found and run.best <= run.stop_at):
            run.steps = stage * STAGE
            return
        temperature = temperature_at(run, stage / stages)
        # A broken limit on cells can be worth any amount of transport, so its price rises for as long as it lasts.
        raised = run.per_cell_fault * (1 + 4 / stages if run.cell_faults else 1 / (1 + 16 / stages))
        run.per_cell_fault = max(cell_fault, raised)
        run.credit += STAGE
        while run.credit > 0:
            run.credit -= 1
            move = propose(layout)
            if move.old_cell == move.new_cell and move.old_station == move.new_station:
                continue
            transport = transport_change(layout, move)
            least = _least_change(layout, move, transport)
            if least < 10 * temperature:
                allowance = -temperature * math.log((draw(run, 1 << 30) + 1) / (1 << 30))
                if least < allowance and _attempt(layout, move, transport, allowance):
                    _keep_if_best(layout, best)


@inlined
def _least_change(layout: Layout, move: Move, transport: int) -> float:
    """A hopeful guess at the change in energy, which refuses most moves without making them."""
    run = layout.run
    change = run.per_transport * transport - 2 * run.tidiness
    if move.old_cell != move.new_cell:
        change -= run.per_cell_fault * min(run.cell_faults, 2)
    if len(layout.stations):
        old, new = layout.stations[move.old_station], layout.stations[move.new_station]
        if move.old_station != move.new_station:
            time = layout.times[move.machine] - (layout.times[move.partner] if move.partner >= 0 else 0)
            after = overload(run, old.load - time) + overload(run, new.load + time)
            change += run.per_overload * (after - overload(run, old.load) - overload(run, new.load))
        if run.sharing_faults:
            leaving = layout.present[move.old_station, move.old_cell] == 1
            if move.partner >= 0:
                cell, station = layout.by_cell.group_of[move.partner], layout.by_station.group_of[move.partner]
                leaving += layout.present[station, cell] == 1
            change -= run.per_sharing_fault * min(run.sharing_faults, 2 * leaving)
    return change


@step
def _attempt(layout: Layout, move: Move, transport: int, allowance: float) -> bool:
    """Make the move, and take it back if the energy rises by more than the allowance or the U has no order."""
    run = layout.run
    energy, before = _penalties(layout), run.overload
    shift(layout, move)
    change = _penalties(layout) - energy + run.per_overload * (run.overload - before) + run.per_transport * transport
    if change < allowance and (move.old_station == move.new_station or _fit_in(layout, move) or _reorder(layout)):
        commit(layout, move, transport)
        return True
    shift(layout, reverse(move))
    return False


@inlined
def _penalties(layout: Layout) -> float:
    run = layout.run
    faults = run.per_sharing_fault * run.sharing_faults + run.per_cell_fault * run.cell_faults
    return faults + run.tidiness * (run.shared_stations + 0.25 * run.servings + run.squares / run.cycle / run.cycle)


@inlined
def _fit_in(layout: Layout, move: Move) -> bool:
    """Place the moved machines with the stations in their present order, if that can be done."""
    place, roster = layout.place, layout.by_station
    if roster.members[move.new_station, -1] == 0:
        return False
    old = place[move.machine]
    new = _free_place(layout, move.machine, int(place[roster.members[move.new_station, 0]]))
    if new < 0:
        return False
    place[move.machine] = new
    if move.partner >= 0:
        new = _free_place(layout, move.partner, old)
        if new < 0:
            place[move.machine] = old
            return False
        place[move.partner] = new
    return True


@inlined
def _free_place(layout: Layout, machine: int, place: int) -> int:
    """This place, or the one across the U from it, if it keeps the machine's arcs. Otherwise -1."""
    order, count = layout.order, len(layout.times)
    earliest, latest = 0, 2 * count - 1
    for arc in range(order.starts[machine], order.starts[machine + 1]):
        latest = min(latest, layout.place[order.waiters[arc]])
    for arc in range(order.starts[count + machine], order.starts[count + machine + 1]):
        earliest = max(earliest, layout.place[order.waiters[arc] - count])
    across = 2 * count - 1 - place
    return place if earliest <= place <= latest else across if earliest <= across <= latest else -1


@inlined
def _reorder(layout: Layout) -> bool:
    layout.run.credit -= len(layout.times) // 4
    if not peel(layout.order, layout.by_station.group_of, len(layout.stations), layout.scratch):
        return False
    for machine in range(len(layout.place)):
        layout.place[machine] = layout.scratch[PLACE, machine]
    return True


@inlined
def _keep_if_best(layout: Layout, best: Ints) -> None:
    run = layout.run
    if run.overload or run.sharing_faults or run.cell_faults:
        return
    score, count = float(run.transport), len(layout.times)
    if run.tidiness:  # each term outweighs all that follow it
        score = (run.shared_stations * count + run.servings) * count + run.squares / run.cycle / run.cycle
    if not run.found or score < run.best:
        run.found, run.best = 1, score
        for machine in range(count):
            best[0, machine], best[1, machine] = layout.by_cell.group_of[machine], layout.by_station.group_of[machine]
