"""A result in words and tables, as `solve` and `check` end."""

from dataclasses import replace
from fractions import Fraction

from ...instances.model.audit import transport_cost
from ...instances.model.design import Design
from ...instances.model.problem import Problem
from ..floor.wording import claim
from ..report import listings
from ..report.gaps import one_fewer
from ..report.headroom import Headroom
from ..report.proposal import Proposal
from ..report.units import UnitNames
from ..solving.measuring import name_extensions
from ..solving.result import Result
from ..wording import counted, gap_percent, percent, plain_number, staffed
from .answers import show_advice, show_improvement
from .display import heading, listing, say, table, within_a_screen
from .stages import show_stages, show_stages_briefly

STYLES = {"optimal": "bold green", "feasible": "bold yellow", "infeasible": "bold red", "unknown": "bold red"}
_MEASURES = {
    "line_efficiency": ("Line efficiency", percent),
    "smoothness": ("Smoothness", plain_number),
    "total_imbalance": ("Total imbalance", plain_number),
    "grouping_efficacy": ("Grouping efficacy", percent),
    "group_capability": ("Group capability", percent),
    "exceptional_elements": ("Exceptional elements", plain_number),
}


def show_proposal(proposal: Proposal, *, full: bool) -> None:
    """All that `solve` and `report` end with. Unless `full`, it fits one screen."""
    with within_a_screen(unless=full):
        show_result(replace(proposal.result, today=proposal.before), full=full)
        _show_further(proposal)
        if proposal.comparison:
            show_improvement(proposal.comparison, full=full)
        if proposal.advice:
            show_advice(proposal.advice)
        show_closing(replace(proposal.result, seconds=proposal.seconds, interrupted=proposal.interrupted), full=full)


def show_result(result: Result, *, full: bool) -> None:
    """The verdict, the design, and for a plant the stages that led to it."""
    show_verdict(result, result.problem.name)
    show_design(result, full=full)
    if full:
        for place, campaign in enumerate(result.campaigns, 1):
            say()
            show_verdict(campaign, f"Campaign {place}")
            say(f"Products: {listing(campaign.preparation.products if campaign.preparation else ())}")
            show_design(campaign, full=full)
    elif result.campaigns:
        say()
        campaigns = listings.campaigns(result)
        table(campaigns.headers, ([getattr(each, "all", each) for each in row] for row in campaigns.rows))
    if result.preparation and full:
        show_stages(result.preparation, full=full)
    elif result.preparation:
        show_stages_briefly(result.preparation)
    elif defaults := result.problem.defaults:
        say()
        say(f"Limits by default: {listing([f'{name} {value}' for name, value in defaults.items()])}")
    if result.routing_note:
        say(result.routing_note)


def _show_further(proposal: Proposal) -> None:
    schedule, layout = proposal.schedule, proposal.layout
    if schedule and (mixed := schedule.overload) and (batched := schedule.batch_overload):
        time = UnitNames.of(proposal.result).time
        behind = f"at worst {time(mixed.backlog)} behind, against {time(batched.backlog)} in batches"
        say(f"Sequence of {counted(len(schedule.sequence), 'unit')}: {behind}.")
    if layout and (plan := layout.plan):
        say(f"Floor of {plan.hall.length:g} × {plan.hall.width:g} m. {claim(plan, layout.today)}")


def show_design(result: Result, *, full: bool) -> None:
    """The cost and its parts, each cell, each station, and the measures."""
    problem, design = result.problem, result.design
    if result.campaigns and result.exact_cost is not None:
        say(f"Cost {plain_number(result.exact_cost)}, summed over {counted(len(result.campaigns), 'campaign')}")
        _show_outlook(result)
    if design is None or result.exact_cost is None:
        return
    extra = counted(len(design.stations) - problem.fewest_stations, "extra station")
    parts = (
        f"transport {plain_number(transport_cost(problem, design))} + {extra} at {plain_number(problem.station_cost)}"
    )
    currency = result.preparation and result.preparation.plant.settings.currency
    say(f"Cost {plain_number(result.exact_cost)}{f' {currency}' if currency else ''} = {parts}")
    cycle = result.preparation.full_cycle_time if result.preparation else problem.cycle_time
    cap = f", loaded to at most {percent(float(problem.cycle_time / cycle))}" if cycle != problem.cycle_time else ""
    cells = f"{counted(len(problem.machines), 'machine')} in {counted(len(design.cells), 'cell')}"
    say(f"{cells}; {staffed(len(design.stations))} at cycle time {plain_number(cycle)}{cap}")
    if result.preparation and (more := result.preparation.shared_operators):
        say(f"Shared machines take {counted(more, 'more operator')}.")
    say()
    _show_cells(design, result.families)
    say()
    _show_stations(problem, design, cycle)
    _show_measures(result.metrics, full)
    _show_outlook(result)


def _show_outlook(result: Result) -> None:
    if result.preparation:
        moved = sum(part.metrics["parts_moved"] for part in result.campaigns or [result])
        today = f" (today {plain_number(result.today.parts_moved)})" if result.today else ""
        say(f"Parts moved between cells: {plain_number(moved)}{today}")
    for sentence in filter(None, (Headroom(result), one_fewer(result))):
        say(sentence)


def show_closing(result: Result, *, full: bool) -> None:
    """The verdict once more, where the eye ends up after a long summary, and how it was reached."""
    say()
    if full and result.statistics:
        say("Search: " + ", ".join(f"{name.replace('_', ' ')} {value}" for name, value in result.statistics.items()))
    if full and result.root_bound is not None:
        say(f"Root bound: {result.root_bound:.10g}")
    if result.rests_on:
        say(f"This result rests on your own {name_extensions(result.rests_on)}.")
    cost = "" if result.exact_cost is None else f" at cost {plain_number(result.exact_cost)}"
    engine = f", engine {result.engine}" if result.engine else ""
    ending = "Interrupted" if result.interrupted else "Finished"
    say(f"{ending} after {result.seconds:.2f} s (method {result.method}{engine}): {result.status}{cost}")


def show_verdict(result: Result, name: str) -> None:
    say(f" {_meaning(result)}", lead=f"{name}: {result.status}.", style=STYLES[result.status])
    if result.reason:
        say(f"Reason: {result.reason.rstrip('.')}.")


def _meaning(result: Result) -> str:
    bound = f"costs less than {plain_number(result.exact_bound, down=True)}" if result.exact_bound else None
    match result.status:
        case "optimal":
            return "It is proven that no design costs less."
        case "infeasible":
            return "It is proven that no design keeps all the limits."
        case "feasible" if bound and result.gap is not None:
            return f"No design {bound}, so a better one saves at most {gap_percent(result.gap)}."
        case "feasible":
            return "The design is valid, but a better one may exist."
        case _:
            return "No design was found, and none is ruled out." if not bound else f"No design was found. None {bound}."


def _show_cells(design: Design, families: tuple[tuple[str, ...], ...]) -> None:
    rows = [[place, cell, *families[place - 1 : place]] for place, cell in enumerate(design.cells, 1)]
    table([">Cell", "Machines", "Product family"][: len(rows[0])], rows)


def _show_stations(problem: Problem, design: Design, cycle: Fraction) -> None:
    cell_of = {machine: place for place, cell in enumerate(design.cells, 1) for machine in cell}
    rows = []
    for place, station in enumerate(design.stations, 1):
        load = sum(problem.times[machine] for machine in station.machines)
        busy = percent(float(load / cycle))
        served = sorted({cell_of[machine] for machine in station.machines})
        rows.append([place, station.front, station.back, plain_number(load), busy, tuple(served)])
    table([">Station", "Front", "Back", ">Load", ">Busy", "Cells"], rows)


def _show_measures(metrics: dict[str, float], full: bool) -> None:
    shown = {name: write(metrics[key]) for key, (name, write) in _MEASURES.items() if key in metrics}
    if full:
        heading("Measures")
        for name, value in shown.items():
            say(f"{name:22}{value}")
    else:
        say()
        say("; ".join(f"{name} {value}" for name, value in shown.items() if value.endswith("%")).capitalize())
