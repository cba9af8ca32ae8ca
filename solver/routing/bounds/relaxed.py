"""Bounds from what all routings have in common: the cliques' sizes, and an ordinary problem that relaxes them all."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise, permutations, product

import networkx as nx
import numpy as np

from ....decomposition.methods import best_stations
from ....decomposition.model.obstacles import simple_obstacle
from ....decomposition.model.search import Search
from ....decomposition.runtime.deadline import Deadline
from ....instances.model.machine import Machine
from ....instances.model.problem import Problem
from ...stages.cycles.reach import bits
from ...stages.graph import essential_arcs
from ...stages.lots import Arc, attended
from ...stages.pairs import visited_before
from ..ledger import RouteLedger
from ..network import RoutingNetwork

_MOST_ORDERS, _STAFFING_SECONDS = 16, 0.25


def _oversized_cliques(network: RoutingNetwork) -> Fraction:
    """Under `pairs`, what the products pay that visit more types than a cell holds."""
    largest, least = network.problem.limits.max_cell_size, Fraction(0)
    for first, end in pairwise(network.graphs.first_of_part.tolist() if network.pairs else ()):
        full, rest = divmod(end - first, largest)
        cut = math.comb(end - first, 2) - full * math.comb(largest, 2) - math.comb(rest, 2)
        least += network.prices[network.products[first]] * cut
    return least


def _obstacle_to_all(network: RoutingNetwork) -> str | None:
    """Each type's work and the groups are the same on any routes. So what is in the way of even loads always is."""
    problem = network.problem
    even = (
        Machine(machine, _work(problem, count.ids) / len(count.ids), count.type)
        for count in network.counts
        for machine in count.ids
    )
    return simple_obstacle(replace(problem, machines=tuple(even), precedence=(), transport=()))


def prove_by_relaxing(ledger: RouteLedger, network: RoutingNetwork, solve: Callable[[Problem], Search]) -> None:
    """Bound the stations, the transport among lone machines, and then both together."""
    if reason := _obstacle_to_all(network):
        ledger.prove_infeasible(f"whatever the routes, {reason}")
        return
    ledger.prove_transport(_oversized_cliques(network))
    problem, relaxed = network.problem, relaxed_problem(network)
    one_cell = replace(problem.limits, min_cells=1, max_cells=1, min_cell_size=1, max_cell_size=len(network.ids))
    idle = tuple(replace(machine, time=Fraction(0)) for machine in relaxed.machines)

    def bound_of(part: Problem) -> Fraction:
        if ledger.deadline.passed:
            return Fraction(0)
        if (search := solve(part)).infeasible:
            ledger.prove_infeasible("no cells and stations keep the limits, whatever the routes")
            return Fraction(0)
        return search.bound

    line = replace(relaxed, limits=one_cell, station_cost=Fraction(1), transport=(), together=(), apart=())
    ledger.prove_stations(relaxed.fewest_stations + math.ceil(bound_of(line)))
    if relaxed.transport:
        ledger.prove_transport(bound_of(replace(relaxed, machines=idle, precedence=(), station_cost=Fraction(0))))
    ledger.prove_bound(bound_of(relaxed) - problem.station_cost * (problem.fewest_stations - relaxed.fewest_stations))


def relaxed_problem(network: RoutingNetwork) -> Problem:
    """A problem that has every design of every routing, with no more transport, once identical machines are renamed.

    Those are named in falling order of their loads, and have no arcs, transport or groups.
    """
    problem, lone = network.problem, {count.ids[0] for count in network.counts if len(count.ids) == 1}
    transport: dict[tuple[str, str], Fraction] = defaultdict(Fraction)
    for link in network.links:
        one, other = sorted(network.counts[network.kinds[visit]].ids[0] for visit in link)
        if one != other and one in lone and other in lone:
            transport[one, other] += network.prices[network.products[link[0]]]
    together, apart = (
        tuple(kept for group in groups if len(kept := tuple(filter(lone.__contains__, group))) > 1)
        for groups in (problem.together, problem.apart)
    )
    return replace(
        problem,
        machines=tuple(_least_loads(network)),
        precedence=tuple(sorted(essential_arcs(_certain_arcs(network, lone)))),
        transport=tuple((*ends, cost) for ends, cost in transport.items()),
        together=together,
        apart=apart,
        sharing="any",
    )


def fewest_stations(
    network: RoutingNetwork, relaxed: Problem, cells: Sequence[Sequence[int]], deadline: Deadline
) -> int | None:
    """A bound on the stations for cells of so many machines of each type, or None if no stations keep the limits.

    It is not known in which cell a type's heaviest machine is. So each order is tried, if there are few.
    """
    places = [[cell for cell, own in enumerate(cells) for _ in range(own[kind])] for kind in range(len(network.counts))]
    if math.prod(math.factorial(len(own)) for own in places if len(set(own)) > 1) > _MOST_ORDERS:
        return 0
    least = None
    for order in product(*(set(permutations(own)) if len(set(own)) > 1 else [own] for own in places)):
        with deadline.part(_STAFFING_SECONDS) as part:
            design, proven = best_stations(relaxed, network.cells(np.concatenate(order)), part)
        if not proven:
            return 0
        if design:
            least = min(least or len(design.stations), len(design.stations))
    return least


def _work(problem: Problem, machines: tuple[str, ...]) -> Fraction:
    return sum((problem.times[machine] for machine in machines), Fraction(0))


def _least_loads(network: RoutingNetwork) -> Iterator[Machine]:
    """Even if all heavier machines of its type are full, a machine has its share of the rest."""
    problem, attention = network.problem, [Fraction(0)] * len(network.counts)  # an operator's share, on a full machine
    for lot in network.models:
        for step in lot.operations:
            if lot.in_a_cell(step.machine) and (time := attended(step)):
                kind = network.kind_of[network.number[step.machine]]
                share = time / step.time * network.counts[kind].capacity / network.shift if step.time else Fraction(1)
                attention[kind] = max(attention[kind], min(Fraction(1), share))
    for count, share in zip(network.counts, attention, strict=True):
        work = _work(problem, count.ids)
        for heavier, machine in enumerate(count.ids):
            rest = max(Fraction(0), work - heavier * share * problem.cycle_time)
            yield Machine(machine, rest / (len(count.ids) - heavier), count.type)


def _certain_arcs(network: RoutingNetwork, lone: set[str]) -> Iterator[Arc]:
    """The routes' pairs of lone machines that lie on no cycle of types. No routing can make Stage 2 drop one."""
    kind = dict(zip(network.ids, network.kind_of, strict=True))
    types = nx.DiGraph([(kind[one], kind[other]) for lot in network.models for one, other in lot.arcs])
    tangle = {node: number for number, nodes in enumerate(nx.strongly_connected_components(types)) for node in nodes}
    for lot in network.models:
        for later, earlier in visited_before(lot, network.number).items():
            for pair in ((network.ids[other], network.ids[later]) for other in bits(earlier)):
                if lone.issuperset(pair) and tangle[kind[pair[0]]] != tangle[kind[pair[1]]]:
                    yield pair
