"""The moves of annealing: a machine goes to another's cell, station or both, or the two swap."""

from typing import NamedTuple

import numpy as np

from ...runtime.compiled import draw, inlined, step
from .state import Membership, State, add_pull, count_at_station, count_in_cell, seat, unseat

ALL_MOVES = 256
"""`cell_moves` and `station_moves` are out of this many. What both claim are moves of both kinds at once."""


class Exchange(NamedTuple):
    machine: int
    partner: int  # who goes the other way, between the cells or stations that differ; or -1
    old_cell: int
    new_cell: int
    old_station: int
    new_station: int
    stays: np.bool_  # whether the partner keeps its station all the same


@step
def set_up(state: State) -> None:
    run, cell_of, station_of = state.run, state.by_cell.group_of, state.by_station.group_of
    run.cell_faults = run.smallest * len(state.cells)
    for machine in range(len(cell_of)):
        cell, station = cell_of[machine], station_of[machine]
        seat(state.by_cell, machine, cell)
        add_pull(state, machine, cell, 1)
        _count(state, machine, cell, station, 1)
        if len(state.stations):
            seat(state.by_station, machine, station)
    broken = 0
    for machine in range(len(cell_of)):
        broken += _broken_ties(state, machine)
    run.cell_faults += broken // 2


@inlined
def propose(state: State) -> Exchange:
    run = state.run
    machine = draw(run, len(state.times))
    if run.shifts and draw(run, ALL_MOVES) < run.shifts:
        return _along_the_chain(state, machine)
    kind = draw(run, ALL_MOVES)
    moves_cell, moves_station = kind < run.cell_moves, kind >= ALL_MOVES - run.station_moves
    other = _neighbour(state, machine) if moves_cell else _colleague(state, machine) if moves_station else machine
    cell_of, station_of = state.by_cell.group_of, state.by_station.group_of
    cell = cell_of[other if moves_cell else machine]
    station = station_of[other if moves_station else machine]
    style = draw(run, 64)
    if style == 0:  # the only way into an empty cell or station
        cell = draw(run, len(state.cells)) if moves_cell else cell
        station = draw(run, len(state.stations)) if moves_station else station
    return Exchange(
        machine, other if style >= 24 else -1, cell_of[machine], cell, station_of[machine], station, np.bool_(False)
    )


@inlined
def _along_the_chain(state: State, machine: int) -> Exchange:
    """Perhaps to the station of a machine just before or after it, and then into a cell that its station serves."""
    run, order, count = state.run, state.order, len(state.times)
    cell_of, station_of = state.by_cell.group_of, state.by_station.group_of
    side, other = machine + count * draw(run, 2), machine
    arcs = order.starts[side + 1] - order.starts[side]
    if arcs and draw(run, 4):
        other = int(order.waiters[order.starts[side] + draw(run, arcs)]) % count
    cell, partner = cell_of[_mate(state, state.by_station, other) if draw(run, 4) else machine], -1
    for _ in range(3 if cell != cell_of[machine] and draw(run, 8) else 0):
        partner = int(state.by_cell.members[cell, draw(run, state.by_cell.members[cell, -1])])
        if state.present[station_of[partner], cell_of[machine]]:
            break
    return Exchange(machine, partner, cell_of[machine], cell, station_of[machine], station_of[other], np.bool_(True))


@inlined
def _neighbour(state: State, machine: int) -> int:
    """Mostly a machine of a cell that this one has transport with."""
    run, graph = state.run, state.neighbours
    degree = graph.starts[machine + 1] - graph.starts[machine]
    if degree == 0 or draw(run, 8) == 0:
        return draw(run, len(state.times))
    return _mate(state, state.by_cell, int(graph.heads[graph.starts[machine] + draw(run, degree)]))


@inlined
def _colleague(state: State, machine: int) -> int:
    """Mostly a machine at a station that already serves this one's cell."""
    way = draw(state.run, 8)
    if way == 0:
        return draw(state.run, len(state.times))
    other = _mate(state, state.by_cell, machine)
    return _mate(state, state.by_station, other) if way < 4 else other


@inlined
def _mate(state: State, membership: Membership, machine: int) -> int:
    group = membership.group_of[machine]
    return int(membership.members[group, draw(state.run, membership.members[group, -1])])


@inlined
def transport_change(state: State, move: Exchange) -> int:
    if move.old_cell == move.new_cell:
        return 0
    change = state.pull[move.machine, move.old_cell] - state.pull[move.machine, move.new_cell]
    if move.partner >= 0:
        change += state.pull[move.partner, move.new_cell] - state.pull[move.partner, move.old_cell]
        change += 2 * state.flow_matrix[move.machine, move.partner]
    return 2 * change


@inlined
def reverse(move: Exchange) -> Exchange:
    return Exchange(
        move.machine, move.partner, move.new_cell, move.old_cell, move.new_station, move.old_station, move.stays
    )


@inlined
def _partners(move: Exchange) -> Exchange:
    station = move.new_station if move.stays else move.old_station
    return Exchange(move.partner, move.machine, move.new_cell, move.old_cell, move.new_station, station, move.stays)


@step
def shift(state: State, move: Exchange) -> None:
    """Make enough of the move to count its faults."""
    _relocate(state, move.machine, move)
    if move.partner >= 0:
        _relocate(state, move.partner, _partners(move))


@inlined
def _relocate(state: State, machine: int, move: Exchange) -> None:
    cell_of, station_of = state.by_cell.group_of, state.by_station.group_of
    cell = move.new_cell if move.new_cell != move.old_cell else cell_of[machine]
    station = move.new_station if move.new_station != move.old_station else station_of[machine]
    state.run.cell_faults -= _broken_ties(state, machine)
    _count(state, machine, cell_of[machine], station_of[machine], -1)
    cell_of[machine], station_of[machine] = cell, station
    _count(state, machine, cell, station, 1)
    state.run.cell_faults += _broken_ties(state, machine)


@inlined
def _count(state: State, machine: int, cell: int, station: int, sign: int) -> None:
    run, cells = state.run, state.cells
    count_in_cell(run, cells[cell], sign)
    if len(state.stations):
        count_at_station(run, cells, state.stations[station], state.present[station], cell, state.times[machine], sign)


@inlined
def _broken_ties(state: State, machine: int) -> int:
    ties, cell_of, broken = state.ties, state.by_cell.group_of, 0
    for tie in range(ties.starts[machine], ties.starts[machine + 1]):
        broken += (cell_of[ties.heads[tie]] == cell_of[machine]) != (ties.weights[tie] > 0)
    return broken


@inlined
def commit(state: State, move: Exchange, transport: int) -> None:
    """Finish a move that has been shifted."""
    state.run.transport += transport
    _reseat(state, move.machine, move)
    if move.partner >= 0:
        _reseat(state, move.partner, _partners(move))


@inlined
def _reseat(state: State, machine: int, move: Exchange) -> None:
    if move.new_cell != move.old_cell:
        unseat(state.by_cell, machine, move.old_cell)
        seat(state.by_cell, machine, move.new_cell)
        add_pull(state, machine, move.old_cell, -1)
        add_pull(state, machine, move.new_cell, 1)
    if move.new_station != move.old_station:
        unseat(state.by_station, machine, move.old_station)
        seat(state.by_station, machine, move.new_station)
