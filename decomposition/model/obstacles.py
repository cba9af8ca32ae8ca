"""Causes of infeasibility that are simple enough to say in a sentence."""

from fractions import Fraction

from ...instances.errors import counted
from ...instances.model.groups import cell_mates
from ...instances.model.problem import Problem


def simple_obstacle(problem: Problem) -> str | None:
    """Why the problem has no design, if that takes no search to see."""
    causes = (_slow_machine, _cell_limits, _too_few_stations, _groups, _unserved_cells)
    return next(filter(None, (cause(problem) for cause in causes)), None)


def _short(number: Fraction) -> str:
    return f"{float(number):.6g}"


def _slow_machine(problem: Problem) -> str | None:
    slowest = max(problem.machines, key=lambda machine: machine.time)
    if slowest.time <= problem.cycle_time:
        return None
    return (
        f'machine "{slowest.id}" takes {_short(slowest.time)}, more than the cycle time of {_short(problem.cycle_time)}'
    )


def _cell_limits(problem: Problem) -> str | None:
    limits, count = problem.limits, len(problem.machines)
    smallest = max(1, limits.min_cell_size)
    if limits.min_cells > limits.max_cells:
        return f"min_cells is {limits.min_cells}, but max_cells is {limits.max_cells}"
    if smallest > limits.max_cell_size:
        return f"min_cell_size is {smallest}, but max_cell_size is {limits.max_cell_size}"
    options = range(max(1, limits.min_cells), min(count, limits.max_cells) + 1)
    if any(cells * smallest <= count <= cells * limits.max_cell_size for cells in options):
        return None
    return (
        f"{counted(count, 'machine')} cannot be divided into {limits.min_cells} to {limits.max_cells} cells "
        f"of {smallest} to {limits.max_cell_size} machines each"
    )


def _too_few_stations(problem: Problem) -> str | None:
    needed = max(1, problem.fewest_stations)
    if needed <= problem.limits.max_stations:
        return None
    return (
        f"the work of {_short(problem.work)} needs at least {needed} stations at a cycle time of "
        f"{_short(problem.cycle_time)}, but max_stations is {problem.limits.max_stations}"
    )


def _unserved_cells(problem: Problem) -> str | None:
    limits = problem.limits
    cells = max(limits.min_cells, -(-len(problem.machines) // limits.max_cell_size))
    if cells <= limits.max_stations * limits.max_cells_per_station:
        return None
    return (
        f"there are at least {cells} cells to serve, but max_stations is {limits.max_stations} "
        f"and max_cells_per_station is {limits.max_cells_per_station}"
    )


def _groups(problem: Problem) -> str | None:
    limits, mates = problem.limits, cell_mates(problem.together)
    for first, *_ in problem.together:
        if (size := len(mates[first])) > limits.max_cell_size:
            return f'"{first}" must be in a cell of {size} machines, but max_cell_size is {limits.max_cell_size}'
    for group in problem.apart:
        if len(group) > limits.max_cells:
            return f'"{group[0]}" and {len(group) - 1} more must be apart, but max_cells is {limits.max_cells}'
        for machine in group:
            if others := sorted(mates.get(machine, set()).intersection(group) - {machine}):
                return f'machines "{machine}" and "{others[0]}" must be both together and apart'
    return None
