"""One sweep of the beam: fill station after station, keeping the most promising states at each.

A *state* is the set of machines left, with the shared stations that each cell has left. A sweep that ends without a
balance, and without having dropped a state or cut a list of loads short, has proved that there is none.

The file has four parts: following a state, listing loads, judging a load, and keeping the beam. They are together
because compiled functions are cached by file.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compiled import Flag, Floats, Ints, kernel, lowest_bit, step, stopped
from .graph import Graph
from .sharing import Cells

RUNNING, FOUND, REFUTED, MISSED, HALTED = range(5)

RUN = np.dtype(
    [
        # The question.
        ("cycle", np.int64),
        ("cells_per_station", np.int64),
        ("stations", np.int64),
        # The means.
        ("width", np.int64),  # states kept for each station
        ("patience", np.int64),  # steps for listing one state's loads, when the beam is full
        ("steps", np.int64),  # left to spend
        ("grain", np.int64),  # the time that one bit of `Menu.sums` stands for, as a power of two
        ("token_worth", np.float64),  # in stations
        # The outcome.
        ("status", np.int64),
        ("dropped", np.int64),  # whether the beam has overflowed
        ("hurried", np.int64),  # whether a list of loads was cut short
        # The state being expanded.
        ("state", np.int64),
        ("stations_left", np.int64),  # after the one being filled
        ("machines_left", np.int64),
        ("free_work", np.int64),  # of machines in no cell
        ("merit", np.float64),
        ("idle", np.int64),  # summed over the cells, as are the next two
        ("claim", np.int64),
        ("tokens", np.int64),
        # The station being filled.
        ("listed", np.int64),
        ("picked", np.int64),
        ("served", np.int64),
        # The states that it leads to.
        ("start", np.int64),
        ("kept", np.int64),
        ("places", np.int64),
        ("buckets", np.int64),
    ]
)
WAY = np.dtype([(name, np.int64) for name in ("waiting", "unlisted", "lead", "listed", "taken")])
ITEM = np.dtype([(name, np.int64) for name in ("way", "time", "cell", "earlier")])
PICK = np.dtype([(name, np.int64) for name in ("item", "machine", "max_idle", "served")])
NODE = np.dtype([("score", np.float64), ("parent", np.int32), ("chain", np.int32)])


class Guide(NamedTuple):
    """What steers a sweep. No proof depends on it."""

    order: Ints  # the machines, in the order to try them
    rank: Ints  # each machine's place in that order
    merit: Floats  # how much of a station it is worth to be rid of the machine


class Scales(NamedTuple):
    """Bin-packing bounds. The first is the time itself."""

    weights: Ints  # [machine, scale]
    capacity: Ints
    left: Ints  # the weight of the state being expanded


class Menu(NamedTuple):
    """What the next station may take, and what it has taken so far."""

    ways: NDArray[Any]  # of WAY, with a last one that always waits
    items: NDArray[Any]  # of ITEM: the ways within reach, each after those that it waits for
    sums: Ints  # row i: a bitset of the times that items i and later can add up to
    picks: NDArray[Any]  # of PICK
    served: Ints  # the cells on the station


class Beam(NamedTuple):
    """The states of all stations so far. Row 0 is the one being expanded, row 1 a draft, and row 2 the root."""

    states: Ints  # a bitset of machines, then one of tokens
    nodes: NDArray[Any]  # of NODE
    heap: NDArray[np.int32]  # the newest states, the worst on top
    queue: NDArray[np.int32]  # the states to expand, the best first
    buckets: NDArray[np.int32]  # a hash table of the newest states


CURRENT, DRAFT, ROOT = range(3)


@kernel
def sweep(
    run: Any, graph: Graph, cells: Cells, scales: Scales, guide: Guide, menu: Menu, beam: Beam, flag: Flag, out: Ints
) -> None:
    """Look for a balance. The outcome is `run.status`; if FOUND, `out` has each machine's station."""
    _begin(run, graph, cells, scales, menu, beam)
    for station in range(run.stations):
        run.stations_left = run.stations - station - 1
        count = _advance(run, beam)
        allowance = run.width * run.patience
        for turn in range(count):
            before = run.steps
            run.state = beam.queue[turn]
            max_idle = _move(run, graph, cells, scales, guide, menu, beam)
            _list_items(run, graph, cells, guide, menu, beam.states)
            _add_up(run, menu)
            patience = max(run.patience, allowance // (count - turn))
            _try_loads(run, graph, cells, scales, guide, menu, beam, flag, max_idle, patience)
            if run.status == FOUND:
                _trace(run, menu, beam, out)
            if run.status != RUNNING:
                return
            allowance -= before - run.steps
        if run.kept == 0:
            break
    run.status = MISSED if run.dropped or run.hurried else REFUTED


# Following a state.


@step
def _has(bitsets: Ints, row: int, bit: int) -> int:
    return bitsets[row, bit >> 6] >> (bit & 63) & 1


@step
def _begin(run: Any, graph: Graph, cells: Cells, scales: Scales, menu: Menu, beam: Beam) -> None:
    """Stand at the empty state, with the root as the only one to expand."""
    run.status = run.dropped = run.hurried = run.machines_left = run.free_work = run.picked = run.served = 0
    run.merit = 0.0
    for word in range(beam.states.shape[1]):
        beam.states[CURRENT, word] = beam.states[ROOT, word] = 0
    for machine in range(len(graph.times)):
        beam.states[ROOT, machine >> 6] |= 1 << (machine & 63)
    for way in range(len(menu.ways)):
        menu.ways[way].waiting = menu.ways[way].taken = 0
    menu.ways[-1].waiting = 1
    for scale in range(len(scales.left)):
        scales.left[scale] = 0
    for k in range(len(cells.each)):
        cell = cells.each[k]
        cell.count = cell.subset = cell.work = cell.in_load = 0
        for token in range(cell.first_token, cell.first_token + cell.tokens):
            beam.states[ROOT, graph.beyond.shape[1] + (token >> 6)] |= 1 << (token & 63)
    run.start = beam.heap[0] = ROOT
    run.kept = 1


@step
def _count(run: Any, graph: Graph, cells: Cells, ways: NDArray[Any], machine: int, sign: int) -> None:
    """Count a machine among those left (sign 1) or no longer (sign -1)."""
    for arc in range(graph.first[2 * machine], graph.first[2 * machine + 2]):
        ways[graph.followers[arc]].waiting += sign
    if cells.cell_of[machine] < 0:
        run.free_work += sign * graph.times[machine]
    else:
        cell = cells.each[cells.cell_of[machine]]
        cell.count += sign
        cell.subset ^= cells.bit_of[machine]
        cell.work += sign * graph.times[machine]


@step
def _move(run: Any, graph: Graph, cells: Cells, scales: Scales, guide: Guide, menu: Menu, beam: Beam) -> int:
    """Bring all counts to `run.state`. Gives the most idle time that the next station can afford."""
    words = graph.beyond.shape[1]
    for word in range(words):
        changed = beam.states[CURRENT, word] ^ beam.states[run.state, word]
        while changed:
            machine = 64 * word + lowest_bit(changed)
            changed &= changed - 1
            sign = 2 * _has(beam.states, run.state, machine) - 1
            _count(run, graph, cells, menu.ways, machine, sign)
            run.machines_left += sign
            run.merit += sign * guide.merit[machine]
            for scale in range(len(scales.left)):
                scales.left[scale] += sign * scales.weights[machine, scale]
            run.steps -= 4
    for word in range(beam.states.shape[1]):
        beam.states[CURRENT, word] = beam.states[run.state, word]

    run.idle = run.claim = run.tokens = largest = 0
    for k in range(len(cells.each)):
        cell = cells.each[k]
        cell.shares = 0
        for token in range(cell.first_token, cell.first_token + cell.tokens):
            cell.shares += _has(beam.states, run.state, 64 * words + token)
        cell.idle, cell.claim = _needs(run, cells.idle, cell, cell.shares)
        run.idle += cell.idle
        run.claim += cell.claim
        run.tokens += cell.shares
        largest = max(largest, cell.idle)
    run.steps -= 3 * len(cells.each)
    # The next station is the own station of one cell at most, so the other cells' idle time comes on top of its.
    return (run.stations_left + 1) * run.cycle - scales.left[0] - max(0, run.idle - largest - run.free_work)


@step
def _needs(run: Any, table: Ints, cell: Any, shares: int) -> tuple[int, int]:
    """The idle time that a cell's own stations must have, and its claim on stations, in θths of one.

    The cell needs at least as many stations as its work fills. It has each to itself, but for `shares` of them, and
    those it splits with at most θ - 1 others.
    """
    if cell.count == 0:
        return 0, 0
    visits = max(1, (cell.work + run.cycle - 1) // run.cycle)
    own = max(0, visits - shares)
    if cell.table >= 0 and shares < table.shape[1]:
        idle = table[cell.table + cell.subset, shares]
    else:
        idle = max(0, own * run.cycle - cell.work)
    return idle, own * run.cells_per_station + visits - own


# Listing loads.


@step
def _list_items(run: Any, graph: Graph, cells: Cells, guide: Guide, menu: Menu, states: Ints) -> None:
    """List the ways that the next station can reach, in the guide's order as far as precedence allows.

    A way is out of reach if a chain of machines that it waits for, its `lead`, leaves no room for it.
    """
    ways = menu.ways
    for way in range(len(ways)):
        ways[way].unlisted = ways[way].waiting
        ways[way].lead = ways[way].listed = 0
    run.listed = done = 0
    for rank in range(len(guide.order)):
        machine = guide.order[rank]
        if not _has(states, run.state, machine):
            continue
        for way in range(2 * machine, 2 * machine + 2):
            if ways[way].unlisted == 0:
                _list_item(run, menu, way, graph.times[machine], cells.cell_of[machine])
        while done < run.listed:
            item = menu.items[done]
            done += 1
            for arc in range(graph.first[item.way], graph.first[item.way + 1]):
                way = graph.followers[arc]
                ways[way].unlisted -= 1
                ways[way].lead = max(ways[way].lead, ways[item.way].lead + item.time)
                if ways[way].unlisted == 0 and guide.rank[way >> 1] < rank and _has(states, run.state, way >> 1):
                    _list_item(run, menu, way, graph.times[way >> 1], cells.cell_of[way >> 1])
    run.steps -= len(guide.order) + 4 * run.listed


@step
def _list_item(run: Any, menu: Menu, way: int, time: int, cell: int) -> None:
    other = menu.ways[way ^ 1]
    # If the other way is open from the start, it decides the machine, and nothing left waits for this one.
    needless = other.waiting == 0 and (other.listed or menu.ways[way].waiting > 0)
    if menu.ways[way].lead + time <= run.cycle and not needless:
        item = menu.items[run.listed]
        item.way, item.time, item.cell = way, time, cell
        item.earlier = way ^ 1 if other.listed else len(menu.ways) - 1
        menu.ways[way].listed = 1
        run.listed += 1


@step
def _add_up(run: Any, menu: Menu) -> None:
    """Find the subset sums of each tail of the list, in grains rounded down."""
    sums = menu.sums
    words = sums.shape[1]
    for word in range(words):
        sums[run.listed, word] = 0
    sums[run.listed, 0] = 1
    for row in range(run.listed - 1, -1, -1):
        time = menu.items[row].time
        source, target = sums[row + 1], sums[row]
        for word in range(words):
            target[word] = source[word]
        # The parts of a grain that were rounded away may add up to one more.
        for grains in range(time >> run.grain, ((time + (1 << run.grain) - 1) >> run.grain) + 1):
            _merge_shifted(target[grains >> 6 :], source, grains & 63)
    run.steps -= run.listed * (4 + words // 6)


@step
def _merge_shifted(target: Ints, source: Ints, shift: int) -> None:
    if len(target):
        target[0] |= source[0] << shift
    carried = (1 << shift) - 1
    for word in range(len(target) - 1):
        target[word + 1] |= source[word + 1] << shift | source[word] >> 1 >> (63 - shift) & carried


@step
def _can_fill(sums: Ints, row: int, grain: int, room: int, max_idle: int) -> bool:
    """Whether items from `row` on might fill the room to within `max_idle`."""
    if room <= max_idle:
        return True
    low, high = (room - max_idle) >> grain, room >> grain
    word = high >> 6
    bits = sums[row, word] & ~(-2 << (high & 63))
    while word > low >> 6:
        if bits:
            return True
        word -= 1
        bits = sums[row, word]
    return bits >> (low & 63) != 0


@step
def _try_loads(
    run: Any,
    graph: Graph,
    cells: Cells,
    scales: Scales,
    guide: Guide,
    menu: Menu,
    beam: Beam,
    flag: Flag,
    max_idle: int,
    patience: int,
) -> None:
    """Offer the beam every load of the next station, by taking or passing each item in turn.

    A machine is decided at the first of its items that is open, so no load comes up twice.
    """
    items, ways = menu.items, menu.ways
    room, at, offered = run.cycle, 0, False
    enough = run.steps - patience
    while True:
        while at < run.listed and max_idle >= 0:
            item = items[at]
            at += 1
            run.steps -= 1
            if item.time > room or ways[item.way].waiting or not ways[item.earlier].waiting:
                continue
            if item.cell >= 0 and not _may_serve(run, cells.each, menu.served, item.cell):
                continue
            run.steps -= 2
            if _can_fill(menu.sums, at, run.grain, room - item.time, max_idle) and not _follows_twin(
                run, graph, guide, menu, beam.states, at - 1
            ):
                _take(run, graph, cells, menu, at - 1, max_idle)
                room -= item.time
            else:
                max_idle = _after_passing(cells.each, item, max_idle)
                if not _can_fill(menu.sums, at, run.grain, room, max_idle):
                    max_idle = -1
        if room <= max_idle and run.picked:
            if run.picked == run.machines_left:
                run.status = FOUND
                return
            _offer(run, graph, cells, scales, guide, menu, beam, room)
            offered = True
        if run.steps < 0 or stopped(flag):
            run.status = HALTED
            return
        if run.picked == 0:
            return
        pick = _put_back(run, graph, cells, menu)
        at = pick.item + 1
        room += items[pick.item].time
        max_idle = _after_passing(cells.each, items[pick.item], pick.max_idle)
        if run.steps < enough and (offered or run.steps < enough - 3 * patience):
            run.hurried = 1
            max_idle = -1


@step
def _may_serve(run: Any, each: NDArray[Any], served: Ints, cell: int) -> bool:
    if run.served == 0 or each[cell].in_load > 0:
        return True
    return run.served < run.cells_per_station and each[cell].shares > 0 and each[served[0]].shares > 0


@step
def _joins_freely(each: NDArray[Any], cell: int) -> bool:
    """Whether a machine of this cell leaves the station's sharing as it is."""
    return cell < 0 or each[cell].in_load > 0


@step
def _after_passing(each: NDArray[Any], item: Any, max_idle: int) -> int:
    """A load that passes an open machine is maximal only if it ends with no room for it."""
    return min(max_idle, item.time - 1) if _joins_freely(each, item.cell) else max_idle


@step
def _take(run: Any, graph: Graph, cells: Cells, menu: Menu, at: int, max_idle: int) -> None:
    item, pick = menu.items[at], menu.picks[run.picked]
    pick.item, pick.machine, pick.max_idle, pick.served = at, item.way >> 1, max_idle, run.served
    run.picked += 1
    run.steps -= 6
    menu.ways[item.way].taken = menu.ways[item.way ^ 1].taken = 1
    _count(run, graph, cells, menu.ways, pick.machine, np.int64(-1))
    if item.cell >= 0:
        if cells.each[item.cell].in_load == 0:
            menu.served[run.served] = item.cell
            run.served += 1
        cells.each[item.cell].in_load += 1


@step
def _put_back(run: Any, graph: Graph, cells: Cells, menu: Menu) -> Any:
    run.picked -= 1
    pick = menu.picks[run.picked]
    item = menu.items[pick.item]
    run.served = pick.served
    menu.ways[item.way].taken = menu.ways[item.way ^ 1].taken = 0
    _count(run, graph, cells, menu.ways, pick.machine, np.int64(1))
    if item.cell >= 0:
        cells.each[item.cell].in_load -= 1
    return pick


# Judging a load.


@step
def _offer(
    run: Any, graph: Graph, cells: Cells, scales: Scales, guide: Guide, menu: Menu, beam: Beam, room: int
) -> None:
    """Keep the state that the load leads to, unless a bound or a better load rules it out."""
    run.steps -= 6 + 2 * run.picked
    idle, claim, tokens = run.idle, run.claim, run.tokens
    for k in range(run.served):
        cell = cells.each[menu.served[k]]
        shares = _shares_after(run, cell)
        new_idle, new_claim = _needs(run, cells.idle, cell, shares)
        idle += new_idle - cell.idle
        claim += new_claim - cell.claim
        tokens += shares - cell.shares
    idle = max(0, idle - run.free_work)  # machines in no cell can fill any cell's own stations
    work = scales.left[0] - (run.cycle - room)
    if work + idle > run.stations_left * run.cycle or claim > run.stations_left * run.cells_per_station:
        return

    score = run.merit + idle / run.cycle - run.token_worth * tokens
    for k in range(run.picked):
        score -= guide.merit[menu.picks[k].machine]
    if run.dropped and run.kept == run.places and score >= beam.nodes[beam.heap[0]].score:
        return
    if _too_heavy(run, scales, menu.picks) or _is_dominated(run, graph, cells.each, guide, menu, beam.states, room):
        return
    _draft(run, cells.each, menu, beam.states, graph.beyond.shape[1])
    _keep(run, beam, score)


@step
def _shares_after(run: Any, cell: Any) -> int:
    """A served cell's shared stations after this one. It cannot use more than it has machines."""
    return min(cell.shares - (run.served > 1), cell.count)


@step
def _too_heavy(run: Any, scales: Scales, picks: NDArray[Any]) -> bool:
    for scale in range(1, len(scales.left)):
        weight = scales.left[scale]
        for k in range(run.picked):
            weight -= scales.weights[picks[k].machine, scale]
        if weight > run.stations_left * scales.capacity[scale]:
            return True
    return False


@step
def _is_dominated(
    run: Any, graph: Graph, each: NDArray[Any], guide: Guide, menu: Menu, states: Ints, room: int
) -> bool:
    """Whether an open machine could be added to the load, or replace one of its machines, at no loss.

    Adding is no loss because taking a machine off a later station breaks no rule there. Each change makes the load
    longer, or else larger, or else earlier in rank, so some load that no change improves is as good as this one.
    """
    run.steps -= run.listed
    for at in range(run.listed):
        item = menu.items[at]
        if menu.ways[item.way].waiting or menu.ways[item.way].taken or not _joins_freely(each, item.cell):
            continue
        if item.time <= room:
            return True
        run.steps -= run.picked
        for k in range(run.picked):
            taken = menu.items[menu.picks[k].item]
            if 0 <= item.time - taken.time <= room and _replaces(run, graph, guide, states, item, taken):
                return True
    return False


@step
def _follows_twin(run: Any, graph: Graph, guide: Guide, menu: Menu, states: Ints, at: int) -> bool:
    """Whether a machine of equal time, just passed, would replace this one in whatever load it ends up."""
    item = menu.items[at]
    for before in range(at - 1, -1, -1):
        twin = menu.items[before]
        if twin.time != item.time:
            break
        run.steps -= 1
        passed = not menu.ways[twin.way].waiting and not menu.ways[twin.way].taken
        if passed and _replaces(run, graph, guide, states, twin, item):
            return True
    return False


@step
def _replaces(run: Any, graph: Graph, guide: Guide, states: Ints, new: Any, old: Any) -> bool:
    """Jackson's rule on a U: whether the open item `new`, no shorter than `old`, may trade stations with it.

    Both must be of one cell and open on the same leg, and all that waits for `old` there must wait for `new` too.
    Then nothing on this station needs `old`, and `old` fits the later place of `new`, on whichever leg that is.
    """
    if new.cell != old.cell or (new.way ^ old.way) & 1:
        return False
    if new.time == old.time and guide.rank[new.way >> 1] >= guide.rank[old.way >> 1]:
        return False
    run.steps -= 2
    for arc in range(graph.first[old.way], graph.first[old.way + 1]):
        follower = graph.followers[arc] >> 1
        if _has(states, run.state, follower) and not _has(graph.beyond, new.way, follower):
            return False
    return True


# Keeping the beam.


@step
def _draft(run: Any, each: NDArray[Any], menu: Menu, states: Ints, words: int) -> None:
    for word in range(states.shape[1]):
        states[DRAFT, word] = states[CURRENT, word]
    for k in range(run.picked):
        machine = menu.picks[k].machine
        states[DRAFT, machine >> 6] ^= 1 << (machine & 63)
    for k in range(run.served):
        cell = each[menu.served[k]]
        for token in range(cell.first_token + _shares_after(run, cell), cell.first_token + cell.shares):
            states[DRAFT, words + (token >> 6)] ^= 1 << (token & 63)


@step
def _bucket(run: Any, states: Ints, state: int) -> int:
    mixed = 0
    for word in range(states.shape[1]):
        mixed = (mixed ^ states[state, word]) * 0x2545F4914F6CDD1D
        mixed ^= mixed >> 32 & 0xFFFFFFFF
    return (mixed * 0x2545F4914F6CDD1D >> 32) & (run.buckets - 1)


@step
def _keep(run: Any, beam: Beam, score: float) -> None:
    """Add the draft to the newest states, if it is not there. In a full beam it takes the place of the worst."""
    states, nodes = beam.states, beam.nodes
    run.steps -= 20 + states.shape[1]
    bucket = _bucket(run, states, np.int64(DRAFT))
    state = np.int64(beam.buckets[bucket])
    while state:
        word = 0
        while states[state, word] == states[DRAFT, word]:
            word += 1
            if word == states.shape[1]:
                return
        state = nodes[state].chain

    if run.kept < run.places:
        state = run.start + run.kept
    else:
        run.dropped = 1
        if run.places == 0 or score >= nodes[beam.heap[0]].score:
            return
        state = _pop_worst(run, beam)
        _unchain(run, beam, state)
    for word in range(states.shape[1]):
        states[state, word] = states[DRAFT, word]
    nodes[state].score, nodes[state].parent, nodes[state].chain = score, run.state, beam.buckets[bucket]
    beam.buckets[bucket] = state

    at = run.kept
    run.kept += 1
    while at and nodes[beam.heap[(at - 1) >> 1]].score < score:
        beam.heap[at] = beam.heap[(at - 1) >> 1]
        at = (at - 1) >> 1
    beam.heap[at] = state


@step
def _unchain(run: Any, beam: Beam, state: int) -> None:
    bucket = _bucket(run, beam.states, state)
    link = beam.buckets[bucket]
    if link == state:
        beam.buckets[bucket] = beam.nodes[state].chain
        return
    while beam.nodes[link].chain != state:
        link = beam.nodes[link].chain
    beam.nodes[link].chain = beam.nodes[state].chain


@step
def _pop_worst(run: Any, beam: Beam) -> int:
    heap, nodes = beam.heap, beam.nodes
    run.kept -= 1
    worst, last = heap[0], heap[run.kept]
    at, child = 0, 1
    while child < run.kept:
        if child + 1 < run.kept and nodes[heap[child + 1]].score > nodes[heap[child]].score:
            child += 1
        if nodes[heap[child]].score <= nodes[last].score:
            break
        heap[at] = heap[child]
        at, child = child, 2 * child + 1
        run.steps -= 3
    heap[at] = last
    return int(np.int64(worst))


@step
def _advance(run: Any, beam: Beam) -> int:
    """Queue the newest states, and make room for the next station's. Gives the number queued."""
    count = run.kept
    while run.kept:
        state = _pop_worst(run, beam)
        beam.queue[run.kept] = state
    run.start += count
    # One station may take half the memory that is left, but never what a narrow beam needs to reach the end.
    free = len(beam.nodes) - run.start
    share = free // (run.stations_left + 1) if run.dropped else max(free // 2, min(free, 1))
    run.places = min(run.width, share)
    run.buckets = 1
    while run.buckets < run.places:
        run.buckets *= 2
    for bucket in range(run.buckets):
        beam.buckets[bucket] = 0
    run.steps -= run.buckets // 32
    return count


@step
def _trace(run: Any, menu: Menu, beam: Beam, out: Ints) -> None:
    """Read the balance off the chain of states: a machine's station is the last state that still has it."""
    station = run.stations - run.stations_left - 1
    for machine in range(len(out)):
        state, out[machine] = run.state, station
        while not _has(beam.states, state, machine):
            state = np.int64(beam.nodes[state].parent)
            out[machine] -= 1
