"""`cycles = split`: the fewest campaigns of products whose routings agree."""

from collections.abc import Sequence
from itertools import combinations

import networkx as nx

from ..clock import timely
from .reach import Reach

Routing = tuple[tuple[int, int], ...]  # a product's arcs that lie on cycles of the whole plant

MAX_CAMPAIGNS = 100
EXACT_STEPS = 300_000
_EXACT_ROUTINGS = 300


def fewest_campaigns(routings: Sequence[Routing]) -> tuple[list[int], bool] | None:
    """The campaign of each acyclic routing, and whether no fewer would do. None if it takes over `MAX_CAMPAIGNS`."""
    empty = Reach.of({node for routing in routings for arc in routing for node in arc})
    order = sorted(range(len(routings)), key=lambda index: -len(routings[index]))
    fewest = 2  # there is a cycle
    if small := len(routings) <= _EXACT_ROUTINGS:
        order, clique = _hardest_first(routings, empty)
        fewest = max(fewest, clique)
    ordered = [routings[index] for index in order]
    best = _first_fit(ordered, empty)
    if best is None:
        return None
    least = max(best) < fewest
    if small and not least:
        search = _Search(ordered, empty)
        while max(best) >= fewest and (fewer := search.fit([], max(best), 0)) is not None:
            best = fewer
        least = max(best) < fewest or search.steps >= 0
    return [campaign for _, campaign in sorted(zip(order, best, strict=True))], least


def _hardest_first(routings: Sequence[Routing], empty: Reach) -> tuple[list[int], int]:
    """Routings that all clash with one another, then the rest by how many they clash with; and the first's number."""
    alone = [empty.joined(routing) for routing in timely(routings)]
    clashes = nx.empty_graph(len(routings))
    pairs = timely(combinations(range(len(routings)), 2))
    clashes.add_edges_from((a, b) for a, b in pairs if not alone[a].admits(routings[b]))
    order = sorted(clashes, key=lambda index: -len(clashes[index]))
    largest: list[int] = []
    for first in timely(order):
        clique, candidates = [first], set(clashes[first])
        for index in order:
            if index in candidates:
                clique.append(index)
                candidates.intersection_update(clashes[index])
        largest = max(largest, clique, key=len)
    return list(dict.fromkeys([*largest, *order])), len(largest)


def _first_fit(routings: Sequence[Routing], empty: Reach) -> list[int] | None:
    graphs, campaigns = [], []
    for routing in timely(routings):
        campaign = next((number for number, graph in enumerate(graphs) if graph.admits(routing)), len(graphs))
        if campaign == MAX_CAMPAIGNS:
            return None
        if campaign == len(graphs):
            graphs.append(empty.joined(()))
        for arc in routing:
            graphs[campaign].add(*arc)
        campaigns.append(campaign)
    return campaigns


class _Search:
    """Backtracking. Empty campaigns are all alike, so a routing tries only the first of them."""

    def __init__(self, routings: Sequence[Routing], empty: Reach) -> None:
        self._routings, self._empty = routings, empty
        self.steps = EXACT_STEPS

    def fit(self, graphs: list[Reach], most: int, index: int) -> list[int] | None:
        """Campaigns for the routings from `index` on, using no more than `most`."""
        if index == len(self._routings):
            return []
        routing = self._routings[index]
        for campaign, graph in timely(enumerate([*graphs, self._empty][:most])):
            self.steps -= len(routing)
            if self.steps < 0:
                return None
            if graph.admits(routing):
                joined = graph.joined(routing)
                rest = self.fit([*graphs[:campaign], joined, *graphs[campaign + 1 :]], most, index + 1)
                if rest is not None:
                    return [campaign, *rest]
        return None
