"""A bound on transport that does not tell *twins* apart: machines with the same flow to each other machine.

Machines that only one lot visits are often twins. Swapping two changes no transport, so a pool fills up with copies of
each cell. Stations aside, though, only the number of each group's twins in a cell matters. The cells that take the
first few of each group stand for all, in a small integer program that may use each several times.
"""

import math

import numpy as np

from ...benders.oracle import Oracle
from ...engines.choice import Engines
from ...engines.program import Program, Referee, Row, Values, Variable
from ...engines.tolerance import MARGIN, RANGE
from ...model.graph import groups
from ...model.shop import Shop
from ...runtime.compiled import Ints
from ...runtime.effort import MILLISECOND, effort_of
from ..cells import Cells, Decisions, Duals
from ..pricing.pricer import Pricer
from ..relaxation import Node


def twin_groups(shop: Shop, decisions: Decisions) -> Ints:
    """For each machine, its first twin. One that is tied to others has none."""
    flows, first = shop.flow_matrix, np.arange(shop.count)
    untied = np.setdiff1d(first, np.vstack([decisions.together, decisions.apart]))
    for machine in untied.tolist():
        if first[machine] == machine:
            rivals = untied[(untied > machine) & (shop.degrees[untied] == shop.degrees[machine])]
            differ = flows[rivals] != flows[machine]
            differ[:, machine] = differ[np.arange(len(rivals)), rivals] = False
            first[rivals[~differ.any(axis=1)]] = machine
    return first


def bound_without_names(oracle: Oracle, engines: Engines, node: Node, ceiling: int) -> int:
    """A bound on the transport of the node's partitions. The cheap ones that it meets are staffed."""
    worker, parameters = oracle.worker, oracle.worker.parameters.enumeration
    first = twin_groups(worker.shop, node.decisions)
    twins = groups(first)
    if len(twins) > (1 - parameters.twins) * len(first):
        return 0
    # Swapping twins' duals keeps them feasible, and so does taking the mean of all such swaps.
    machines = node.dual_bound.duals.machines.copy()
    for group in twins:
        machines[group] = sum(map(int, machines[group])) // len(group)
    duals, value = node.decisions.dual_bound(Duals(machines, node.dual_bound.duals.cell))
    pricer = Pricer(worker, node.decisions, twins)
    listing = pricer.within(duals, ceiling - value, parameters.twin_cells, effort_of(parameters.effort))
    if listing is None or listing[1] <= 0:
        return 0
    cells, gap = listing
    program = _program(node, cells, duals, twins, unit := (gap + 1) / RANGE)
    if program is None:
        return value + gap + 1
    worker.note_model(len(program.variables), len(program.rows))
    staffing = _Staffing(oracle, cells, first)
    outcome = engines.solve(
        program, staffing, worker.deadline, cutoff=RANGE + MARGIN, lazy=False, nodes=parameters.twin_nodes
    )
    worker.search.statistics["nodes"] += outcome.nodes
    worker.meter.spent += (10 + outcome.nodes) * MILLISECOND
    return value + math.floor(min(gap + 1, max(0.0, outcome.bound - MARGIN) * unit))


def _program(node: Node, cells: Cells, duals: Duals, twins: list[list[int]], unit: float) -> Program | None:
    """What a partition costs beyond the duals' value. None if some machine is in no cell."""
    decisions, holds = node.decisions, cells.incidence(len(duals.machines))
    program = Program(
        [Variable(cost / unit, upper=decisions.max_cells) for cost in cells.reduced_costs(duals).tolist()]
    )
    for group in twins:
        counts = holds[group].sum(axis=0)
        if not counts.any():
            return None
        program.rows.append(Row(counts.nonzero()[0].tolist(), counts[counts > 0].tolist(), len(group), len(group)))
    # The value counts the number of cells that earns least. Each cell more, or fewer, costs the dual.
    count, spare = decisions.count_at(duals.cell), decisions.max_cells - decisions.min_cells
    program.add(Variable(min(abs(duals.cell) / unit, 2 * RANGE), upper=spare))
    program.rows.append(
        Row(range(len(cells) + 1), [1.0] * len(cells) + [-1.0 if duals.cell > 0 else 1.0], count, count)
    )
    return program


class _Staffing(Referee):
    def __init__(self, oracle: Oracle, cells: Cells, first: Ints) -> None:
        self._oracle, self._cells, self._first = oracle, cells, first

    def check(self, values: Values) -> list[Row]:
        """Hand out each group's twins in their order along the U."""
        count, oracle = len(self._first), self._oracle
        members = np.repeat(self._cells.members, values[:-1].round().astype(np.int64), axis=0)
        cells, seats = np.nonzero(members < count)
        if len(cells) == count:
            cell_of = np.empty(count, np.int64)
            cell_of[np.argsort(self._first, kind="stable")] = cells[
                np.argsort(self._first[members[cells, seats]], kind="stable")
            ]
            if oracle.worker.shop.allows(cell_of):
                oracle.staff(cell_of, oracle.first_effort)
        return []
