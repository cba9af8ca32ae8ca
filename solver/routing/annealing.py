"""The kernel that anneals cells and lots together.

A lot here has a cell for each visit, whether or not that cell has room. What does not fit must go elsewhere, and so
loses the links that it keeps within the cell: its *stake*. Charging just that lets a machine move in one step, with
no lot rerouted, and the lots follow. A *slot* is one type in one cell.
"""

# An array's element is typed as an array wherever its index comes from a record.
# pyright: reportArgumentType=false, reportReturnType=false, reportAssignmentType=false

import math
from typing import Any, NamedTuple

import numpy as np

from ...decomposition.runtime.compiled import Flag, Floats, Ints, Records, draw, inlined, kernel, step, stopped
from .network import Graphs

RUN = np.dtype(
    [(name, np.int64) for name in ("random", "touched", "changed", "faults", "open", "smallest", "largest", "fewest")]
    + [(name, np.float64) for name in ("temperature", "strictness", "fee", "fine", "crowding")]
)
SLOT = np.dtype(
    [(name, np.float64) for name in ("load", "stake", "room", "cost", "more_load", "more_stake", "more_room")]
    + [(name, np.int64) for name in ("machines", "more_machines", "noted")]
)
_WHOLE = 1 << 30


class RoutedState(NamedTuple):
    cell_of: Ints  # of each machine, as are the next three
    kind_of: Ints
    room: Floats
    first_rule: Ints
    rules: Ints  # the other machine, and 1 for together or 0 for apart
    size: Ints  # of each cell
    grains: Ints  # of each product: the units into which it can be split
    first_lot: Ints
    product: Ints  # of each lot, as are the next two. One without units is free for use
    units: Ints
    offset: Ints  # plus a visit's number, its place in `at`
    at: Ints  # the cell of each visit of each lot
    slots: Records
    is_free: Ints  # of each cell: whether anything in it may change
    free_cells: Ints  # those cells, their machines in order, and the lots that may be in them
    free_machines: Ints
    free_lots: Ints
    first_free: Ints  # of each type, among the free machines
    touched: Ints  # the slots that the move under way changes
    changed: Ints  # and the places in `at`, with what they held


@kernel
def anneal(graphs: Graphs, state: RoutedState, run: Any, moves: int, flag: Flag) -> None:
    """Try so many moves at one temperature."""
    for move in range(moves):
        if not move & 255 and stopped(flag):
            return
        choice, allowed = draw(run, 16), -run.temperature * math.log((draw(run, _WHOLE) + 1) / _WHOLE)
        if choice < 5:
            _move_machines(graphs, state, run, allowed)
        else:
            _move_lot(graphs, state, run, allowed, choice)


@kernel
def recount(graphs: Graphs, state: RoutedState, run: Any) -> float:
    """Derive the slots and the faults from the cells and lots, and return the transport with that of the overloads."""
    kinds = len(graphs.first_machine) - 1
    for slot in state.slots:
        slot.load = slot.stake = slot.room = slot.cost = 0.0
        slot.machines = 0
    for cell in range(len(state.size)):
        state.size[cell] = 0
    broken = 0
    for machine in range(len(state.cell_of)):
        state.size[state.cell_of[machine]] += 1
        _note(state, run, state.cell_of[machine] * kinds + state.kind_of[machine], 0.0, 0.0, state.room[machine], 1)
        broken += _broken(state, machine)
    run.open, run.faults = 0, broken // 2
    for size in state.size:
        run.open += size > 0
        run.faults += _misfit(run, size)
    run.faults += max(0, run.fewest - run.open)
    cost = 0.0
    for lot in range(len(state.units)):
        cost += _add_units(graphs, state, run, lot, state.units[lot])
    cost += _overloads(state, run)
    _settle(state, run, True)
    return cost


@kernel
def measure_strain(graphs: Graphs, state: RoutedState, strain: Floats) -> None:
    """Add up the transport between each two cells."""
    for lot in range(len(state.units)):
        product, offset = state.product[lot], state.offset[lot]
        for visit in range(graphs.first_visit[product], graphs.first_visit[product + 1] if state.units[lot] else 0):
            for link in range(graphs.first_link[visit], graphs.first_link[visit + 1]):
                one, other = state.at[offset + visit], state.at[offset + graphs.linked[link]]
                strain[one, other] += (one != other) * graphs.weight[visit] * state.units[lot] / state.grains[product]


@inlined
def _note(state: RoutedState, run: Any, number: int, load: float, stake: float, room: float, machines: int) -> None:
    slot = state.slots[number]
    if not slot.noted:
        slot.noted, state.touched[run.touched] = 1, number
        run.touched += 1
    slot.more_load += load
    slot.more_stake += stake
    slot.more_room += room
    slot.more_machines += machines


@inlined
def _overload(slot: Any, strictness: float) -> float:
    """The stake of the share of the load that does not fit, once the move is made."""
    load, room, stake = slot.load + slot.more_load, slot.room + slot.more_room, slot.stake + slot.more_stake
    if slot.machines + slot.more_machines == 0:
        return stake
    return stake * min(1.0, strictness * (1 - room / load)) if load > room + 1e-9 else 0.0


@step
def _overloads(state: RoutedState, run: Any) -> float:
    change = 0.0
    for place in range(run.touched):
        slot = state.slots[state.touched[place]]
        change += _overload(slot, run.strictness) - slot.cost
    return change


@step
def _settle(state: RoutedState, run: Any, keep: bool) -> None:
    for place in range(run.touched):
        slot = state.slots[state.touched[place]]
        if keep:
            slot.cost = _overload(slot, run.strictness)
            slot.load += slot.more_load
            slot.stake += slot.more_stake
            slot.room += slot.more_room
            slot.machines += slot.more_machines
        slot.more_load = slot.more_stake = slot.more_room = 0.0
        slot.more_machines = slot.noted = 0
    for place in range(0 if keep else run.changed):
        state.at[state.changed[place, 0]] = state.changed[place, 1]
    run.touched = run.changed = 0


@step
def _add_units(graphs: Graphs, state: RoutedState, run: Any, lot: int, units: int) -> float:
    """Note so many more units along the lot's cells, and return their transport."""
    product, offset, kinds = state.product[lot], state.offset[lot], len(graphs.first_machine) - 1
    part, cost = units / state.grains[product], 0.0
    for visit in range(graphs.first_visit[product], graphs.first_visit[product + 1]):
        cell, kept, first, end = state.at[offset + visit], 0, graphs.first_link[visit], graphs.first_link[visit + 1]
        for link in range(first, end):
            kept += state.at[offset + graphs.linked[link]] == cell
        weight = part * graphs.weight[visit]
        _note(state, run, cell * kinds + graphs.kind[visit], part * graphs.share[visit], kept * weight, 0.0, 0)
        cost += (end - first - kept) * weight / 2
    return cost


@inlined
def _shift(graphs: Graphs, state: RoutedState, run: Any, offset: int, visit: int, to: int, part: float) -> float:
    """Send one visit of a lot to another cell, and return the change in transport."""
    kinds, origin, weight = len(graphs.first_machine) - 1, state.at[offset + visit], part * graphs.weight[visit]
    lost = won = 0
    for link in range(graphs.first_link[visit], graphs.first_link[visit + 1]):
        other = graphs.linked[link]
        cell = state.at[offset + other]
        if cell in (origin, to):
            lost, won = lost + (cell == origin), won + (cell == to)
            _note(state, run, cell * kinds + graphs.kind[other], 0.0, weight if cell == to else -weight, 0.0, 0)
    load = part * graphs.share[visit]
    _note(state, run, origin * kinds + graphs.kind[visit], -load, -lost * weight, 0.0, 0)
    _note(state, run, to * kinds + graphs.kind[visit], load, won * weight, 0.0, 0)
    state.changed[run.changed, 0], state.changed[run.changed, 1] = offset + visit, origin
    run.changed += 1
    state.at[offset + visit] = to
    return (lost - won) * weight


@step
def _divert(graphs: Graphs, state: RoutedState, run: Any, lot: int, units: int) -> float:
    """Send a visit elsewhere: alone, or with those before it, after it or all that share its cell."""
    product, offset = state.product[lot], state.offset[lot]
    first, end = graphs.first_visit[product], graphs.first_visit[product + 1]
    visit, reach = first + draw(run, end - first), draw(run, 8)
    links, kind = graphs.first_link[visit + 1] - graphs.first_link[visit], graphs.kind[visit]
    if links and draw(run, 4) == 0:
        to = state.at[offset + graphs.linked[graphs.first_link[visit] + draw(run, links)]]
    else:
        machines = state.first_free[kind + 1] - state.first_free[kind]
        place = state.first_free[kind] + draw(run, machines) if machines else draw(run, len(state.free_machines))
        to = state.cell_of[state.free_machines[place]]
    origin, cost = state.at[offset + visit], 0.0
    if to == origin or not (state.is_free[origin] and state.is_free[to]):
        return math.inf
    for other in range(first if reach in (2, 4, 5, 6, 7) else visit, end if reach > 2 else visit + 1):
        if state.at[offset + other] == origin:
            cost += _shift(graphs, state, run, offset, other, to, units / state.grains[product])
    return cost


@step
def _move_lot(graphs: Graphs, state: RoutedState, run: Any, allowed: float, choice: int) -> None:
    """Divert a lot, or hand some of its units to another of the product, which may be new and is then diverted."""
    lot = state.free_lots[draw(run, len(state.free_lots))]
    product, units = state.product[lot], state.units[lot]
    if not units or graphs.first_visit[product] == graphs.first_visit[product + 1]:
        return
    other = state.first_lot[product] + draw(run, state.first_lot[product + 1] - state.first_lot[product])
    handed = 0
    if choice < 11 or other == lot:
        cost = _divert(graphs, state, run, lot, units)
    else:
        handed = units if draw(run, 4) == 0 else 1 + draw(run, max(1, units >> draw(run, 5)))
        cost = -run.fee * (handed == units)
        if state.units[other]:
            for visit in range(graphs.first_visit[product], graphs.first_visit[product + 1]):
                one, another = state.at[state.offset[lot] + visit], state.at[state.offset[other] + visit]
                if one != another and not (state.is_free[one] and state.is_free[another]):
                    return
            cost += _add_units(graphs, state, run, lot, -handed) + _add_units(graphs, state, run, other, handed)
        else:
            for visit in range(graphs.first_visit[product], graphs.first_visit[product + 1]):
                state.at[state.offset[other] + visit] = state.at[state.offset[lot] + visit]
            cost += run.fee + _divert(graphs, state, run, other, handed)
    keep = cost + _overloads(state, run) <= allowed
    _settle(state, run, keep)
    if keep:
        state.units[lot] -= handed
        state.units[other] += handed


@step
def _move_machines(graphs: Graphs, state: RoutedState, run: Any, allowed: float) -> None:
    """Move a machine to another cell, or swap two."""
    machines, cells = state.free_machines, state.free_cells
    machine, other = machines[draw(run, len(machines))], machines[draw(run, len(machines))]
    origin, to = state.cell_of[machine], state.cell_of[other] if draw(run, 8) else cells[draw(run, len(cells))]
    swap = to == state.cell_of[other] and (state.size[to] >= run.largest or draw(run, 2) == 0)
    if to == origin or (state.size[to] >= run.largest and not swap):
        return
    faults = run.faults
    _relocate(graphs, state, run, machine, to)
    if swap:
        _relocate(graphs, state, run, other, origin)
    crowding = 0.0 if swap else run.crowding * (state.size[to] - state.size[origin] - 1)
    keep = _overloads(state, run) + run.fine * (run.faults - faults) + crowding <= allowed
    if not keep:
        _relocate(graphs, state, run, machine, origin)
        if swap:
            _relocate(graphs, state, run, other, to)
    _settle(state, run, keep)


@step
def _relocate(graphs: Graphs, state: RoutedState, run: Any, machine: int, to: int) -> None:
    kinds, origin = len(graphs.first_machine) - 1, state.cell_of[machine]
    run.faults -= _broken(state, machine) + max(0, run.fewest - run.open)
    for cell, more in ((origin, -1), (to, 1)):
        _note(state, run, cell * kinds + state.kind_of[machine], 0.0, 0.0, more * state.room[machine], more)
        size = state.size[cell]
        run.faults += _misfit(run, size + more) - _misfit(run, size)
        run.open += int(size + more > 0) - int(size > 0)
        state.size[cell] += more
    state.cell_of[machine] = to
    run.faults += _broken(state, machine) + max(0, run.fewest - run.open)


@inlined
def _misfit(run: Any, size: int) -> int:
    """The machines that must come or go for a cell to be large enough, or empty."""
    return max(0, min(size, run.smallest - size))


@inlined
def _broken(state: RoutedState, machine: int) -> int:
    count = 0
    for rule in range(state.first_rule[machine], state.first_rule[machine + 1]):
        count += (state.cell_of[state.rules[rule, 0]] == state.cell_of[machine]) != state.rules[rule, 1]
    return count
