"""Stages 1-3 of a plant in words and tables, as `prepare` and `solve` show them."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict
from fractions import Fraction

from ...instances.model.problem import Problem
from ..report.decision import purchases
from ..stages.preparation import MachineCount, Preparation
from ..wording import counted, percent, plain_number
from .display import heading, listing, say, table

_PLANT_SETTINGS = ("horizon", "transport", "cycles", "setups", "max_load", "routing")


def show_stages(preparation: Preparation, *, full: bool) -> None:
    _show_machines(preparation, full)
    _show_flow(preparation, full)
    heading("Stage 3: settings")
    plant = {name: getattr(preparation.plant.settings, name) for name in _PLANT_SETTINGS}
    plant["cycle_time"] = preparation.full_cycle_time
    show_settings(preparation.whole, plant, preparation.defaults)


def show_stages_briefly(preparation: Preparation) -> None:
    types = preparation.machines
    if any(kind.present is not None for kind in types):
        say(f"Machines to buy: {purchases(preparation) or 'none'}")
    if preparation.remedy:
        say(f"The routings loop: {preparation.remedy}.")
    if defaults := [name for name in preparation.defaults if name != "cell_rule"]:
        say(f"{counted(len(defaults), 'setting')} by default. --verbose shows them, with the stages and all measures.")


def show_settings(problem: Problem, more: Mapping[str, object], defaults: Mapping[str, object]) -> None:
    """Each setting under the name that changes it, with those that the user left out marked."""
    values = {"cycle_time": problem.cycle_time, "station_cost": problem.station_cost, **asdict(problem.limits), **more}
    values["sharing"] = None if problem.sharing == "any" else problem.sharing
    rows = [
        [
            name,
            plain_number(value) if isinstance(value, Fraction) else value,
            "default" if name in defaults else "given",
        ]
        for name, value in {**values, **defaults}.items()
        if value is not None
    ]
    table(["Setting", ">Value", "From"], rows)
    for name, groups in (("Together", problem.together), ("Apart", problem.apart)):
        for group in groups:
            say(f"{name}: {listing(group)}")


def _show_machines(preparation: Preparation, full: bool) -> None:
    types = preparation.machines
    heading("Stage 1: machines")
    totals = f"{counted(sum(kind.count for kind in types), 'machine')} of {counted(len(types), 'type')}"
    if any(kind.present is not None for kind in types):
        totals += f", {sum(kind.to_buy or 0 for kind in types)} to buy, {sum(kind.spare or 0 for kind in types)} spare"
    say(f"{totals}; {counted(len(preparation.products), 'product')} in {counted(len(preparation.lots), 'lot')}")
    if shown := [kind for kind in types if full or kind.count > 1 or kind.to_buy or kind.spare or kind.role != "cell"]:
        headers = ["Type", ">Workload", ">Needed", ">Present", ">To buy", ">Spare", ">Busy", "Machines"]
        table(headers, map(_machine_row, shown), full=full)
        if len(shown) < len(types):
            say("Each other type needs one machine.")
    if moved := preparation.parts_moved_beyond_cells:
        say(f"Parts moved to and from shared and outside types, which the cost leaves out: {plain_number(moved)}")
    split = [product for product, lots in Counter(lot.product for lot in preparation.lots).items() if lots > 1]
    if split:
        say(f"Split into lots among identical machines: {listing(split, full=full)}")


def _machine_row(kind: MachineCount) -> list[object]:
    counts = ["-" if value is None else value for value in (kind.needed, kind.present, kind.to_buy, kind.spare)]
    ids = listing(kind.ids) if len(kind.ids) <= 3 else f"{kind.ids[0]} to {kind.ids[-1]}"
    if kind.simultaneous and kind.count > 1:
        ids += " (simultaneous)"
    if kind.role != "cell":
        ids = "outside" if kind.role == "outside" else f"shared, {counted(kind.operators or 0, 'operator')}"
    if kind.copies:
        ids += f" ({kind.copies} to remove cycles)"
    return [kind.type, plain_number(kind.workload), *counts, percent(kind.utilisation), ids]


def _show_flow(preparation: Preparation, full: bool) -> None:
    heading("Stage 2: flow")
    arcs = sum(len(part.whole.precedence) for part in preparation.campaigns or [preparation])
    cycles = f"Cycles removed by {preparation.remedy}" if preparation.remedy else "The routings have no cycles"
    say(f"{counted(arcs, 'precedence arc')}. {cycles}.")
    if preparation.backflow:
        heaviest = sorted(preparation.backflow, key=lambda arc: -arc.units)
        rows = ([arc.source, arc.target, plain_number(arc.units)] for arc in heaviest)
        table(["Backflow from", "To", ">Units"], rows, full=full)
    if preparation.campaigns:
        rows = (
            [place, len(part.whole.machines), plain_number(part.whole.cycle_time), listing(part.products, full=full)]
            for place, part in enumerate(preparation.campaigns, 1)
        )
        table([">Campaign", ">Machines", ">Cycle time", "Products"], rows, full=full)
