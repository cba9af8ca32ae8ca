"""Breaking ties: many sequences have the same imbalance, and in some the operators fall much further behind."""

from typing import Any

from ...decomposition.runtime.compiled import Flag, draw, kernel, step, stopped
from .annealing import Rules, RunningLine, begin, swap, swap_change

_TIE = 1e-12


@kernel
def smooth(rules: Rules, line: RunningLine, run: Any, effort: int, flag: Flag) -> None:
    """From `best_order`, and into it, make swaps that add no imbalance and lower the largest backlogs."""
    begin(rules, line, run)
    least, idle, length = _backlogs(line, run), 0, len(line.order)
    while run.effort < effort and idle < 10 * length**2 and least > 0 and not stopped(flag):
        first, second = draw(run, length), draw(run, length)
        run.effort, idle = run.effort + 20, idle + 1
        if line.order[first] != line.order[second] and swap_change(line, run, first, second) <= _TIE:
            swap(line, run, first, second)
            backlogs = _backlogs(line, run)
            if backlogs > least:
                swap(line, run, first, second)
            elif backlogs < least:
                least, idle = backlogs, 0
    for position in range(length):
        line.best_order[position] = line.order[position]


@step
def _backlogs(line: RunningLine, run: Any) -> float:
    """The sum of a high power of each station's backlog: the largest counts most, but not alone."""
    order, work, total = line.order, line.leg_work, 0.0
    for front in range(len(line.lag)):
        so_far = lowest = highest = rise = fall = 0.0
        for position in range(len(order)):
            so_far += work[front, order[position]] + work[-1 - front, order[position - line.lag[front]]] - 1
            lowest, highest = min(lowest, so_far), max(highest, so_far)
            rise, fall = max(rise, so_far - lowest), max(fall, highest - so_far)
        total += max(rise, so_far + fall) ** 8
    run.effort += len(line.lag) * len(order) // 8
    return total
