"""Annealing machine by machine.

Overloads and broken limits are allowed at a penalty. Precedence never is: a move that leaves the stations with no order
along the U is refused.
"""

import math

from ...model.order import PLACE, peel
from ...runtime.compiled import Flag, Ints, draw, inlined, kernel, step, stopped
from .moves import Exchange, commit, propose, reverse, set_up, shift, transport_change
from .recipes import SCHEDULE
from .state import State, overload, temperature_at, unlinked


@kernel
def anneal(state: State, flag: Flag, best: Ints) -> None:
    """Cool for `run.steps`, or until transport is down to `run.stop_at`. `best` gets the best valid state."""
    run = state.run
    set_up(state)
    if len(state.stations):
        _reorder(state)
    _count_unlinked(state)
    _keep_if_best(state, best)
    stages, cell_fault = max(1, run.steps // SCHEDULE.stage), run.per_cell_fault
    for stage in range(stages):
        if stopped(flag) or (run.found and run.best <= run.stop_at):
            run.steps = stage * SCHEDULE.stage
            return
        temperature = temperature_at(run, stage / stages)
        # A broken limit on cells can be worth any amount of transport, so its weight rises for as long as it lasts.
        raised = run.per_cell_fault * (1 + 4 / stages if run.cell_faults else 1 / (1 + 16 / stages))
        run.per_cell_fault = max(cell_fault, raised)
        run.credit += SCHEDULE.stage
        _count_unlinked(state)
        while run.credit > 0:
            run.credit -= 1
            move = propose(state)
            if move.old_cell == move.new_cell and move.old_station == move.new_station:
                continue
            transport = transport_change(state, move)
            least = _least_change(state, move, transport)
            if least < 10 * temperature:
                allowance = -temperature * math.log((draw(run, 1 << 30) + 1) / (1 << 30))
                if least < allowance and _attempt(state, move, transport, allowance):
                    _keep_if_best(state, best)


@inlined
def _least_change(state: State, move: Exchange, transport: int) -> float:
    """A hopeful guess at the change in energy, which refuses most moves without making them."""
    run = state.run
    change = run.per_transport * transport - 2 * run.tidiness - run.per_unlinked * min(run.unlinked, 1)
    if move.old_cell != move.new_cell:
        change -= run.per_cell_fault * min(run.cell_faults, 2)
    if len(state.stations):
        old, new = state.stations[move.old_station], state.stations[move.new_station]
        if move.old_station != move.new_station:
            time = state.times[move.machine] - (state.times[move.partner] if _swaps_stations(move) else 0)
            after = overload(run, old.load - time) + overload(run, new.load + time)
            change += run.per_overload * (after - overload(run, old.load) - overload(run, new.load))
        if run.sharing_faults:
            leaving = state.present[move.old_station, move.old_cell] == 1
            if move.partner >= 0:
                cell, station = state.by_cell.group_of[move.partner], state.by_station.group_of[move.partner]
                leaving += state.present[station, cell] == 1
            change -= run.per_sharing_fault * min(run.sharing_faults, 2 * leaving)
    return change


@step
def _attempt(state: State, move: Exchange, transport: int, allowance: float) -> bool:
    """Make the move, and take it back if the energy rises by more than the allowance or the U has no order."""
    run = state.run
    third = state.by_station.group_of[move.partner] if move.partner >= 0 else move.old_station
    energy, before, strangers = _penalties(state), run.overload, -_unlinked_at(state, move, third)
    shift(state, move)
    strangers += _unlinked_at(state, move, third)
    energy -= run.per_unlinked * strangers
    change = _penalties(state) - energy + run.per_overload * (run.overload - before) + run.per_transport * transport
    if change < allowance and (move.old_station == move.new_station or _fit_in(state, move) or _reorder(state)):
        commit(state, move, transport)
        run.unlinked += strangers
        return True
    shift(state, reverse(move))
    return False


@inlined
def _swaps_stations(move: Exchange) -> bool:
    return move.partner >= 0 and not move.stays


@inlined
def _unlinked_at(state: State, move: Exchange, third: int) -> int:
    """At the stations that the move touches. A move between cells may also link others, which only a recount sees."""
    if not (state.run.per_unlinked and len(state.stations)):
        return 0
    count = unlinked(state, move.old_station)
    if move.new_station != move.old_station:
        count += unlinked(state, move.new_station)
    return count + (unlinked(state, third) if third != move.old_station and third != move.new_station else 0)


@step
def _count_unlinked(state: State) -> int:
    state.run.unlinked = 0
    for station in range(len(state.stations) if state.run.per_unlinked else 0):
        state.run.unlinked += unlinked(state, station)
    return state.run.unlinked


@inlined
def _penalties(state: State) -> float:
    run = state.run
    faults = run.per_sharing_fault * run.sharing_faults + run.per_cell_fault * run.cell_faults
    return faults + run.tidiness * (run.shared_stations + 0.25 * run.servings + run.squares / run.cycle / run.cycle)


@inlined
def _fit_in(state: State, move: Exchange) -> bool:
    """Place the moved machines with the stations in their present order, if that can be done."""
    place, membership = state.place, state.by_station
    if membership.members[move.new_station, -1] == 0:
        return False
    old = place[move.machine]
    new = _free_place(state, move.machine, int(place[membership.members[move.new_station, 0]]))
    if new < 0:
        return False
    place[move.machine] = new
    if _swaps_stations(move):
        new = _free_place(state, move.partner, old)
        if new < 0:
            place[move.machine] = old
            return False
        place[move.partner] = new
    return True


@inlined
def _free_place(state: State, machine: int, place: int) -> int:
    """This place, or the one across the U from it, if it keeps the machine's arcs. Otherwise -1."""
    order, count = state.order, len(state.times)
    earliest, latest = 0, 2 * count - 1
    for arc in range(order.starts[machine], order.starts[machine + 1]):
        latest = min(latest, state.place[order.waiters[arc]])
    for arc in range(order.starts[count + machine], order.starts[count + machine + 1]):
        earliest = max(earliest, state.place[order.waiters[arc] - count])
    across = 2 * count - 1 - place
    return place if earliest <= place <= latest else across if earliest <= across <= latest else -1


@inlined
def _reorder(state: State) -> bool:
    state.run.credit -= len(state.times) // 4
    if not peel(state.order, state.by_station.group_of, len(state.stations), state.scratch):
        return False
    for machine in range(len(state.place)):
        state.place[machine] = state.scratch[PLACE, machine]
    return True


@inlined
def _keep_if_best(state: State, best: Ints) -> None:
    run = state.run
    if run.overload or run.sharing_faults or run.cell_faults:
        return
    score, count = float(run.transport), len(state.times)
    if run.tidiness:  # each term outweighs all that follow it
        score = ((run.unlinked * count + run.shared_stations) * count + run.servings) * count
        score += run.squares / run.cycle / run.cycle
    if (not run.found or score < run.best) and not (run.linked and _count_unlinked(state)):
        run.found, run.best = 1, score
        for machine in range(count):
            best[0, machine], best[1, machine] = state.by_cell.group_of[machine], state.by_station.group_of[machine]
