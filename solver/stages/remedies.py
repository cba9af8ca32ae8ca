"""Putting a plant's cycles to the searches in `cycles`, and their answers back in terms of machines and lots."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

import networkx as nx

from ...instances.errors import Fault, InputError
from ...instances.model.validation import MAX_MACHINES
from .clock import timely
from .cycles.backflow import least_backflow
from .cycles.duplicate import Visits, places, shortest_row
from .cycles.ordering import Weights, backward, good_order, tangles
from .cycles.reversals import with_few_reversals
from .cycles.split import MAX_CAMPAIGNS, Routing, fewest_campaigns
from .exact import common_scale, scaled
from .lots import Lot
from .names import Names, listed
from .pairs import pair_weights
from .preparation import Backflow, MachineCount, Remedy

_OTHER_REMEDIES = "Set cycles to backflow or duplicate."


class MoveGraph:
    """All lots' moves as one graph of numbered machines, and its tangles: the sets of machines that lie on cycles."""

    def __init__(self, machines: tuple[MachineCount, ...], lots: tuple[Lot, ...]) -> None:
        self.machines, self.lots = machines, lots
        self.ids = [machine for count in machines for machine in count.ids_in_cells]
        self.number = {machine: index for index, machine in enumerate(self.ids)}
        graph = nx.DiGraph()
        graph.add_edges_from((self.number[a], self.number[b]) for lot in timely(lots) for a, b in lot.arcs)
        self.tangles = tangles(graph)
        self.tangle_of = {self.ids[node]: index for index, tangle in enumerate(self.tangles) for node in tangle}

    def cyclic_moves(self, lot: Lot) -> Iterator[tuple[int, int]]:
        """The lot's moves that lie on a cycle."""
        for source, target in lot.arcs:
            if source in self.tangle_of and self.tangle_of[source] == self.tangle_of.get(target):
                yield self.number[source], self.number[target]

    @cached_property
    def volumes(self) -> dict[tuple[int, int], Fraction]:
        """The units that move along each arc of a cycle."""
        scale = common_scale(lot.units for lot in self.lots)
        totals: dict[tuple[int, int], int | Fraction] = defaultdict(int)
        for lot in timely(self.lots):
            units = scaled(lot.units, scale)
            for arc in self.cyclic_moves(lot):
                totals[arc] += units
        return {arc: Fraction(totals[arc], scale) for arc in timely(sorted(totals))}

    @cached_property
    def weights(self) -> Weights:
        """The volumes, in the largest unit that makes them all whole."""
        scale = math.lcm(*{volume.denominator for volume in self.volumes.values()})
        whole = {arc: volume.numerator * (scale // volume.denominator) for arc, volume in timely(self.volumes.items())}
        unit = math.gcd(*whole.values())
        return {arc: weight // unit for arc, weight in whole.items()}


def let_flow_back(routings: MoveGraph) -> tuple[list[list[str]], tuple[Backflow, ...], Remedy]:
    """The order of each tangle's machines, and the arcs that run against it, the busiest first."""
    weights = routings.weights
    against, least = least_backflow(weights)
    pairs = pair_weights(routings.lots, routings.number, routings.tangles)
    orders = with_few_reversals(routings.tangles, weights, set(against), pairs)
    against = backward([node for order in orders for node in order], weights)
    against.sort(key=lambda arc: (-weights[arc], arc))
    backflow = tuple(Backflow(routings.ids[a], routings.ids[b], routings.volumes[a, b]) for a, b in against)
    remedy = Remedy("backflow", sum((arc.units for arc in backflow), Fraction(0)), least)
    return [[routings.ids[node] for node in order] for order in orders], backflow, remedy


def split_products(routings: MoveGraph) -> tuple[list[tuple[Lot, ...]], Remedy]:
    """The lots of each campaign. A product that clashes with none joins the one that has most of its machines."""
    arcs: dict[str, set[tuple[int, int]]] = defaultdict(set)
    visited: dict[str, set[str]] = defaultdict(set)
    for lot in timely(routings.lots):
        arcs[lot.product].update(routings.cyclic_moves(lot))
        visited[lot.product].update(lot.machines)
    routing_of: dict[str, Routing] = {product: tuple(sorted(own)) for product, own in arcs.items() if own}
    _refuse_revisits(routing_of, routings.ids)

    distinct = list(dict.fromkeys(routing_of.values()))
    if (found := fewest_campaigns(distinct)) is None:
        raise InputError(Fault("cycles", f"the products fall into over {MAX_CAMPAIGNS} campaigns", _OTHER_REMEDIES))
    of_routing, least = dict(zip(distinct, found[0], strict=True)), found[1]
    campaign_of = {product: of_routing[routing] for product, routing in routing_of.items()}
    in_use: dict[int, set[str]] = defaultdict(set)
    for product, campaign in campaign_of.items():
        in_use[campaign] |= visited[product]
    for product in timely(visited.keys() - campaign_of.keys()):
        campaign_of[product] = max(in_use, key=lambda campaign: len(visited[product] & in_use[campaign]))

    groups: dict[int, list[Lot]] = defaultdict(list)
    for lot in routings.lots:
        groups[campaign_of[lot.product]].append(lot)
    return [tuple(group) for group in groups.values()], Remedy("split", Fraction(len(groups)), least)


def _refuse_revisits(routing_of: dict[str, Routing], ids: Sequence[str]) -> None:
    looping = [
        product for product, arcs in timely(routing_of.items()) if not nx.is_directed_acyclic_graph(nx.DiGraph(arcs))
    ]
    if looping:
        machine = ids[nx.find_cycle(nx.DiGraph(routing_of[looping[0]]))[0][0]]
        cause = f'product "{looping[0]}" revisits machine "{machine}", so it fits no campaign'
        others = f" (nor, for the same reason, {listed(looping[1:])})" if looping[1:] else ""
        raise InputError(Fault("cycles", cause + others, _OTHER_REMEDIES))


def copy_machines(routings: MoveGraph) -> tuple[tuple[MachineCount, ...], tuple[Lot, ...], Remedy]:
    """The machines with their copies, and the lots routed over them."""
    all_visits, passages = _visits_by_tangle(routings)
    order, total = good_order(routings.weights), sum(len(visits.machine) for visits in all_visits)
    copies, least = _Copies(routings), True
    machine_of_visit = []
    for tangle, visits in enumerate(all_visits):
        own_order = [node for node in order if routings.tangle_of[routings.ids[node]] == tangle]
        row, shortest = shortest_row(visits, own_order, len(visits.machine) / total)
        latest, least = places(visits, row), least and shortest
        named = {place: copies.next_of(routings.ids[row[place]]) for place in sorted(set(latest))}
        machine_of_visit.append([named[place] for place in latest])

    lots = []
    for lot, passage in timely(zip(routings.lots, passages, strict=True)):
        steps = list(lot.operations)
        for step, (tangle, visit) in passage.items():
            if (machine := machine_of_visit[tangle][visit]) != steps[step].machine:
                steps[step] = replace(steps[step], machine=machine)
        lots.append(replace(lot, operations=tuple(steps)) if passage else lot)
    return tuple(copies.counts.values()), tuple(lots), Remedy("duplicate", Fraction(copies.made), least)


def _visits_by_tangle(routings: MoveGraph) -> tuple[list[Visits], list[dict[int, tuple[int, int]]]]:
    """Each tangle's visits, and for each lot the tangle and visit of its operations. Like routings share theirs.

    No path leaves a tangle and comes back, so each tangle is a problem of its own.
    """
    all_visits = [Visits([], []) for _ in routings.tangles]
    known: dict[tuple[tuple[str, tuple[int, ...]], ...], dict[int, tuple[int, int]]] = {}
    passages = []
    for lot in timely(routings.lots):
        shape = tuple(zip((step.machine for step in lot.operations), lot.predecessors, strict=True))
        if shape not in known:
            passage = known[shape] = {}
            for step, (machine, after) in enumerate(shape):
                if (tangle := routings.tangle_of.get(machine)) is not None:
                    visits = all_visits[tangle]
                    inside = (passage[other] for other in after if other in passage)
                    visits.before.append(tuple(visit for where, visit in inside if where == tangle))
                    visits.machine.append(routings.number[machine])
                    passage[step] = tangle, len(visits.machine) - 1
        passages.append(known[shape])
    return all_visits, passages


class _Copies:
    """Names the machines of a row: first the machine itself, then idle ones of its type, then new ones."""

    def __init__(self, routings: MoveGraph) -> None:
        self.counts = {count.type: count for count in routings.machines}
        self.made = 0
        busy = {machine for lot in routings.lots for machine in lot.machines}
        self._type_of = {machine: count.type for count in routings.machines for machine in count.ids}
        self._idle = {count.type: [m for m in count.ids if m not in busy] for count in routings.machines}
        self._names = Names([*routings.ids, *self.counts])
        self._uses: Counter[str] = Counter()
        self._room = MAX_MACHINES - len(routings.ids)

    def next_of(self, machine: str) -> str:
        self._uses[machine] += 1
        if self._uses[machine] == 1:
            return machine
        self.made += 1
        count = self.counts[self._type_of[machine]]
        if self._idle[count.type]:
            return self._idle[count.type].pop(0)
        self._room -= 1
        if self._room < 0:
            cause = f"with its copies the plant comes to over {MAX_MACHINES:,} machines, which is the limit"
            raise InputError(Fault("cycles", cause, "Set cycles to backflow, which adds none."))
        (copy,) = self._names.numbered(count.type, 1, first=len(count.ids) + 1)
        added = count.count - count.copies if count.simultaneous else 1
        self.counts[count.type] = replace(count, ids=(*count.ids, copy), copies=count.copies + added)
        return copy
