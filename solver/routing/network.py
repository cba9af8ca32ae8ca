"""A plant as the search for routes sees it: each product is a graph, whose links cost where they join two cells."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, combinations
from typing import NamedTuple

import networkx as nx
import numpy as np

from ...decomposition.runtime.compiled import Floats, Ints
from ...instances.errors import Fault, InputError
from ...instances.model.design import Route
from ..stages.clock import timely
from ..stages.lots import Lot, attended
from ..stages.preparation import Preparation
from ..stages.transport import is_one_set

MAX_LINKS = 2_000_000

Steps = tuple[int, ...]  # operations of a product that one machine does for a lot


class ProductFlow(NamedTuple):
    """Units of a product, and the machine of each of its visits."""

    product: int
    units: Fraction
    machines: tuple[int, ...]


class Graphs(NamedTuple):
    """The products' graphs for the kernels. Visits are numbered product by product, and part by part."""

    first_visit: Ints  # of each product, and one beyond
    first_of_part: Ints  # the same for parts: no link joins two of them
    product: Ints  # of each visit, as are the next four
    kind: Ints
    parent: Ints  # in a spanning tree of its part: an earlier visit, or -1
    share: Floats  # the machines that it fills for the whole demand
    weight: Floats  # what each of its links costs for the whole demand, as a share of all transport
    first_link: Ints
    linked: Ints
    first_machine: Ints  # of each type, and one beyond
    cliques: bool  # each part has all links


class RoutingNetwork:
    """Types, machines and visits by number. A type with one machine has no limit here, since no route changes its work.

    Under `moves` a visit is an operation, and a link a move. Under `pairs` a visit is all that a product does on a
    type, and any two that its graph connects are linked. The `relaxed` network never costs more than the plant does,
    on any routes: see `_paired`. It has only the links of its trees or cliques.
    """

    def __init__(self, preparation: Preparation, *, relaxed: bool = False) -> None:
        self.problem, self.pairs = preparation.problem, preparation.plant.settings.transport != "moves"
        self.counts = [count for count in preparation.machines if count.role == "cell"]
        self.ids = [machine for count in self.counts for machine in count.ids]
        self.number = {machine: number for number, machine in enumerate(self.ids)}
        self.kind_of = [kind for kind, count in enumerate(self.counts) for _ in count.ids]
        self.first_machine = [0, *accumulate(len(count.ids) for count in self.counts)]
        self.models = list({lot.product: lot for lot in preparation.lots}.values())
        demands = dict.fromkeys(preparation.products, Fraction(0))
        for lot in preparation.lots:
            demands[lot.product] += lot.units
        self.demands = list(demands.values())
        self.shift = self.problem.cycle_time * sum(self.demands)  # the most work for one operator

        self.steps: list[Steps] = []
        self.kinds: list[int] = []
        self.links: list[tuple[int, int]] = []
        self.first_visit, self._first_of_part, self._parents = [0], [0], list[int]()
        for lot in timely(self.models):
            self._add(lot, relaxed)
        self.products = [p for p in range(len(self.models)) for _ in self.visits(p)]
        self._measure()
        self.graphs = self._graphs()

    def visits(self, product: int) -> range:
        return range(self.first_visit[product], self.first_visit[product + 1])

    def machines(self, kind: int) -> range:
        return range(self.first_machine[kind], self.first_machine[kind + 1])

    def cell_of(self, cells: Sequence[Sequence[str]]) -> Ints:
        place = {machine: number for number, cell in enumerate(cells) for machine in cell}
        return np.array([place[machine] for machine in self.ids], np.int64)

    def cells(self, cell_of: Ints) -> tuple[tuple[str, ...], ...]:
        cells: dict[int, list[str]] = {}
        for machine, cell in zip(self.ids, cell_of.tolist(), strict=True):
            cells.setdefault(cell, []).append(machine)
        return tuple(map(tuple, cells.values()))

    def flows(self, lots: Sequence[Lot]) -> list[ProductFlow]:
        """The lots as flows. A visit whose operations are on several machines gets the first."""
        products = {lot.product: number for number, lot in enumerate(self.models)}

        def flow(lot: Lot, product: int) -> ProductFlow:
            at = (self.number[lot.operations[self.steps[visit][0]].machine] for visit in self.visits(product))
            return ProductFlow(product, lot.units, tuple(at))

        return [flow(lot, products[lot.product]) for lot in lots]

    def route(self, flow: ProductFlow) -> Route:
        machines = list(self.models[flow.product].route)
        for visit, machine in zip(self.visits(flow.product), flow.machines, strict=True):
            for step in self.steps[visit]:
                machines[step] = self.ids[machine]
        return Route(self.models[flow.product].product, flow.units, tuple(machines))

    def cut_links(self, product: int, machines: Sequence[int], cell_of: Ints) -> int:
        ends = cell_of[np.array(machines, np.int64)][self._own_links[product]]
        return int(np.count_nonzero(ends[:, 0] != ends[:, 1]))

    def transport(self, flows: Sequence[ProductFlow], cell_of: Ints) -> Fraction:
        costs = (units * self.models[p].transport_cost * self.cut_links(p, at, cell_of) for p, units, at in flows)
        return sum(costs, Fraction(0))

    def _add(self, lot: Lot, relaxed: bool) -> None:
        for part, links in self._paired(lot, relaxed) if self.pairs else _moved(lot, relaxed):
            first = len(self.steps)
            self.steps += part
            self.kinds += (self._kind(lot, steps[0]) for steps in part)
            parents = {later: earlier for earlier, later in reversed(links)}
            self._parents += (first + parents[place] if place else -1 for place in range(len(part)))
            self.links += ((first + earlier, first + later) for earlier, later in links)
            self._first_of_part.append(len(self.steps))
        self.first_visit.append(len(self.steps))
        if len(self.links) > MAX_LINKS:
            cause = f"the products have over {MAX_LINKS:,} moves or pairs among them, which is the limit for free"
            raise InputError(Fault("routing", cause, "Set routing to levelled, or solve one area at a time."))

    def _kind(self, lot: Lot, step: int) -> int:
        return self.kind_of[self.number[lot.operations[step].machine]]

    def _paired(self, lot: Lot, relaxed: bool) -> Iterator[tuple[list[Steps], list[tuple[int, int]]]]:
        """A clique for each set of operations that the product's graph connects.

        A lot that takes two machines of a type can be replaced by two lots that take one each, with the same loads
        and no more pairs. But one machine joins the sets that it works for, and two do not. So the search joins sets
        that have a type in common, and the relaxation lets only the largest of them keep that type.
        """
        graph = nx.path_graph(len(lot.operations)) if is_one_set(lot) else nx.empty_graph(len(lot.operations))
        first: dict[int | str, int] = {}
        for place, step in enumerate(lot.operations):
            graph.add_edges_from((other, place) for other in step.after)
            kind = self._kind(lot, place) if lot.in_a_cell(step.machine) else step.machine
            if not relaxed or isinstance(kind, str) or len(self.machines(kind)) == 1:
                graph.add_edge(first.setdefault(kind, place), place)
        parts = nx.connected_components(graph)
        sets = [[step for step in sorted(part) if lot.in_a_cell(lot.operations[step].machine)] for part in parts]
        taken: set[int] = set()
        for own in sorted(sets, key=len, reverse=True):
            by_kind: dict[int, list[int]] = {}
            for step in own:
                by_kind.setdefault(self._kind(lot, step), []).append(step)
            if part := [tuple(steps) for kind, steps in by_kind.items() if kind not in taken]:
                yield part, list(combinations(range(len(part)), 2))
            taken.update(by_kind)

    def _measure(self) -> None:
        """What a unit takes at each visit of the machine and of its operator, and which of the two is scarcer."""
        self.work: list[tuple[Fraction, Fraction]] = []
        totals = [[Fraction(0), Fraction(0)] for _ in self.counts]
        for steps, kind, product in timely(zip(self.steps, self.kinds, self.products, strict=True)):
            own = [self.models[product].operations[step] for step in steps if len(self.machines(kind)) > 1]
            self.work.append((sum((s.time for s in own), Fraction(0)), sum(map(attended, own), Fraction(0))))
            for resource, time in enumerate(self.work[-1]):
                totals[kind][resource] += self.demands[product] * time
        self.limits = [(count.capacity, self.shift) for count in self.counts]
        self.needs = [
            (run / most, tend / self.shift) for (run, tend), (most, _) in zip(totals, self.limits, strict=True)
        ]
        scarcer = [int(tending > running) for running, tending in self.needs]
        self.shares = [
            self.demands[product] * work[scarcer[kind]] / self.limits[kind][scarcer[kind]]
            for work, kind, product in zip(self.work, self.kinds, self.products, strict=True)
        ]
        self.prices = [lot.transport_cost * demand for lot, demand in zip(self.models, self.demands, strict=True)]

    def _graphs(self) -> Graphs:
        links, products = np.array(self.links, np.int64).reshape(-1, 2), np.array(self.products, np.int64)
        first = np.searchsorted(products[links[:, 0]], np.arange(len(self.models) + 1))
        self._own_links = [links[first[p] : first[p + 1]] - self.first_visit[p] for p in range(len(self.models))]
        self.total = sum(
            (price * len(own) for price, own in zip(self.prices, self._own_links, strict=True)), Fraction(0)
        )
        weights = [
            float(price / self.total) if len(own) and price else 0.0
            for price, own in zip(self.prices, self._own_links, strict=True)
        ]
        both = np.concatenate([links, links[:, ::-1]])
        both = both[np.argsort(both[:, 0], kind="stable")]
        return Graphs(
            first_visit=np.array(self.first_visit, np.int64),
            first_of_part=np.array(self._first_of_part, np.int64),
            product=products,
            kind=np.array(self.kinds, np.int64),
            parent=np.array(self._parents, np.int64),
            share=np.array(self.shares, float),
            weight=np.array(weights)[products],
            first_link=np.searchsorted(both[:, 0], np.arange(len(products) + 1)).astype(np.int64),
            linked=both[:, 1].copy(),
            first_machine=np.array(self.first_machine, np.int64),
            cliques=self.pairs,
        )


def _moved(lot: Lot, relaxed: bool) -> Iterator[tuple[list[Steps], list[tuple[int, int]]]]:
    """Each set of operations that moves connect, in the order of a search, and the links of its tree first."""
    inside = [place for place, step in enumerate(lot.operations) if lot.in_a_cell(step.machine)]
    graph = nx.empty_graph(inside)
    graph.add_edges_from(
        [(other, place) for place in inside for other in lot.operations[place].after if other in graph]
    )
    for part in nx.connected_components(graph):
        tree = list(nx.bfs_edges(graph, min(part)))
        place = {step: number for number, step in enumerate([min(part), *(child for _, child in tree)])}
        links = dict.fromkeys((place[parent], place[child]) for parent, child in tree)
        if not relaxed:
            links |= dict.fromkeys((place[a], place[b]) for a in place for b in graph[a] if place[a] < place[b])
        yield [(step,) for step in place], list(links)
