"""Cuts that tell the compact master how small cells are. Without them its linear program cuts almost nothing."""

import heapq
from collections import Counter
from collections.abc import Iterator

from ..engines.program import Row
from ..model.shop import Shop


def spreading_cuts(shop: Shop, variables: list[int], values: list[float]) -> Iterator[Row]:
    """For each machine, its most violated cut. `variables` say for each of the shop's pairs whether it is cut.

    Take any tree of pairs that grows from the machine. A machine of the tree whose path has no cut pair is in the
    same cell, and at most `largest` are. So 1 less the cut pairs on its path, summed over the tree, is at most that.
    """
    links: list[list[tuple[int, int]]] = [[] for _ in range(shop.count)]
    for pair, (a, b) in enumerate(shop.pairs.tolist()):
        links[a].append((b, pair))
        links[b].append((a, pair))
    for root in range(shop.count):
        paths: dict[int, tuple[int, ...]] = {}
        queue: list[tuple[float, int, int, tuple[int, ...]]] = [(0.0, 0, root, ())]
        inside = 0.0
        while queue and queue[0][0] < 0.99:
            distance, steps, machine, path = heapq.heappop(queue)
            if machine not in paths:
                paths[machine] = path
                inside += 1 - distance
                for other, pair in links[machine]:
                    if other not in paths:
                        heapq.heappush(queue, (distance + values[pair], steps + 1, other, (*path, pair)))
        if inside > shop.largest + 0.1:
            uses = Counter(pair for path in paths.values() for pair in path)
            yield Row([variables[pair] for pair in uses], list(map(float, uses.values())), len(paths) - shop.largest)
