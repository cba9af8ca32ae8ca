"""Simulated annealing over the balance and the sequence together (after Kim, Kim and Kim). It proves nothing.

With S stations, station h has the places h and 2S - 1 - h. Work is in cycle times. A station may stand empty, and is
then left out of the design.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...decomposition.runtime.compiled import Flag, Floats, Ints, Whole, draw, inlined, kernel, step, stopped

FULL = 2**44
"""The cycle time, in the units of `times`."""
RUN = np.dtype(
    [(name, np.int64) for name in ("random", "effort", "manned", "overload", "breaches")]
    + [(name, np.float64) for name in ("mean", "imbalance", "best")]
)
_MOVE_EFFORT = 20
_BREACH = FULL // 10  # a broken rule of sharing counts as this much load above the cycle time


class Rules(NamedTuple):
    work: Floats  # by machine and product
    times: Ints
    cell: Ints
    first_arc: Ints  # machine m has its predecessors from arcs[first_arc[2m]], and its successors from [2m + 1]
    arcs: Ints
    may_share: Flag  # by two cells
    cycle_work: float  # the mean of all stations together
    capacity: int
    most_cells: int
    most_shared: int
    fewest_stations: int


class RunningLine(NamedTuple):
    order: Ints
    place: Ints
    leg_work: Floats  # by place and product
    leg_size: Ints
    load: Ints
    serves: Ints  # the machines, by station and cell
    served: Ints  # the cells, by station
    shared: Ints  # the shared stations, by cell
    lag: Ints  # how many units a station's back is behind its front, or 0 if it has one leg
    deviation: Floats
    best_order: Ints
    best_place: Ints


@kernel
def anneal(
    rules: Rules,
    line: RunningLine,
    run: Any,
    effort: int,
    hot: float,
    cold: float,
    penalty: float,
    rebalance: bool,
    flag: Flag,
) -> None:
    """Start from `best_order` and `best_place` on an empty line, and leave the best valid ones there."""
    begin(rules, line, run)
    run.best = run.imbalance
    price = penalty * len(line.order) / FULL
    while run.effort < effort and not stopped(flag):
        run.effort += _MOVE_EFFORT
        temperature = hot * math.exp(math.log(cold / hot) * run.effort / effort)
        allowed = -temperature * math.log((draw(run, 1 << 30) + 1) / (1 << 30))
        if rebalance and draw(run, 2):
            _move_machines(rules, line, run, allowed, price)
        else:
            _swap_units(line, run, allowed)
        if run.imbalance < run.best * (1 - 1e-9) and not run.overload and not run.breaches:
            run.best = run.imbalance
            for machine in range(len(line.place)):
                line.best_place[machine] = line.place[machine]
            for position in range(len(line.order)):
                line.best_order[position] = line.order[position]


@step
def begin(rules: Rules, line: RunningLine, run: Any) -> None:
    for machine in range(len(line.place)):
        line.place[machine] = line.best_place[machine]
        _staff(rules, line, run, machine, np.int64(1))
        _carry(rules, line, machine, line.place[machine], np.int64(1))
    for position in range(len(line.order)):
        line.order[position] = line.best_order[position]
    _measure(rules, line, run, np.int64(-1), np.int64(-1))


@inlined
def _swap_units(line: RunningLine, run: Any, allowed: float) -> None:
    first, second = draw(run, len(line.order)), draw(run, len(line.order))
    if line.order[first] != line.order[second] and swap_change(line, run, first, second) <= allowed:
        swap(line, run, first, second)


@inlined
def swap_change(line: RunningLine, run: Any, first: Whole, second: Whole) -> float:
    one, other = line.order[first], line.order[second]
    change = _put(line, run, first, other, np.bool_(False)) + _put(line, run, second, one, np.bool_(False))
    line.order[first], line.order[second] = one, other
    return change


@inlined
def swap(line: RunningLine, run: Any, first: Whole, second: Whole) -> None:
    one, other = line.order[first], line.order[second]
    run.imbalance += _put(line, run, first, other, np.bool_(True)) + _put(line, run, second, one, np.bool_(True))


@step
def _put(line: RunningLine, run: Any, position: Whole, new: int, keep: np.bool_) -> float:
    """Put a product at a position. Return the change in imbalance, and with `keep` note it at each station."""
    order, work, length, total = line.order, line.leg_work, len(line.order), 0.0
    old, order[position] = order[position], new
    for front in range(len(line.lag)):
        lag, back = line.lag[front], len(work) - 1 - front
        if lag > 0:  # any other station sees each unit by itself, so the order is nothing to it
            ahead = work[back, order[position - lag]] - run.mean
            behind = work[front, order[position + lag - length]] - run.mean
            change = abs(work[front, new] + ahead) - abs(work[front, old] + ahead)
            change += abs(work[back, new] + behind) - abs(work[back, old] + behind)
            total += change
            line.deviation[front] += change if keep else 0.0
            run.effort += 3
    run.effort += len(line.lag) // 4
    return total


@inlined
def _move_machines(rules: Rules, line: RunningLine, run: Any, allowed: float, price: float) -> None:
    """Move a machine to another place and, half of the time, one from that station to its own."""
    machine, other = draw(run, len(line.place)), np.int64(-1)
    low, high = _window(rules, line, machine)
    source, target = line.place[machine], low + draw(run, high - low + 1)
    if source == target:
        return
    left, joined, last = _station(line, source), _station(line, target), len(line.leg_size) - 1
    there = line.leg_size[joined] + line.leg_size[last - joined]
    excess, before, other_source, other_target = _excess(run), run.imbalance, source, source
    if there and draw(run, 2):
        other = _nth_machine(line, run, joined, draw(run, there))
    if other == machine:
        return
    _shift(rules, line, run, machine, target)
    fits = True
    if other >= 0:
        low, high = _window(rules, line, other)
        other_source, other_target = line.place[other], left if draw(run, 2) else last - left
        if not low <= other_target <= high:
            other_target = last - other_target
        fits = low <= other_target <= high
        _shift(rules, line, run, other, other_target)
    allowed -= price * (_excess(run) - excess)
    if fits and run.manned >= rules.fewest_stations and allowed >= -before:
        for sign in (1, -1):
            for moved, start, end in ((machine, source, target), (other, other_source, other_target)):
                if moved >= 0:
                    _carry(rules, line, moved, start, -sign)
                    _carry(rules, line, moved, end, sign)
            run.effort += 2 * line.leg_work.shape[1]
            if sign < 0:
                _shift_back(rules, line, run, machine, source, other, other_source)
            _measure(rules, line, run, left, joined)
            if sign < 0 or run.imbalance - before <= allowed:
                return
    _shift_back(rules, line, run, machine, source, other, other_source)


@inlined
def _excess(run: Any) -> int:
    return run.overload + _BREACH * run.breaches


@inlined
def _station(line: RunningLine, place: int) -> int:
    return min(place, len(line.leg_size) - 1 - place)


@inlined
def _nth_machine(line: RunningLine, run: Any, station: int, skipped: int) -> int:
    machine = -1
    while skipped >= 0:
        machine += 1
        skipped -= _station(line, line.place[machine]) == station
    run.effort += machine // 2
    return machine


@inlined
def _window(rules: Rules, line: RunningLine, machine: Whole) -> tuple[Any, Any]:
    """The first and last place that the machine's neighbours in the precedence graph leave it."""
    low, high = 0, len(line.leg_size) - 1
    for arc in range(rules.first_arc[2 * machine], rules.first_arc[2 * machine + 1]):
        low = max(low, line.place[rules.arcs[arc]])
    for arc in range(rules.first_arc[2 * machine + 1], rules.first_arc[2 * machine + 2]):
        high = min(high, line.place[rules.arcs[arc]])
    return low, high


@inlined
def _shift_back(
    rules: Rules, line: RunningLine, run: Any, machine: Whole, source: int, other: Whole, other_source: int
) -> None:
    _shift(rules, line, run, machine, source)
    if other >= 0:
        _shift(rules, line, run, other, other_source)


@step
def _shift(rules: Rules, line: RunningLine, run: Any, machine: Whole, place: int) -> None:
    _staff(rules, line, run, machine, np.int64(-1))
    line.place[machine] = place
    _staff(rules, line, run, machine, np.int64(1))
    run.effort += _MOVE_EFFORT


@step
def _staff(rules: Rules, line: RunningLine, run: Any, machine: Whole, sign: Whole) -> None:
    """Add the machine to its station, or take it away, and count the rules that are then broken."""
    station, cell = _station(line, line.place[machine]), rules.cell[machine]
    line.leg_size[line.place[machine]] += sign
    run.overload -= max(line.load[station] - rules.capacity, 0)
    line.load[station] += sign * rules.times[machine]
    run.overload += max(line.load[station] - rules.capacity, 0)
    line.serves[station, cell] += sign
    if line.serves[station, cell] != (sign > 0):
        return
    others = line.served[station] - (sign < 0)
    line.served[station] += sign
    run.manned += sign * (others == 0)
    run.breaches += sign * (others >= rules.most_cells)
    for each in range(len(line.shared) if others else 0):
        if each == cell or line.serves[station, each]:
            run.breaches += sign * (not rules.may_share[cell, each])
            if each == cell or others == 1:
                run.breaches += sign * (line.shared[each] - (sign < 0) >= rules.most_shared)
                line.shared[each] += sign


@inlined
def _carry(rules: Rules, line: RunningLine, machine: Whole, place: int, sign: Whole) -> None:
    for product in range(rules.work.shape[1]):
        line.leg_work[place, product] += sign * rules.work[machine, product]


@step
def _measure(rules: Rules, line: RunningLine, run: Any, first: Whole, second: Whole) -> None:
    """Measure anew these two stations, and any whose lag or mean has changed."""
    order, work, legs_inside = line.order, line.leg_work, 0
    mean, old_mean = rules.cycle_work / run.manned, run.mean
    run.mean, run.imbalance = mean, 0.0
    for front in range(len(line.lag) - 1, -1, -1):
        back = len(work) - 1 - front
        legs = (line.leg_size[front] > 0) + (line.leg_size[back] > 0)
        lag = (legs_inside + 1) % len(order) if legs == 2 else 0
        legs_inside += legs
        if front in (first, second) or lag != line.lag[front] or mean != old_mean:
            total = 0.0
            for position in range(len(order) if legs else 0):
                total += abs(work[front, order[position]] + work[back, order[position - lag]] - mean)
            line.lag[front], line.deviation[front] = lag, total
            run.effort += len(order)
        run.imbalance += line.deviation[front]
    run.effort += len(line.lag)
