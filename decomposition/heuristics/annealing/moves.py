"""The moves of annealing: a machine goes to another's cell, station or both, or the two swap."""

from typing import NamedTuple

from ...runtime.compiled import draw, inlined, step
from .state import Layout, Roster, add_pull, count_at_station, count_in_cell, seat, unseat

ALL_MOVES = 256
"""`cell_moves` and `station_moves` are out of this many. What both claim are moves of both kinds at once."""


class Move(NamedTuple):
    machine: int
    partner: int  # who goes the other way, between the cells or stations that differ; or -1
    old_cell: int
    new_cell: int
    old_station: int
    new_station: int


@step
def set_up(layout: Layout) -> None:
    run, cell_of, station_of = layout.run, layout.by_cell.group_of, layout.by_station.group_of
    run.cell_faults = run.smallest * len(layout.cells)
    for machine in range(len(cell_of)):
        cell, station = cell_of[machine], station_of[machine]
        seat(layout.by_cell, machine, cell)
        add_pull(layout, machine, cell, 1)
        _count(layout, machine, cell, station, 1)
        if len(layout.stations):
            seat(layout.by_station, machine, station)
    broken = 0
    for machine in range(len(cell_of)):
        broken += _broken_ties(layout, machine)
    run.cell_faults += broken // 2


@inlined
def propose(layout: Layout) -> Move:
    run = layout.run
    machine, kind = draw(run, len(layout.times)), draw(run, ALL_MOVES)
    moves_cell, moves_station = kind < run.cell_moves, kind >= ALL_MOVES - run.station_moves
    other = _neighbour(layout, machine) if moves_cell else _colleague(layout, machine) if moves_station else machine
    cell_of, station_of = layout.by_cell.group_of, layout.by_station.group_of
    cell = cell_of[other if moves_cell else machine]
    station = station_of[other if moves_station else machine]
    style = draw(run, 64)
    if style == 0:  # the only way into an empty cell or station
        cell = draw(run, len(layout.cells)) if moves_cell else cell
        station = draw(run, len(layout.stations)) if moves_station else station
    return Move(machine, other if style >= 24 else -1, cell_of[machine], cell, station_of[machine], station)


@inlined
def _neighbour(layout: Layout, machine: int) -> int:
    """Mostly a machine of a cell that this one has transport with."""
    run, graph = layout.run, layout.neighbours
    degree = graph.starts[machine + 1] - graph.starts[machine]
    if degree == 0 or draw(run, 8) == 0:
        return draw(run, len(layout.times))
    return _mate(layout, layout.by_cell, int(graph.heads[graph.starts[machine] + draw(run, degree)]))


@inlined
def _colleague(layout: Layout, machine: int) -> int:
    """Mostly a machine at a station that already serves this one's cell."""
    way = draw(layout.run, 8)
    if way == 0:
        return draw(layout.run, len(layout.times))
    other = _mate(layout, layout.by_cell, machine)
    return _mate(layout, layout.by_station, other) if way < 4 else other


@inlined
def _mate(layout: Layout, roster: Roster, machine: int) -> int:
    group = roster.group_of[machine]
    return int(roster.members[group, draw(layout.run, roster.members[group, -1])])


@inlined
def transport_change(layout: Layout, move: Move) -> int:
    if move.old_cell == move.new_cell:
        return 0
    change = layout.pull[move.machine, move.old_cell] - layout.pull[move.machine, move.new_cell]
    if move.partner >= 0:
        change += layout.pull[move.partner, move.new_cell] - layout.pull[move.partner, move.old_cell]
        change += 2 * layout.flow_matrix[move.machine, move.partner]
    return 2 * change


@inlined
def reverse(move: Move) -> Move:
    return Move(move.machine, move.partner, move.new_cell, move.old_cell, move.new_station, move.old_station)


@step
def shift(layout: Layout, move: Move) -> None:
    """Make enough of the move to count its faults."""
    _relocate(layout, move.machine, move)
    if move.partner >= 0:
        _relocate(layout, move.partner, reverse(move))


@inlined
def _relocate(layout: Layout, machine: int, move: Move) -> None:
    cell_of, station_of = layout.by_cell.group_of, layout.by_station.group_of
    cell = move.new_cell if move.new_cell != move.old_cell else cell_of[machine]
    station = move.new_station if move.new_station != move.old_station else station_of[machine]
    layout.run.cell_faults -= _broken_ties(layout, machine)
    _count(layout, machine, cell_of[machine], station_of[machine], -1)
    cell_of[machine], station_of[machine] = cell, station
    _count(layout, machine, cell, station, 1)
    layout.run.cell_faults += _broken_ties(layout, machine)


@inlined
def _count(layout: Layout, machine: int, cell: int, station: int, sign: int) -> None:
    run, cells = layout.run, layout.cells
    count_in_cell(run, cells[cell], sign)
    if len(layout.stations):
        count_at_station(
            run, cells, layout.stations[station], layout.present[station], cell, layout.times[machine], sign
        )


@inlined
def _broken_ties(layout: Layout, machine: int) -> int:
    ties, cell_of, broken = layout.ties, layout.by_cell.group_of, 0
    for tie in range(ties.starts[machine], ties.starts[machine + 1]):
        broken += (cell_of[ties.heads[tie]] == cell_of[machine]) != (ties.weights[tie] > 0)
    return broken


@inlined
def commit(layout: Layout, move: Move, transport: int) -> None:
    """Finish a move that has been shifted."""
    layout.run.transport += transport
    _reseat(layout, move.machine, move)
    if move.partner >= 0:
        _reseat(layout, move.partner, reverse(move))


@inlined
def _reseat(layout: Layout, machine: int, move: Move) -> None:
    if move.new_cell != move.old_cell:
        unseat(layout.by_cell, machine, move.old_cell)
        seat(layout.by_cell, machine, move.new_cell)
        add_pull(layout, machine, move.old_cell, -1)
        add_pull(layout, machine, move.new_cell, 1)
    if move.new_station != move.old_station:
        unseat(layout.by_station, machine, move.old_station)
        seat(layout.by_station, machine, move.new_station)
