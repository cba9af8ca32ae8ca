"""A result in words and tables, as `solve` and `check` end."""

from fractions import Fraction

from ...instances.model.audit import transport_cost
from ...instances.model.design import Design
from ...instances.model.problem import Problem
from ..solving.measuring import name_extensions
from ..solving.result import Result
from ..wording import counted, gap_percent, percent, plain_number, staffed
from .display import heading, listing, say, table
from .stages import show_stages

STYLES = {"optimal": "bold green", "feasible": "bold yellow", "infeasible": "bold red", "unknown": "bold red"}
_MEASURES = {
    "parts_moved": ("Parts moved", plain_number),
    "line_efficiency": ("Line efficiency", percent),
    "smoothness": ("Smoothness", plain_number),
    "total_imbalance": ("Total imbalance", plain_number),
    "grouping_efficacy": ("Grouping efficacy", percent),
    "group_capability": ("Group capability", percent),
    "exceptional_elements": ("Exceptional elements", plain_number),
}


def show_result(result: Result, *, full: bool) -> None:
    """The verdict, the design, and for a plant the stages that led to it."""
    show_verdict(result, result.problem.name)
    show_design(result, full=full)
    for place, campaign in enumerate(result.campaigns, 1):
        say()
        show_verdict(campaign, f"Campaign {place}")
        if campaign.preparation:
            say(f"Products: {listing(campaign.preparation.products, full=full)}")
        show_design(campaign, full=full)
    if result.preparation:
        show_stages(result.preparation, full=full)
    elif defaults := result.problem.defaults:
        say()
        say(f"Limits by default: {listing([f'{name} {value}' for name, value in defaults.items()])}")


def show_design(result: Result, *, full: bool) -> None:
    """The cost and its parts, each cell, each station, and the measures."""
    problem, design = result.problem, result.design
    if result.campaigns and result.exact_cost is not None:
        say(f"Cost {plain_number(result.exact_cost)}, summed over {counted(len(result.campaigns), 'campaign')}")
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
    _show_cells(design, result.families, full)
    say()
    _show_stations(problem, design, cycle)
    _show_measures(result.metrics)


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


def _show_cells(design: Design, families: tuple[tuple[str, ...], ...], full: bool) -> None:
    rows = [[place, listing(cell)] for place, cell in enumerate(design.cells, 1)]
    for row, family in zip(rows, families, strict=False):
        row.append(listing(family, full=full))
    table([">Cell", "Machines", "Product family"][: len(rows[0])], rows)


def _show_stations(problem: Problem, design: Design, cycle: Fraction) -> None:
    cell_of = {machine: place for place, cell in enumerate(design.cells, 1) for machine in cell}
    rows = []
    for place, station in enumerate(design.stations, 1):
        load = sum(problem.times[machine] for machine in station.machines)
        busy = percent(float(load / cycle))
        served = sorted({cell_of[machine] for machine in station.machines})
        rows.append([place, listing(station.front), listing(station.back), plain_number(load), busy, listing(served)])
    table([">Station", "Front", "Back", ">Load", ">Busy", "Cells"], rows)


def _show_measures(metrics: dict[str, float]) -> None:
    heading("Measures")
    for key, (name, write) in _MEASURES.items():
        if key in metrics:
            say(f"{name:22}{write(metrics[key])}")
