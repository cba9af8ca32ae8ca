"""`cycles = backflow`: the arcs with the least volume that, let run against the flow, leave no cycle."""

import networkx as nx

from ..clock import timely
from .ordering import Weights, backward, good_order, tangles
from .reach import Reach

Arc = tuple[int, int]

EXACT_STEPS = 1_000_000


def least_backflow(weights: Weights) -> tuple[list[Arc], bool]:
    """The arcs to let run against the flow, and whether no lighter set would do."""
    # Any order loses one of two opposite arcs, so only what the heavier has beyond the lighter is at stake.
    net = {(a, b): excess for (a, b), weight in weights.items() if (excess := weight - weights.get((b, a), 0)) > 0}
    graph = nx.DiGraph(list(net))
    graph.add_nodes_from(node for arc in weights for node in arc)

    least, steps = True, EXACT_STEPS
    for tangle in sorted(tangles(graph), key=len):
        members = set(tangle)
        inside = {(a, b): net[a, b] for a in tangle for b in graph[a] if b in members}
        order = good_order(inside)
        if len(inside) > steps // 100:
            least = False
        else:
            from .cycle_cover import CycleCover

            cover = CycleCover(inside, order, steps)
            least &= cover.prove()
            order, steps = cover.order, max(0, cover.steps)
        graph.remove_edges_from(backward(order, inside))
    against = backward(list(nx.lexicographical_topological_sort(graph)), weights)
    return (against if least else _still_needed(against, weights, graph)), least


def _still_needed(against: list[Arc], weights: Weights, graph: nx.DiGraph) -> list[Arc]:
    """Give back, the heaviest first, each arc that a heuristic took though it closes no cycle."""
    reach, taken = Reach.of(graph), set(against)
    for arc in timely(weights):
        if arc not in taken:
            reach.add(*arc)
    return [arc for arc in timely(sorted(against, key=lambda arc: (-weights[arc], arc))) if not reach.add(*arc)]
