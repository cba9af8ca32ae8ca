"""The decomposition's methods. Start reading here."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from ..instances.model.problem import Problem
from .benders.staffing import Staffing, fewest_stations, one_cell
from .heuristics.greedy import consecutive_cells, next_fit
from .model.ledger import Progress
from .model.obstacles import simple_obstacle
from .model.search import Search
from .model.shop import Shop
from .model.worker import Incumbent
from .parameters import switched_off
from .runtime.deadline import Deadline
from .team import Master, Team

__all__ = ["ABLATIONS", "auto", "benders", "best_stations", "cheapest_cells", "columns", "decompose", "heuristic"]


def decompose(search: Search, master: Master | None, *, annealing: bool = True, strong_cuts: bool = True) -> None:
    """Run a master for the proof and the heuristic for designs, until they meet or the deadline passes."""
    search.without |= switched_off(["heuristic"] * (not annealing) + ["strong-cuts"] * (not strong_cuts))
    if (shop := begin(search, design=master is None or "heuristic" not in search.without)) is None:
        return
    team = Team(search, shop)
    if (cell_of := one_cell(shop)) is not None:
        team.balance(cell_of)
    elif master is None:
        team.search_heuristically()
    else:
        team.prove(master)
    if master and search.status == "optimal":
        search.measures.note_root(search.bound)  # unless it had to branch or enumerate


def begin(search: Search, *, design: bool = True) -> Shop | None:
    """What takes no search: an obstacle, the bound of the heaviest flows, and the obvious design."""
    if reason := simple_obstacle(search.problem):
        search.prove_infeasible(reason)
        return None
    shop = Shop(search.problem)
    if design and (cell_of := consecutive_cells(shop)) is not None:
        Incumbent(search, shop).challenge(cell_of, next_fit(shop, cell_of))
    search.prove_bound(shop.first_bound(shop.min_stations))
    return shop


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


def best_stations(problem: Problem, cells: Iterable[Iterable[str]], deadline: Deadline, seed: int = 0) -> Staffing:
    """Balance these cells, which hold each machine once, on as few stations as can be."""
    if any(machine.time > problem.cycle_time for machine in problem.machines):
        return Staffing(None, proven=True)
    shop = Shop(problem)
    return fewest_stations(Team(Search(problem, deadline, seed=seed), shop).oracle(0), shop.numbered(cells))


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
            unstaffed, part, engine=search.engine, threads=search.threads, seed=search.seed, listener=pass_on_remarks,
            without=search.without, parameters=search.parameters, log_cuts=search.measures.cut_log is not None,
        )  # fmt: skip
        auto(inner)
    search.engine_used = inner.engine_used or search.engine_used
    search.statistics.update(inner.statistics)
    search.measures.include(inner.measures)
    return Grouping(
        inner.design.cells if inner.design else None, inner.bound, inner.status in ("optimal", "infeasible")
    )
