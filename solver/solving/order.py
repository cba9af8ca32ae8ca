"""The order in which work passes a design's machines."""

from ...instances.model.design import Design
from ...instances.model.problem import Problem


def along_the_u(problem: Problem, design: Design) -> list[str]:
    """The fronts of the stations from the mouth to the bend, and then their backs.

    A valid design may list one side in any order. That order is kept, but no machine is ahead of its predecessors.
    """
    predecessors = {machine: set[str]() for machine in problem.times}
    for before, after in problem.precedence:
        predecessors[after].add(before)
    order: dict[str, None] = {}
    for side in [station.front for station in design.stations] + [station.back for station in design.stations[::-1]]:
        members = set(side)
        waiting = {machine: predecessors[machine] & members for machine in side}
        while waiting:
            ready = next(machine for machine, earlier in waiting.items() if earlier <= order.keys())
            del waiting[ready]
            order[ready] = None
    return list(order)
