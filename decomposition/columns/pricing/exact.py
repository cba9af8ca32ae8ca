"""Branch and bound over all cells, for those whose *gain*, their machines' prices less their cost, is positive.

Each machine in turn is the root: it is taken into the cell, and then left out for good. All numbers are whole, so
nothing here is rounded. Two bounds limit what more machines can add to the cell in hand:

- **Neighbours.** Alone, a machine adds its `margin`. Together, two add twice the flow between them, so each adds at
  most its heaviest flows more, one for each other place in the cell.
- **Shifted values.** A machine's `value` is its price, plus its flows to the cell, less its flows to those left out.
  A set adds its values, less its flows to the other undecided machines. So any amount up to a flow may be shifted
  along it, from one undecided machine's value to another's: a set that takes only the one that lost pays the flow
  anyway. Shifting from high values to low ones levels them, which lowers the sum of the highest.

When *pricing*, a cell that gains has its machines' prices lowered until it does not. Lowering never makes a cell gain,
so at the end no cell gains and the prices are a proof. When *listing*, the prices stay and the gap narrows instead.
The same two remedies bring a search that runs out of steps to an early, still valid, end.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.graph import Graph
from ...runtime.compiled import Flag, Ints, inlined, kernel, step, stopped

DECIDED = 1 << 60
"""Taken off the value and margin of a machine that is in or out, so that it ranks last."""

IN, OUT = 1, -1

FEW_PLACES = 3
"""With more places left in the cell, the bound by neighbours is not worth its time."""

LEVELLINGS = 8

RUN = np.dtype(
    [
        (name, np.int64)
        for name in (
            *("smallest", "largest", "listing", "notable"),  # the question
            *("gain", "size", "decided", "found", "gap", "hurried"),  # the state
            *("steps", "budget", "due", "relief"),  # spent, and allowed; when to lower the aim next, and by how much
        )
    ]
)


class Hunt(NamedTuple):
    run: Any  # of RUN
    flows: Graph
    twin: Ints  # each edge's reverse
    shifted: Ints  # along each edge, away from its machine
    heaviest: Ints  # [k, machine]: its k heaviest flows together
    ring: Ints  # the next machine that must be in the same cell, in a circle
    apart: Graph
    price: Ints
    value: Ints
    margin: Ints
    side: Ints  # IN, OUT or 0
    trail: Ints  # the decided machines, in order
    cell: Ints
    choices: Ints  # for each open branch, the length of the trail before it
    ranked: Ints  # machines, the highest first
    ranks: Ints  # and their numbers
    members: NDArray[np.int16]  # the cells found
    gains: Ints


@kernel
def hunt_cells(hunt: Hunt, roots: Ints, flag: Flag) -> bool:
    """Return whether the search came to its end."""
    run = hunt.run
    for number in range(len(roots)):
        root = roots[number]
        if hunt.side[root]:
            continue
        # Early roots are the hardest, since few machines are out yet.
        allowance = 1 + max(0, run.budget - run.steps) * 4 // (len(roots) - number + 3)
        if not run.listing:
            run.due, run.relief = run.steps + allowance, run.notable
        if not _search_root(hunt, root, allowance, flag):
            return False
        _decide_ring(hunt, root, OUT)
    return True


@inlined
def _search_root(hunt: Hunt, root: int, allowance: int, flag: Flag) -> bool:
    run = hunt.run
    depth, machine = 0, root
    while not stopped(flag):
        if machine >= 0:
            hunt.choices[depth] = run.decided
            depth += 1
            if not _take(hunt, machine):
                machine = -1
                continue
        else:
            depth -= 1
            machine = int(hunt.trail[hunt.choices[depth]])
            _undo(hunt, hunt.choices[depth])
            if depth == 0:
                return True
            _decide_ring(hunt, machine, OUT)
        if run.steps > run.due:
            _aim_lower(hunt, root, allowance)
        machine = _next_machine(hunt)
    return False


@step
def _take(hunt: Hunt, machine: int) -> bool:
    """Take a machine into the cell with those tied to it, and return whether there is room for them."""
    run, first = hunt.run, hunt.run.size
    _decide_ring(hunt, machine, IN)
    if run.size > run.largest:
        return False
    for seat in range(first, run.size):
        for tie in range(hunt.apart.starts[hunt.cell[seat]], hunt.apart.starts[hunt.cell[seat] + 1]):
            other = hunt.apart.heads[tie]
            if hunt.side[other] == IN:
                return False
            if not hunt.side[other]:
                _decide_ring(hunt, other, OUT)
    if run.size >= run.smallest and run.gain > 0:
        _note(hunt)
    return run.size < run.largest


@step
def _decide_ring(hunt: Hunt, machine: int, side: int) -> None:
    run = hunt.run
    while not hunt.side[machine]:
        if side == IN:
            run.gain += hunt.margin[machine]
            hunt.cell[run.size] = machine
            run.size += 1
        hunt.trail[run.decided], hunt.side[machine] = machine, side
        run.decided += 1
        _tell_neighbours(hunt, machine, side, 1)
        machine = hunt.ring[machine]


@inlined
def _undo(hunt: Hunt, decided: int) -> None:
    run = hunt.run
    while run.decided > decided:
        run.decided -= 1
        machine = int(hunt.trail[run.decided])
        _tell_neighbours(hunt, machine, hunt.side[machine], -1)
        if hunt.side[machine] == IN:
            run.gain -= hunt.margin[machine]
            run.size -= 1
        hunt.side[machine] = 0


@inlined
def _tell_neighbours(hunt: Hunt, machine: int, side: int, sign: int) -> None:
    flows = hunt.flows
    hunt.value[machine] -= sign * DECIDED
    hunt.margin[machine] -= sign * DECIDED
    for edge in range(flows.starts[machine], flows.starts[machine + 1]):
        hunt.value[flows.heads[edge]] += sign * (side * flows.weights[edge] - hunt.shifted[edge])
        hunt.margin[flows.heads[edge]] += sign * (side + 1) * flows.weights[edge]


@inlined
def _next_machine(hunt: Hunt) -> int:
    """The machine to branch on, or -1 if no larger cell can gain."""
    run = hunt.run
    room = run.largest - run.size
    if room <= FEW_PLACES:
        _rank(hunt, hunt.margin, hunt.heaviest[room - 1], room)
        if _most_gain(hunt) <= 0:
            return -1
        if room == 1:
            return hunt.ranked[0]
    last = DECIDED
    for _ in range(LEVELLINGS):
        _rank(hunt, hunt.value, hunt.heaviest[0], room)
        gain = _most_gain(hunt)
        if gain <= 0:
            return -1
        if 3 * (last - gain) < gain:
            break
        last = gain
        _level(hunt, room)
    return hunt.ranked[0]


@step
def _rank(hunt: Hunt, numbers: Ints, bonus: Ints, places: int) -> None:
    """Find the undecided machines with the highest numbers. Places that stay empty hold -1."""
    for place in range(places):
        hunt.ranked[place], hunt.ranks[place] = -1, -DECIDED // 2
    lowest = -DECIDED // 2
    for machine in range(len(numbers)):
        number = numbers[machine] + bonus[machine]
        if number > lowest:
            place = places - 1
            while place and hunt.ranks[place - 1] < number:
                hunt.ranked[place], hunt.ranks[place] = hunt.ranked[place - 1], hunt.ranks[place - 1]
                place -= 1
            hunt.ranked[place], hunt.ranks[place] = machine, number
            lowest = hunt.ranks[places - 1]
    hunt.run.steps += len(numbers) // 16 + 2 * places


@inlined
def _most_gain(hunt: Hunt) -> int:
    """The gain with as many ranked machines as the cell must take, and any more that add something."""
    run = hunt.run
    gain, needed = run.gain, max(1, run.smallest - run.size)
    if hunt.ranked[needed - 1] < 0:
        return 0
    for place in range(run.largest - run.size):
        if place < needed or hunt.ranks[place] > 0:
            gain += hunt.ranks[place]
    return gain


@inlined
def _level(hunt: Hunt, places: int) -> None:
    """Even out each ranked machine's value with its neighbours', as far as the flows allow."""
    flows = hunt.flows
    for place in range(places):
        machine = hunt.ranked[place]
        if machine < 0:
            return
        value = hunt.value[machine]
        for edge in range(flows.starts[machine], flows.starts[machine + 1]):
            other, flow, shifted = flows.heads[edge], flows.weights[edge], hunt.shifted[edge]
            amount = max(-flow - shifted, min(flow - shifted, (value - hunt.value[other]) >> 1))
            amount = 0 if hunt.side[other] else amount
            value -= amount
            hunt.value[other] += amount
            hunt.shifted[edge], hunt.shifted[hunt.twin[edge]] = shifted + amount, -shifted - amount
        hunt.value[machine] = value
        hunt.run.steps += (flows.starts[machine + 1] - flows.starts[machine]) // 4


@step
def _note(hunt: Hunt) -> None:
    run = hunt.run
    while run.listing and run.found == len(hunt.gains) and run.gain > 0:
        _narrow(hunt, 1 + run.gap // 16)
    if run.found < len(hunt.gains) and run.gain > (0 if run.listing else run.notable >> 20):
        for seat in range(hunt.members.shape[1]):
            hunt.members[run.found, seat] = hunt.cell[seat] if seat < run.size else len(hunt.side)
        hunt.gains[run.found] = run.gain
        run.found += 1
    if not run.listing:
        share = -(-run.gain // run.size)
        for seat in range(run.size):
            _lower_price(hunt, hunt.cell[seat], share)


@inlined
def _aim_lower(hunt: Hunt, root: int, allowance: int) -> None:
    run = hunt.run
    run.hurried = 1
    if run.listing:
        _narrow(hunt, 1 + run.gap // 4)
        run.due += 1 + run.budget // 8
    else:
        _lower_price(hunt, root, run.relief)
        run.due, run.relief = run.steps + allowance // 8, min(run.relief + run.relief // 2 + 1, 1 << 44)


@inlined
def _lower_price(hunt: Hunt, member: int, amount: int) -> None:
    hunt.price[member] -= amount
    hunt.value[member] -= amount
    hunt.margin[member] -= amount
    hunt.run.gain -= amount


@step
def _narrow(hunt: Hunt, amount: int) -> None:
    """Take an amount off the gap, which is part of every cell's gain, and drop the cells that then gain nothing."""
    run, kept = hunt.run, 0
    run.gap -= amount
    run.gain -= amount
    for found in range(run.found):
        if hunt.gains[found] > amount:
            hunt.gains[kept] = hunt.gains[found] - amount
            for seat in range(hunt.members.shape[1]):
                hunt.members[kept, seat] = hunt.members[found, seat]
            kept += 1
    run.found = kept
