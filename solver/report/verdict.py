"""The top of the report: what was found and how sure it is, in plain words and a few figures."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ...instances.model.audit import transport_cost
from ..solving.result import Result
from ..wording import counted, gap_percent, number, percent
from .units import UnitNames


@dataclass(frozen=True)
class Conclusion:
    headline: str
    meaning: str


@dataclass(frozen=True)
class Figure:
    label: str
    value: str
    note: str


def verdict(result: Result) -> Conclusion:
    headline, meaning = _claim(result)
    reason = result.reason and _sentence(result.reason)
    stopped = result.interrupted and "The search was interrupted."
    return Conclusion(headline, " ".join(sentence for sentence in (meaning, reason, stopped) if sentence))


def _claim(result: Result) -> tuple[str, str]:
    """The bound is rounded down and the gap up, so that the words claim no more than the result does."""
    bound = result.exact_bound
    least = f"No design can cost less than {UnitNames.of(result).cost(bound, down=True)}." if bound else ""
    match result.status:
        case "optimal" if result.campaigns:
            return "Proven best", "For these campaigns, no designs that keep the limits cost less."
        case "optimal":
            return "Proven best", "No design that keeps the limits costs less."
        case "infeasible":
            return "No design is possible", "It is proven that none keeps all the limits."
        case "feasible" if bound and result.gap is not None:
            gap = gap_percent(result.gap)
            return f"At most {gap} from the best", f"{least} So a better one would save at most {gap} of this cost."
        case "feasible":
            return "A valid design", "It keeps every limit, but a cheaper one may exist."
        case _:
            return "No design was found", f"The problem may still have one. {least}".rstrip()


def _sentence(clause: str) -> str:
    """With a capital, unless it starts with the name of a setting."""
    first = clause[0] if "_" in clause.partition(" ")[0] else clause[0].upper()
    return f"{first}{clause[1:].rstrip('.')}."


def figures(result: Result) -> list[Figure]:
    """The cost and its parts, the cells, the operators and the efficiencies, where the result has them."""
    problem, design = result.problem, result.design
    if result.exact_cost is None:
        return []
    if design is None:
        total = Figure("Cost", number(result.exact_cost), f"The sum of {counted(len(result.campaigns), 'campaign')}")
        return [total, *_across_campaigns(result.campaigns)]
    cells, stations = len(design.cells), len(design.stations)
    extra = f"{counted(stations - problem.fewest_stations, 'extra operator')} at {number(problem.station_cost)}"
    parts = f"Transport {number(transport_cost(problem, design))} + {extra}" if problem.transport else extra
    machines = len(problem.machines)
    grouped = Figure("Cells", f"{cells:,}", f"For {counted(machines, 'machine')}")
    shown = [
        Figure("Cost", number(result.exact_cost), parts),
        grouped if cells > 1 else Figure("Machines", f"{machines:,}", "Along one U"),
        Figure("Operators", f"{stations:,}", f"The work alone needs {problem.fewest_stations:,}"),
    ]
    if "line_efficiency" in result.metrics:
        note = f"At a cycle time of {number(problem.cycle_time)}"
        shown.append(Figure("Line efficiency", percent(result.metrics["line_efficiency"]), note))
    if "grouping_efficacy" in result.metrics:
        note = f"{percent(result.metrics['group_capability'])} of visits in own cell"
        shown.append(Figure("Grouping efficacy", percent(result.metrics["grouping_efficacy"]), note))
    return shown


def _across_campaigns(campaigns: Sequence[Result]) -> list[Figure]:
    def spread(label: str, values: list[float], write: Callable[[float], str] = number) -> Figure:
        return Figure(label, "–".join(dict.fromkeys(map(write, (min(values), max(values))))), "In a campaign")

    designs = [campaign.design for campaign in campaigns if campaign.design]
    return [
        spread("Cells", [len(design.cells) for design in designs]),
        spread("Operators", [len(design.stations) for design in designs]),
        spread("Line efficiency", [part.metrics["line_efficiency"] for part in campaigns], lambda x: percent(x, 0)),
    ]
