"""Beginning a search from the user's own design."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from ...decomposition.model.search import Search
from ...decomposition.runtime.deadline import Deadline
from ...instances.errors import Fault, InputError, counted
from ...instances.model.audit import audit, cell_faults, cost
from ...instances.model.design import Design, Station
from ...instances.model.problem import Problem
from ..stages.preparation import Preparation
from .result import Result, of_campaigns
from .supervision import Supervisor

FEWER_MAY_DO = "fewer stations may do for these cells: the search was cut short"
FEWER_MAY_SAVE = "Fewer operators may do for the start's cells, which would then cost less."


def staffing_seconds(left: float) -> float:
    """How long finding stations for the user's cells may take, ahead of a search."""
    return min(left / 4, 10.0)


def offer_if_valid(search: Search, start: Design) -> None:
    """Call it before the search begins: then no deadline can come between the user and their own design."""
    if not audit(search.problem, start):
        search.offer(start)


def begin_from_cells(search: Search, start: Design) -> None:
    """Offer the cells of a design that is not valid, with the best stations for them. Say what was not used."""
    problem = search.problem
    if broken := faults_of_cells(problem, start):
        search.remark(f"The starting design is not used: {_first_of(broken)}.")
        return
    if start.stations:
        search.remark(f"Only the cells of the starting design are used: {_first_of(audit(problem, start))}.")

    from ...decomposition.methods import best_stations

    with search.deadline.part(staffing_seconds(search.deadline.remaining)) as deadline:
        staffing = best_stations(problem, start.cells, deadline, search.seed)
    if staffing.design:
        search.offer(staffing.design)
    else:
        search.remark(f"The starting cells are not used: {no_stations(proven=staffing.proven)}.")


def staff(
    problem: Problem, given: Design, seed: int, supervisor: Supervisor, deadline: Deadline
) -> tuple[Design | None, str]:
    """The best stations for the cells, and what is known of them."""
    from ...decomposition.methods import best_stations
    from ...decomposition.model.obstacles import simple_obstacle

    if obstacle := simple_obstacle(problem):
        return None, obstacle
    staffing = supervisor.run(lambda: best_stations(problem, given.cells, deadline, seed))
    if staffing is None or staffing.design is None:
        return None, no_stations(proven=staffing is not None and staffing.proven)
    design = replace(staffing.design, cells=given.cells)  # the user's cells keep their numbers
    if faults := audit(problem, design):
        raise RuntimeError(f"the stations found for these cells are invalid: {'; '.join(faults)}")
    if staffing.proven:
        return design, "these are the fewest stations for these cells"
    return design, FEWER_MAY_DO


def without_cell_rules(problem: Problem) -> Problem:
    """Today's layout has a cost even where it breaks the rules that the new one must keep."""
    count = len(problem.machines)
    limits = replace(problem.limits, min_cells=1, max_cells=count, min_cell_size=1, max_cell_size=count)
    return replace(problem, limits=limits, together=(), apart=())


def faults_of_cells(problem: Problem, design: Design) -> list[str]:
    """The rules that the cells break, whatever the stations."""
    if sorted(machine for cell in design.cells for machine in cell) == sorted(problem.times):
        return list(cell_faults(problem, design))
    # With every machine at one station, the audit reports only those that are misplaced among the cells.
    return audit(problem, Design(design.cells, (Station(tuple(problem.times)),)))


def no_stations(*, proven: bool) -> str:
    """Why cells have no stations."""
    return "no stations for these cells keep the limits" if proven else "no stations were found for them in time"


def as_list(given: object, place: str) -> list[Design]:
    """What the user gave as a design, or as one for each campaign."""
    items = list(given) if isinstance(given, list | tuple) else [given]
    designs = [item for item in items if isinstance(item, Design)]
    if not designs or len(designs) < len(items):
        raise InputError(Fault(place, "it is not a design", "Give `result.design`, or what `read_design` returns."))
    return designs


def one_for_each(problems: Sequence[Problem], designs: Sequence[Design]) -> list[Design]:
    """A design for each campaign's problem. One layout of the whole plant is cut down to the machines of each."""
    if len(designs) == len(problems):
        return list(designs)
    if len(designs) == 1:
        return [_for_campaign(designs[0], problem) for problem in problems]
    cause = f"it is for {counted(len(designs), 'campaign')}, and the source has {len(problems)}"
    raise InputError(Fault("design", cause, "Give the settings that it was made with, such as --cycles split."))


def campaigns_so_far(
    whole: Preparation, starts: Sequence[Design | None], finished: Mapping[int, Result], index: int, running: Result
) -> Result:
    """A split plant's result while one campaign is running. Those that still wait have their starts, if valid."""

    def waiting(campaign: Preparation, start: Design | None) -> Result:
        design = start if start and not audit(campaign.problem, start) else None
        return Result(
            problem=campaign.problem,
            status="feasible" if design else "unknown",
            design=design,
            exact_cost=design and cost(campaign.problem, design),
            exact_bound=Fraction(0),
            seconds=0.0,
            method=running.method,
            engine=None,
            preparation=campaign,
        )

    begun = {**finished, index: running}
    results = [begun.get(k) or waiting(*pair) for k, pair in enumerate(zip(whole.campaigns, starts, strict=True))]
    return replace(of_campaigns(whole, results), interrupted=True)


def _for_campaign(design: Design, problem: Problem) -> Design:
    """What is left of a whole plant's design among the machines of one campaign."""

    def kept(machines: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(machine for machine in machines if machine in problem.times)

    stations = (Station(kept(station.front), kept(station.back)) for station in design.stations)
    return Design(tuple(filter(None, map(kept, design.cells))), tuple(s for s in stations if s.machines))


def _first_of(faults: list[str]) -> str:
    return faults[0] if len(faults) == 1 else f"{faults[0]} (and {len(faults) - 1} more)"
