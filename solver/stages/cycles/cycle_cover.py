"""The least backflow, exactly: branch and bound on the linear program that takes an arc from every cycle."""

from collections.abc import Sequence
from itertools import pairwise

import networkx as nx
from pyscipopt import LP

from ..clock import timely
from .ordering import Weights, backward, sift
from .reach import Reach

Fixings = dict[int, int]  # by arc: 1 if it runs against the flow, 0 if not

_TOLERANCE = 1e-6
_PRECISION = 1 << 40  # duals are rounded down to multiples of one over this


class CycleCover:
    """Improves an order of a strongly connected graph, and tries to prove it the best within so many steps.

    The LP only suggests: each bound is recomputed from its duals in whole numbers, so no rounding can make it false.
    """

    def __init__(self, weights: Weights, order: Sequence[int], steps: int) -> None:
        self.order, self.steps = list(order), steps
        self._weights, self._arcs, self._costs = weights, list(weights), list(weights.values())
        self._least = self._backflow(order)
        self._cycles: list[tuple[int, ...]] = []
        self._graph: nx.DiGraph = nx.DiGraph((*arc, {"index": index}) for index, arc in enumerate(self._arcs))
        self._unit = max(self._costs)
        self._program = LP()
        self._program.addCols(
            [[] for _ in self._arcs],
            objs=[cost / self._unit for cost in self._costs],
            lbs=[0.0] * len(weights),
            ubs=[1.0] * len(weights),
        )

    def prove(self) -> bool:
        """Whether `order` is now known to be the best."""
        pending: list[Fixings] = [{}]
        while pending:
            if self.steps < 0:
                return False
            fixed = pending.pop()
            kept = nx.DiGraph(self._arcs[arc] for arc, value in fixed.items() if not value)
            if nx.is_directed_acyclic_graph(kept) and (arc := self._undecided_arc(fixed)) is not None:
                pending += [fixed | {arc: 0}, fixed | {arc: 1}]
        return self.steps >= 0

    def _undecided_arc(self, fixed: Fixings) -> int | None:
        """The arc to branch on, or None if these fixings allow nothing better than the best order."""
        for arc in range(len(self._arcs)):
            self._program.chgBound(arc, fixed.get(arc, 0), fixed.get(arc, 1))
        taken = [float(fixed.get(arc, 0)) for arc in range(len(self._arcs))]
        for _ in timely(iter(lambda: self.steps >= 0, False)):
            self.steps -= len(self._arcs) + len(self._cycles)
            if self._cycles:
                self._program.solve()
                if not self._program.isOptimal():
                    break
                self.steps -= self._program.getNIterations() * len(self._cycles) // 50
                taken = self._program.getPrimal()
                if self._bound(self._program.getDual(), fixed) >= self._least:
                    return None
            if not self._add_uncovered_cycles(taken):
                break
        self._round(taken)
        free = (arc for arc in range(len(self._arcs)) if arc not in fixed)
        return max(free, key=lambda arc: min(taken[arc], 1 - taken[arc]) * self._costs[arc], default=None)

    def _bound(self, duals: Sequence[float], fixed: Fixings) -> int:
        """Weak duality. A cover pays each cycle's dual at least once, and for each of its arcs what is left over."""
        whole_duals = [max(0, int(dual * _PRECISION)) * self._unit for dual in duals]
        left = [cost * _PRECISION for cost in self._costs]
        for cycle, dual in zip(self._cycles, whole_duals, strict=True):
            for arc in cycle if dual else ():
                left[arc] -= dual
        total = sum(whole_duals) + sum(rest * fixed.get(arc, rest < 0) for arc, rest in enumerate(left))
        return -(-total // _PRECISION)

    def _add_uncovered_cycles(self, taken: Sequence[float]) -> bool:
        """Add a row for the least covered cycle through each arc that runs backwards in the best order."""
        lengths = (max(share, 0) + _TOLERANCE for share in taken)  # of two cycles, prefer the one with fewer arcs
        nx.set_edge_attributes(self._graph, dict(zip(self._arcs, lengths, strict=True)), "weight")
        found: set[tuple[int, ...]] = set()
        paths: dict[int, dict[int, list[int]]] = {}
        for source, target in timely(backward(self.order, self._weights)):
            if target not in paths:
                self.steps -= len(self._arcs)
                paths[target] = nx.single_source_dijkstra_path(self._graph, target)
            cycle = [self._graph.edges[arc]["index"] for arc in pairwise([source, *paths[target][source]])]
            if sum(taken[arc] for arc in cycle) < 1 - _TOLERANCE:
                found.add(tuple(sorted(cycle)))
        new = sorted(found - set(self._cycles))
        if new:
            self._cycles += new
            rows = [[(arc, 1.0) for arc in cycle] for cycle in new]
            self._program.addRows(rows, lhss=[1.0] * len(new), rhss=[self._program.infinity()] * len(new))
        return bool(new)

    def _round(self, taken: Sequence[float]) -> None:
        """Make an order of the LP's solution, and keep it if it is better. An integral cover loses nothing."""
        self.steps -= 10 * len(self._arcs)
        reach = Reach.of(self.order)
        for arc in sorted(range(len(self._arcs)), key=lambda arc: (round(taken[arc], 4), -self._costs[arc])):
            reach.add(*self._arcs[arc])
        rounded = sorted(self.order, key=lambda node: reach.above[node].bit_count())
        self.order = min(self.order, rounded, sift(rounded, self._weights), key=self._backflow)
        self._least = self._backflow(self.order)

    def _backflow(self, order: Sequence[int]) -> int:
        return sum(self._weights[arc] for arc in backward(order, self._weights))
