"""The search over all routings. Start reading here."""

from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

from ...decomposition.engines.choice import Engines
from ...decomposition.methods import auto
from ...decomposition.model.search import Search
from ...decomposition.runtime.compiled import Ints
from ...decomposition.runtime.deadline import Deadline, OutOfTimeError
from ...instances.model.design import Design
from ...instances.model.problem import Problem
from ..stages.clock import obeying
from .bounds.relaxed import obstacle_to_all, oversized_cliques, prove_by_relaxing
from .bounds.transport import prove_transport
from .candidates import Candidates
from .ledger import Lots, RouteLedger
from .network import Network
from .parameters import PARAMETERS
from .rounds import Rounds

FixedSearch = Callable[[Lots, Design | None, Deadline, int, Callable[[Search], None]], Search]
"""Runs the user's method on fixed lots, from a start, on so many threads. It shows the search whenever that has news."""

_FIRST_ROUNDS = 3  # come before the bound, which needs a good design to end at a proof


class RouteSearch:
    """`host` has the options, and notes the engine. Nothing is offered to it: it is the search of the levelled lots."""

    def __init__(self, ledger: RouteLedger, host: Search, search_fixed: FixedSearch) -> None:
        self._ledger, self._host, self._search_fixed = ledger, host, search_fixed
        self._deadline, self._seconds = ledger.deadline, ledger.deadline.remaining
        self._settled: set[Lots] = set()  # their method ended by itself

    def run(self, first: Lots, start: Design | None) -> None:
        """The method on the first lots; annealing and the bound; the method on the best lots."""
        with suppress(OutOfTimeError), obeying(self._deadline), Engines(self._host) as engines:
            network, relaxed = Network(self._ledger.base), Network(self._ledger.base, relaxed=True)
            if reason := obstacle_to_all(relaxed):
                self._ledger.prove_infeasible(f"whatever the routes, {reason}")
                return
            self._ledger.prove_transport(oversized_cliques(relaxed))
            self._fix(first, start, PARAMETERS.levelled_share * self._seconds, self._host.threads)
            prove_by_relaxing(self._ledger, relaxed, self._solve_relaxed)
            candidates = Candidates(self._ledger, network, engines, self._host.seed, PARAMETERS.staffing_share * self._seconds)
            rounds = Rounds(self._ledger, network, candidates, self._host.seed, self._host.statistics)
            with self._deadline.part(self._deadline.remaining - PARAMETERS.closing_share * self._seconds) as annealing:
                rounds.run(annealing, _FIRST_ROUNDS)
                with self._bounding(relaxed, annealing) as hints:
                    rounds.run(annealing)
                for cell_of in hints:
                    for plan in rounds.plans_to_try:
                        candidates.reroute(cell_of, plan, annealing)
            self._close(first, network, candidates, rounds)

    @contextmanager
    def _bounding(self, relaxed: Network, deadline: Deadline) -> Generator[list[Ints]]:
        """Bound the transport before the block, or beside it. Afterwards the list has the cells that the bound met."""
        hints: list[Ints] = []

        def prove(part: Deadline) -> None:
            with Engines(self._host) as engines:
                if not part.passed and (cell_of := prove_transport(self._ledger, relaxed, engines, part)) is not None:
                    hints.append(cell_of)

        if self._host.threads == 1:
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

    def _close(self, first: Lots, network: Network, candidates: Candidates, rounds: Rounds) -> None:
        """Give the best lots their best cells and stations, and those cells their best lots, until neither gains."""
        threads = self._host.threads
        for lots in (first, *(candidates.unstaffed or ())[1:]):
            if self._ledger.best is None:
                self._fix(lots, None, self._deadline.remaining / 2, threads)
        while (best := self._ledger.best) and best.lots not in self._settled and not self._deadline.passed:
            self._fix(best.lots, best.design, self._deadline.remaining * 0.8, threads)
            if (better := self._ledger.best) and better.cost < best.cost:
                candidates.reroute(network.cell_of(better.design.cells), rounds.plans_to_try[0], self._deadline)
            elif self._deadline.remaining < PARAMETERS.staffing_share * self._seconds:
                return
        self._fix(first, None, self._deadline.remaining, threads)

    def _fix(self, lots: Lots, start: Design | None, seconds: float, threads: int) -> None:
        """Run the method on these lots. Its designs are the ledger's too, but its bound holds for these lots alone."""

        def take(search: Search) -> None:
            if search.design:
                self._ledger.challenge(lots, search.design)

        if lots not in self._settled and not self._deadline.passed:
            with self._deadline.part(seconds) as part:
                take(self._search_fixed(lots, start, part, threads, take))
                if part.elapsed < 0.9 * seconds:
                    self._settled.add(lots)

    def _solve_relaxed(self, problem: Problem) -> Search:
        host = self._host
        with self._deadline.part(PARAMETERS.relaxing_share * self._seconds) as part:
            search = Search(problem, part, engine=host.engine_used or host.engine, threads=host.threads, seed=host.seed)
            auto(search)
        return search
