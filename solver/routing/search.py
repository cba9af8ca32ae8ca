"""The search over all routings. Start reading here."""

from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from itertools import product

from ...decomposition.engines.choice import Engines
from ...decomposition.methods import auto
from ...decomposition.model.search import Search
from ...decomposition.runtime.compiled import Ints
from ...decomposition.runtime.deadline import Deadline, OutOfTimeError
from ...instances.model.design import Design
from ...instances.model.problem import Problem
from ..stages.clock import obeying
from .bounds.relaxed import prove_by_relaxing
from .bounds.transport import prove_transport
from .candidates import RoutedDesigns
from .ledger import Lots, Routed, RouteLedger
from .network import RoutingNetwork
from .nudging import nudge_routes
from .parameters import PARAMETERS
from .rounds import Rounds

FixedSearch = Callable[[Lots, Design | None, Deadline], None]
"""Runs the user's method on fixed lots, from a start, and offers its designs to the ledger."""

_FIRST_ROUNDS = 3  # come before the bound, which needs a good design to end at a proof


class RouteSearch:
    def __init__(self, ledger: RouteLedger, search_fixed: FixedSearch) -> None:
        self._ledger, self._search_fixed = ledger, search_fixed
        self._deadline, self._seconds = ledger.deadline, ledger.deadline.remaining
        self._settled: set[Lots] = set()  # their method ended by itself

    def run(self, start: Routed | None) -> None:
        """The method on the levelled lots; annealing and the bound; the method on the best lots."""
        ledger = self._ledger
        with suppress(OutOfTimeError), obeying(self._deadline), Engines(ledger) as engines:
            levelled = self._open(start)
            network, relaxed = RoutingNetwork(ledger.base), RoutingNetwork(ledger.base, relaxed=True)
            prove_by_relaxing(ledger, relaxed, self._solve_briefly)
            candidates = RoutedDesigns(
                ledger, network, engines, PARAMETERS.staffing_share * self._seconds, start and start.design
            )
            rounds = Rounds(ledger, network, candidates)
            with self._deadline.part(self._deadline.remaining - PARAMETERS.closing_share * self._seconds) as annealing:
                if ledger.best and not annealing.passed:
                    with annealing.part(PARAMETERS.levelled_share * self._seconds) as part:
                        candidates.reroute(network.cell_of(ledger.best.design.cells), rounds.best_plans[0], part)
                rounds.run(annealing, _FIRST_ROUNDS)
                with self._bounding(relaxed, annealing) as hints:
                    rounds.run(annealing)
            for cell_of, plan in product(hints, rounds.best_plans):
                candidates.reroute(cell_of, plan, self._deadline)
            if len(network.ids) <= PARAMETERS.most_nudged:
                nudge_routes(ledger, self._solve_briefly)
            self._close(levelled, network, candidates, rounds)

    def _open(self, start: Routed | None) -> Lots:
        """The method on the start's lots and on the levelled ones, which are returned."""
        base, seconds = self._ledger.base, PARAMETERS.levelled_share * self._seconds
        if start:
            self._fix(*start, seconds)
            if start.lots.preparation is base:
                return start.lots
        self._fix(levelled := Lots(base), None, seconds)
        return levelled

    @contextmanager
    def _bounding(self, relaxed: RoutingNetwork, deadline: Deadline) -> Generator[list[Ints]]:
        """Bound the transport before the block, or beside it. Afterwards the list has the cells that the bound met."""
        hints: list[Ints] = []

        def prove(part: Deadline) -> None:
            with Engines(self._ledger) as engines:
                hints.extend(() if part.passed else prove_transport(self._ledger, relaxed, engines, part))

        if self._ledger.threads == 1:
            with deadline.part(PARAMETERS.bounding_share * self._seconds) as part:
                prove(part)
            yield hints
            return
        with ThreadPoolExecutor(1, "ucell") as thread, deadline.part(deadline.remaining) as part:
            beside = thread.submit(prove, part)
            try:
                yield hints
                beside.result()
            finally:
                part.stop()

    def _close(self, levelled: Lots, network: RoutingNetwork, candidates: RoutedDesigns, rounds: Rounds) -> None:
        """Give the best lots their best cells and stations, and those cells their best lots, until neither gains."""
        for lots in filter(None, (candidates.unstaffed, levelled)):
            if self._ledger.best is None:
                self._fix(lots, None, self._deadline.remaining / 2)
        while (best := self._ledger.best) and best.lots not in self._settled and not self._deadline.passed:
            self._fix(*best, max(0.8 * self._deadline.remaining, PARAMETERS.staffing_share * self._seconds))
            if (better := self._ledger.best) and better.cost < best.cost:
                candidates.reroute(network.cell_of(better.design.cells), rounds.best_plans[0], self._deadline)
        self._fix(levelled, None, self._deadline.remaining)

    def _fix(self, lots: Lots, start: Design | None, seconds: float) -> None:
        if lots not in self._settled and not self._deadline.passed:
            with self._deadline.part(seconds) as part:
                self._search_fixed(lots, start, part)
                if part.elapsed < 0.9 * seconds:
                    self._settled.add(lots)

    def _solve_briefly(self, problem: Problem) -> Search:
        ledger = self._ledger
        with self._deadline.part(PARAMETERS.relaxing_share * self._seconds) as part:
            search = Search(problem, part, engine=ledger.engine, threads=ledger.threads, seed=ledger.seed)
            auto(search)
        return search
