"""Stage 2: the combined precedence graph and the machines' times (Eqs. 2-5)."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import networkx as nx

from ...instances.errors import Fault, InputError
from .clock import timely
from .lots import Arc, Lot
from .machines import Assignment
from .pairs import agreeing_pairs
from .preparation import Backflow, MachineCount, Remedy
from .remedies import MoveGraph, copy_machines, let_flow_back, split_products

REMEDIES = ("backflow", "duplicate", "split")


@dataclass(frozen=True, kw_only=True)
class Flow:
    """What Stage 2 makes of machines and lots.

    `graph` is acyclic and has no redundant arc. Its nodes are the machines, each with its `time` and `type`. If
    there are `campaigns`, each has its own lots and graph, and this one has no arcs.
    """

    graph: nx.DiGraph
    machines: tuple[MachineCount, ...]
    lots: tuple[Lot, ...]
    backflow: tuple[Backflow, ...] = ()
    remedy: Remedy | None = None
    campaigns: tuple["Flow", ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def demand(self) -> Fraction:
        return _demand(self.lots)


def combine_routings(assignment: Assignment, cycles: str = "backflow") -> Flow:
    """Join the lots' routings into one graph, and remove its cycles by `backflow`, `duplicate` or `split`."""
    if cycles not in REMEDIES:
        raise InputError(Fault("cycles", f'there is no remedy "{cycles}"', f"Choose from {', '.join(REMEDIES)}."))
    machines, lots = assignment.machines, assignment.lots
    routings = MoveGraph(machines, lots)
    if not routings.tangles:
        flow = _flow(machines, lots, _arcs(lots))
    elif cycles == "backflow":
        orders, backflow, remedy = let_flow_back(routings)
        kept = agreeing_pairs(lots, routings.number, orders)
        flow = replace(_flow(machines, lots, kept), backflow=backflow, remedy=remedy)
    elif cycles == "duplicate":
        machines, lots, remedy = copy_machines(routings)
        flow = replace(_flow(machines, lots, _arcs(lots)), remedy=remedy)
    else:
        groups, remedy = split_products(routings)
        campaigns = tuple(_flow(_visited(machines, group), group, _arcs(group)) for group in groups)
        flow = replace(_flow(machines, lots, ()), campaigns=campaigns, remedy=remedy)
    return replace(flow, warnings=assignment.warnings)


def _demand(lots: Sequence[Lot]) -> Fraction:
    return sum((lot.units for lot in lots), Fraction(0))


def _arcs(lots: Sequence[Lot]) -> set[Arc]:
    return {arc for lot in timely(lots) for arc in lot.arcs}


def _visited(machines: Sequence[MachineCount], lots: Sequence[Lot]) -> tuple[MachineCount, ...]:
    used = {step.machine for lot in lots for step in lot.operations}
    counts = (replace(count, ids=tuple(machine for machine in count.ids if machine in used)) for count in machines)
    return tuple(count for count in counts if count.ids or (count.role == "outside" and count.type in used))


def _flow(machines: tuple[MachineCount, ...], lots: tuple[Lot, ...], arcs: Iterable[Arc]) -> Flow:
    work = {machine: Fraction(0) for count in machines for machine in count.ids_in_cells}
    for lot in timely(lots):
        for machine, time in lot.work.items():
            work[machine] += time
    demand, graph = _demand(lots), nx.DiGraph()
    for count in machines:  # Eq. 4: each lot's time, weighted by its share of the demand
        for machine in count.ids_in_cells:
            graph.add_node(machine, time=work[machine] / demand, type=count.type)
    number = {machine: index for index, machine in enumerate(graph)}
    graph.add_edges_from(sorted(essential_arcs(arcs), key=lambda arc: (number[arc[0]], number[arc[1]])))
    return Flow(graph=graph, machines=machines, lots=lots)


def essential_arcs(arcs: Iterable[Arc]) -> Iterator[Arc]:
    """Eq. 5: the arcs that no longer path implies. On bits, since `nx.transitive_reduction` takes cubic time."""
    graph = nx.DiGraph()
    graph.add_edges_from(timely(arcs))
    place = {machine: index for index, machine in enumerate(nx.topological_sort(graph))}
    below: dict[str, int] = {}
    for machine in timely(reversed(place)):
        reached = 1 << place[machine]
        for target in sorted(graph[machine], key=place.__getitem__):
            if not reached >> place[target] & 1:
                reached |= below[target]
                yield machine, target
        below[machine] = reached
