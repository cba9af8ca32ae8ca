"""The decomposition's methods. Start reading here."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Literal, NamedTuple

from .benders.compact import CompactMaster
from .benders.oracle import Judge
from .benders.staffing import balance_line, best_stations, one_cell
from .benders.undecided import Doubts
from .columns.tree import ColumnMaster
from .engines.choice import Engines
from .heuristics.rounds import Heuristic
from .model.ledger import Progress
from .model.obstacles import simple_obstacle
from .model.search import Search
from .model.shop import Shop
from .runtime.deadline import Deadline
from .runtime.threads import Work, in_turns, proof, side_by_side

__all__ = ["ABLATIONS", "auto", "benders", "best_stations", "cheapest_cells", "columns", "decompose", "heuristic"]

Master = Literal["columns", "compact"]

PATIENCE = 7
"""With no master, the heuristic stops after so many rounds in vain: some 25 times the effort of its last success."""


def decompose(search: Search, master: Master | None, *, annealing: bool = True, strong_cuts: bool = True) -> None:
    """Run a master for the proof and the heuristic for designs, until they meet or the deadline passes."""
    if reason := simple_obstacle(search.problem):
        search.prove_exhausted(reason)
        return
    shop, doubts = Shop(search.problem), Doubts()
    judges = [Judge(search, shop, doubts, search.seed + thread) for thread in range(max(2, search.threads))]
    if (cell_of := one_cell(shop)) is not None:
        _run([balance_line(judge, cell_of) for judge in judges], search)
        return
    if master is None:
        _run([Heuristic(judge).rounds(PATIENCE) for judge in judges], search)
        return
    heuristics = [Heuristic(judge) for judge in judges[1:]] if annealing else []
    rounds = [heuristic.rounds() for heuristic in heuristics]
    if rounds:
        next(rounds[0])  # a first design, whose cells also give column generation its start
    with Engines(search) as engines:
        if master == "columns":
            start = heuristics[0].cells if heuristics else None
            bounds = ColumnMaster(judges[0], engines, start, strong_cuts=strong_cuts).bounds()
        else:
            bounds = CompactMaster(judges[0], engines, strong_cuts=strong_cuts).bounds()
        work = proof(judges[0], bounds)
        if rounds and search.threads == 1:
            work = in_turns(work, judges[0].meter, rounds[0], judges[1].meter)
        _run([work, *rounds], search)


def _run(parts: list[Work], search: Search) -> None:
    side_by_side(parts[0], parts[1 : search.threads], search.deadline)


def auto(search: Search) -> None:
    """The compact master has not been ahead on any kind of plant."""
    columns(search)


def columns(search: Search) -> None:
    decompose(search, "columns")


def benders(search: Search) -> None:
    decompose(search, "compact")


def heuristic(search: Search) -> None:
    decompose(search, None)


ABLATIONS: dict[str, Callable[[Search], None]] = {
    "no-pricing": partial(decompose, master="compact"),
    "no-strong-cuts": partial(decompose, master="columns", strong_cuts=False),
    "no-heuristic": partial(decompose, master="columns", annealing=False),
}
"""`auto` with one part taken out."""


class Grouping(NamedTuple):
    cells: tuple[tuple[str, ...], ...] | None
    bound: Fraction  # on transport
    proven: bool  # that no cells have less transport or, without cells, that none keep the limits


def cheapest_cells(search: Search, deadline: Deadline) -> Grouping:
    """The cells with the least transport, stations aside. Nothing is offered to the search, or proven for it."""
    problem, count = search.problem, len(search.problem.machines)
    unstaffed = replace(
        problem,
        machines=tuple(replace(machine, time=Fraction(0)) for machine in problem.machines),
        station_cost=Fraction(0),
        precedence=(),
        limits=replace(problem.limits, max_stations=count),
    )

    def pass_on_remarks(progress: Progress) -> None:
        if progress.remark:
            search.remark(progress.remark)

    with deadline.part(deadline.remaining) as part:
        inner = Search(
            unstaffed, part, engine=search.engine, threads=search.threads, seed=search.seed, listener=pass_on_remarks
        )
        auto(inner)
    search.engine_used = inner.engine_used or search.engine_used
    search.statistics.update(inner.statistics)
    return Grouping(
        inner.design.cells if inner.design else None, inner.bound, inner.status in ("optimal", "infeasible")
    )
