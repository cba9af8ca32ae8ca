from exhaustive import balances, small_problem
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
    return len(shared), sum(map(len, served)), sum(sum(problem.times[m] for m in crew) ** 2 for crew in crews)


def test_the_polish_mostly_reaches_the_tidiest_balance_of_the_cells():
    tidiest = []
    for seed in range(45):
        problem = small_problem(seed)
        if design := solve(problem, threads=1).design:
            rivals = [crews for crews in balances(problem) if len(crews) == len(design.stations)]
            best = min(filter(None, (untidiness(problem, design.cells, crews) for crews in rivals)))
            tidiest.append(untidiness(problem, design.cells, [station.machines for station in design.stations]) == best)
    assert sum(tidiest) >= 0.9 * len(tidiest) > 25
