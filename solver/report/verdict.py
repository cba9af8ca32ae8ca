"""The top of the report: what was found and how sure it is, in plain words and a few figures."""

from dataclasses import dataclass

from ...instances.audit import transport_cost
from ..result import Result
from .wording import counted, gap_percent, number, percent


@dataclass(frozen=True)
class Verdict:
    headline: str
    meaning: str


@dataclass(frozen=True)
class Figure:
    label: str
    value: str
    note: str


def verdict(result: Result) -> Verdict:
    """Claims no more than the result does: the bound is rounded down, and the gap up."""
    stopped = " The search was interrupted." if result.interrupted else ""
    reason = f" Reason: {result.reason.rstrip('.')}." if result.reason else ""
    bound = result.exact_bound and f"No design can cost less than {number(result.exact_bound, down=True)}."
    match result.status:
        case "optimal":
            return Verdict("Proven best", "No design that keeps the limits costs less.")
        case "infeasible":
            return Verdict("No design is possible", f"It is proven that none keeps all the limits.{reason}")
        case "feasible" if bound and result.gap is not None:
            headline = f"At most {gap_percent(result.gap)} from the best"
            return Verdict(headline, f"This design keeps every limit. {bound}{stopped}")
        case "feasible":
            return Verdict("A valid design", f"It keeps every limit, but a cheaper one may exist.{stopped}")
        case _:
            meaning = f"That does not show that none exists. {bound or ''}".rstrip()
            return Verdict("No design was found", f"{meaning}{stopped}{reason}")


def figures(result: Result) -> list[Figure]:
    """The cost and its parts, the cells, the operators and the efficiencies, where the result has them."""
    problem, design = result.problem, result.design
    if result.exact_cost is None:
        return []
    if design is None:
        return [Figure("Cost", number(result.exact_cost), f"The sum of {counted(len(result.campaigns), 'campaign')}")]
    cells, stations = len(design.cells), len(design.stations)
    extra = f"{counted(stations - problem.fewest_stations, 'extra operator')} at {number(problem.station_cost)}"
    shown = [
        Figure("Cost", number(result.exact_cost), f"Transport {number(transport_cost(problem, design))} + {extra}"),
        Figure("Cells", f"{cells:,}", f"For {counted(len(problem.machines), 'machine')}"),
        Figure("Operators", f"{stations:,}", f"The work alone needs {problem.fewest_stations:,}"),
    ]
    if "line_efficiency" in result.metrics:
        note = f"At a cycle time of {number(problem.cycle_time)}"
        shown.append(Figure("Line efficiency", percent(result.metrics["line_efficiency"]), note))
    if "grouping_efficacy" in result.metrics:
        note = f"{percent(result.metrics['group_capability'])} of visits stay in the cell"
        shown.append(Figure("Grouping efficacy", percent(result.metrics["grouping_efficacy"]), note))
    return shown
