"""The paper's rival: cells around median machines, by the similarity of their flows, and stations after."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product

import numpy as np

from ...decomposition.engines.choice import Engines
from ...decomposition.engines.interruption import in_time
from ...decomposition.engines.program import Program, Referee, Row, Values, Variable
from ...decomposition.model.search import Search
from ...decomposition.runtime.deadline import Deadline, OutOfTimeError
from ...instances.model.problem import Problem
from ..stages.lots import Lot
from .proof import TooLargeError, check_size
from .rows import each, group_rows, row
from .sequential import Cells, cells_then_stations


def p_median(search: Search, lots: Sequence[Lot]) -> None:
    """The cells in which machines are most similar to their medians, then the fewest stations for them."""
    cells_then_stations(search, partial(median_cells, search, lots))


def similarities(problem: Problem, lots: Sequence[Lot]) -> Values:
    """For two machines, the sum over lots with flows a and b of 2·min(a, b) if both are positive, else -max(a, b).

    A lot's flow on a machine is its units times its visits. A machine has no similarity to itself.
    """
    number = {machine: i for i, machine in enumerate(problem.times)}
    through = np.zeros(len(number))
    common = np.zeros((len(number), len(number)))
    for lot in lots:
        visits = Counter(number[operation.machine] for operation in lot.operations if operation.machine in number)
        visited, flows = list(visits), float(lot.units) * np.array(list(visits.values()))
        through[visited] += flows
        # Every flow is subtracted below, so a lot that visits both machines gives its two back.
        common[np.ix_(visited, visited)] += 2 * np.minimum.outer(flows, flows) + np.add.outer(flows, flows)
    similarity = common - np.add.outer(through, through)
    np.fill_diagonal(similarity, 0)
    return similarity


def median_cells(search: Search, lots: Sequence[Lot], deadline: Deadline) -> tuple[Cells | None, bool]:
    """The best cells found, and whether the search was completed."""
    problem = search.problem
    count = len(problem.machines)
    try:
        check_size(5 * count * count)
        similarity = similarities(problem, lots)
        costs = (
            -1e4 * similarity / (np.abs(similarity).max() or 1)
        )  # a range that suits the engines, whatever the demand
        program = Program([Variable(cost) for cost in in_time(costs.ravel().tolist(), deadline)])
        program.rows += in_time(_rows(problem, np.arange(count * count).reshape(count, count).tolist()), deadline)
    except TooLargeError as error:
        search.remark(error.remark())
        return None, False
    except OutOfTimeError:
        return None, False
    medians = _Medians(list(problem.times))
    with search.measures.timing("master"), Engines(search) as engines:
        outcome = engines.solve(program, medians, deadline, lazy=False)
    search.statistics.update(variables=len(program.variables), rows=len(program.rows), nodes=outcome.nodes)
    return medians.cells, outcome.finished


def _rows(problem: Problem, x: list[list[int]]) -> Iterator[Row]:
    """x[i][j] puts machine i in the cell whose median is j."""
    limits, machines = problem.limits, range(len(x))
    yield row("", each(x[j][j] for j in machines), lower=limits.min_cells)
    yield row("", each(x[j][j] for j in machines), upper=limits.max_cells)
    for j in machines:
        others = each(x[i][j] for i in machines if i != j)
        yield row("", each(x[j]), 1, 1)
        yield row("", [*others, (x[j][j], 1 - min(limits.max_cell_size, len(x)))], upper=0)
        yield row("", [*others, (x[j][j], 1 - limits.min_cell_size)], lower=0)
    for i, j in product(machines, machines):
        if i != j:
            yield Row((x[i][j], x[j][j]), (1, -1), upper=0)
    number = {machine: i for i, machine in enumerate(problem.times)}
    together, apart = ([[number[m] for m in group] for group in groups] for groups in (problem.together, problem.apart))
    yield from group_rows(x, together, apart)


class _Medians(Referee):
    """Keeps the cells of the latest candidate, which is the best."""

    def __init__(self, ids: list[str]) -> None:
        self._ids = ids
        self.cells: Cells | None = None

    def check(self, values: Values) -> list[Row]:
        cells: dict[int, list[str]] = {}
        for machine, median in zip(self._ids, values.reshape(len(self._ids), -1).argmax(axis=1).tolist(), strict=True):
            cells.setdefault(median, []).append(machine)
        self.cells = tuple(map(tuple, cells.values()))
        return []
