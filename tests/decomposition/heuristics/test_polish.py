from dataclasses import replace
from itertools import combinations

from exhaustive import balances, small_problem
from ucell.instances import Machine, Problem
from ucell.solver import solve


def untidiness(problem, cells, crews):
    cell_of = {machine: number for number, cell in enumerate(cells) for machine in cell}
    served = [{cell_of[machine] for machine in crew} for crew in crews]
    shared = [cells for cells in served if len(cells) > 1]
    limits = problem.limits
    if any(len(cells) > limits.max_cells_per_station for cells in shared) or any(
        sum(cell in cells for cells in shared) > limits.max_shared_stations_per_cell for cell in cell_of.values()
    ):
        return None
    links = {frozenset((cell_of[a], cell_of[b])) for a, b, cost in problem.transport if cost}
    unlinked = sum(frozenset(pair) not in links for cells in shared for pair in combinations(cells, 2))
    squares = sum(sum(problem.times[m] for m in crew) ** 2 for crew in crews)
    return unlinked, len(shared), sum(map(len, served)), squares


def test_the_polish_mostly_reaches_the_tidiest_balance_of_the_cells():
    tidiest = []
    for seed in range(45):
        problem = small_problem(seed)
        if design := solve(problem, threads=1).design:
            rivals = [crews for crews in balances(problem) if len(crews) == len(design.stations)]
            best = min(filter(None, (untidiness(problem, design.cells, crews) for crews in rivals)))
            tidiest.append(untidiness(problem, design.cells, [station.machines for station in design.stations]) == best)
    assert sum(tidiest) >= 0.9 * len(tidiest) > 25


def test_at_equal_cost_operators_are_shared_where_parts_go():
    """Four single cells on two stations. Only a with d, and b with c, have transport."""
    limits = replace(small_problem(1).limits, min_cells=4, max_cells=4, min_cell_size=1, max_cell_size=1)
    limits = replace(limits, max_stations=4, max_cells_per_station=2, max_shared_stations_per_cell=1)
    machines, transport = tuple(Machine(name, 1) for name in "abcd"), (("a", "d", 1), ("b", "c", 1))
    problem = Problem(machines=machines, cycle_time=2, station_cost=5, limits=limits, transport=transport)
    stations = solve(problem, threads=1).design.stations
    assert sorted(sorted(station.machines) for station in stations) == [["a", "d"], ["b", "c"]]
