"""The first page: today against proposed, and in plain words what is proven and what was assumed."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from ...instances.model.audit import transport_cost
from ..floor.wording import against
from ..solving.result import Result
from ..stages.preparation import Preparation
from ..wording import counted, listed, number, percent
from . import gaps, sequence
from .headroom import Headroom
from .proposal import Proposal
from .settings import chosen_settings
from .units import Amount, UnitNames

MOST_NAMED, LONGEST_NAME, LONGEST_REMARK = 4, 30, 260

_COUNTED = ("people", "parts")
_MANY = "{} settings were left to their defaults: the section Settings marks them."


class KeyFigure(NamedTuple):
    label: str
    unit: str
    today: str
    proposed: str
    change: str = ""
    better: bool | None = None
    note: str = ""


def lede(proposal: Proposal) -> str:
    """The proposal in one sentence."""
    result, old = proposal.result, proposal.comparison and proposal.comparison.start_cost
    if result.design is None or (new := result.exact_cost) is None:
        return f"Make the products in {counted(len(result.campaigns), 'campaign')}, each with cells of its own."
    staff = len(result.design.stations) + (result.preparation.shared_operators if result.preparation else 0)
    cells = counted(len(result.design.cells), "U-shaped cell")
    cost = f" Transport and extra operators cost {against(float(new), float(old))} today." if old is not None else ""
    return f"Work in {cells} with {counted(staff, 'operator')}.{cost}"


def key_figures(proposal: Proposal) -> list[KeyFigure]:
    result, before, plant = proposal.result, proposal.before, proposal.result.preparation
    if result.exact_cost is None:
        return []
    figures = [_operators(proposal)]
    if plant:
        moved = sum(part.metrics["parts_moved"] for part in result.campaigns or [result])
        figures += [
            _purchases(plant),
            _compared("Parts moved", "parts", before and before.parts_moved, moved, "From one cell to another"),
        ]
    if (layout := proposal.layout) and layout.plan:
        unit, note = (
            "part-metres" if plant else "cost units × m",
            "Each part that moves, times its way along the aisles",
        )
        figures.append(_compared("Metres travelled", unit, layout.today and layout.today.cost, layout.plan.cost, note))
    comparison = proposal.comparison
    old, unit = comparison and comparison.start_cost, UnitNames.of(result).of_cost
    return [*figures, _compared("Cost", unit, old, result.exact_cost, _cost_parts(result))]


def _compared(label: str, unit: str, old: Amount | None, new: Amount, note: str) -> KeyFigure:
    if old is None:
        return KeyFigure(label, unit, "–", number(new, 4), note=note)
    difference = abs(Fraction(new) - Fraction(old))
    change = (
        f"{number(difference, 4)} {'more' if new > old else 'fewer' if unit in _COUNTED else 'less'}"
        if difference
        else "the same"
    )
    if old and difference:
        change += f" ({percent(difference / Fraction(old), 0 if difference * 10 > old else 1)})"
    return KeyFigure(label, unit, number(old, 4), number(new, 4), change, new < old if difference else None, note)


def _operators(proposal: Proposal) -> KeyFigure:
    result, before = proposal.result, proposal.before
    apart = result.preparation.shared_operators if result.preparation else 0
    parts = result.campaigns or [result]
    staff = max(len(part.design.stations) for part in parts if part.design)
    olds = [part.today for part in parts] if result.campaigns and before else [before]
    old = max(len(each.design.stations) if each else 0 for each in olds)
    note = "In the campaign that needs most" if result.campaigns else _in_cells(result)
    if apart:
        note += f", with {counted(apart, 'operator')} for shared machines"
    return _compared("Operators", "people", old + apart if old else None, staff + apart, note)


def _in_cells(result: Result) -> str:
    cells, machines = (
        len(result.design.cells if result.design else ()),
        counted(len(result.problem.machines), "machine"),
    )
    return f"For {machines} in {cells:,} cells" if cells > 1 else f"For {machines} along one U"


def _purchases(plant: Preparation) -> KeyFigure:
    counts = [count for count in plant.machines if count.role != "outside"]
    unknown = [count for count in counts if count.present is None]
    if len(unknown) == len(counts):
        note = f"It needs {sum(count.count for count in counts):,}. The column “present” says how many you own"
        return KeyFigure("Machines to buy", "machines", "–", "not known", note=note)
    note = purchases(plant) or "Those that you own are enough"
    if unknown:
        note += f". Not known for {counted(len(unknown), 'type')}"
    return KeyFigure("Machines to buy", "machines", "–", f"{sum(count.to_buy or 0 for count in counts):,}", note=note)


def purchases(plant: Preparation) -> str:
    """As in "2 × Saw and 1 × Lathe"."""
    bought = sorted((count for count in plant.machines if count.to_buy), key=lambda count: -(count.to_buy or 0))
    named = [f"{count.to_buy:,} × {shortened(count.type)}" for count in bought[:MOST_NAMED]]
    more = sum(count.to_buy or 0 for count in bought[MOST_NAMED:])
    return listed([*named, *[f"{more:,} more"] * bool(more)]) if named else ""


def shortened(name: str, most: int = LONGEST_NAME) -> str:
    return name if len(name) <= most else f"{name[: most - 1]}…"


def _cost_parts(result: Result) -> str:
    problem, design = result.problem, result.design
    if design is None:
        return f"The sum of {counted(len(result.campaigns), 'campaign')}"
    extra = counted(len(design.stations) - problem.fewest_stations, "operator")
    work = "the cells' work" if result.preparation and result.preparation.shared_operators else "the work"
    wages = f"{extra} above the {problem.fewest_stations:,} that {work} needs, at {number(problem.station_cost)} each"
    return f"Transport {number(transport_cost(problem, design), 4)}, and {wages}" if problem.transport else wages


def proven(proposal: Proposal) -> Iterator[str]:
    result, schedule, layout = proposal.result, proposal.schedule, proposal.layout
    yield "The design keeps every limit, checked in exact numbers: on average no operator has more work than a cycle."
    if result.status == "optimal":
        yield f"No design within those limits costs less{' for these campaigns' * bool(result.campaigns)}."
    elif result.exact_bound:
        least = UnitNames.of(result).cost(result.exact_bound, down=True)
        yield f"No design within those limits costs less than {least}. {gaps.one_fewer(result)}"
    else:
        yield "Nothing is proven about other designs."
    if layout and layout.status == "optimal":
        yield "No other arrangement of these cells along these aisles is better."
    if schedule and schedule.status == "optimal":
        yield sequence.claim(schedule).meaning
    parts = {"the floor plan": layout, "the sequence": schedule}
    if found := [name for name, part in parts.items() if part and part.status == "feasible"]:
        yield f"Not proven best, but the best that was found: {listed(found)}."


def to_watch(proposal: Proposal) -> Iterator[str]:
    result, schedule, layout = proposal.result, proposal.schedule, proposal.layout
    if headroom := Headroom(result):
        yield shortened(f"{headroom} {headroom.by_type}", LONGEST_REMARK)
    if layout and (late := sum(walk.overruns for walk in layout.walks)):
        yield f"Walking their round in every cycle takes {counted(late, 'operator')} past the cycle time."
    if schedule and (mixed := schedule.overload) and (batched := schedule.batch_overload) and mixed.backlog:
        time = UnitNames.of(result).time
        behind = f"falls up to {time(mixed.backlog)} behind, against {time(batched.backlog)} in batches"
        yield f"With the products in sequence, an operator {behind}."
    if proposal.comparison and (moves := proposal.comparison.moves):
        yield f"{counted(len({move.machine for move in moves}), 'machine')} must move to another cell."
    yield from (shortened(remark, LONGEST_REMARK) for remark in proposal.remarks[:2])
    if result.warnings:
        yield f"Read the {counted(len(result.warnings), 'warning')} about the input, at the end."


def assumed(proposal: Proposal) -> Iterator[str]:
    result, plant, units = proposal.result, proposal.result.preparation, UnitNames.of(proposal.result)
    limits = result.problem.limits
    if plant:
        demand = number(sum(lot.units for lot in plant.lots))
        horizon = f" in {units.time(plant.plant.settings.horizon)}" if plant.plant.settings.horizon else ""
        pace = "" if result.campaigns else f", at a cycle time of {units.time(plant.full_cycle_time)}"
        yield f"A steady demand of {demand} units{horizon}{pace}. Parts, metres and costs are for all of it."
    if not result.campaigns:
        sizes = f"{limits.min_cell_size} to {limits.max_cell_size} machines in a cell"
        yield f"The limits: {sizes}, and at most {counted(limits.max_cells_per_station, 'cell')} for an operator."
    if plant:
        load = f"Operators work up to {percent(plant.plant.settings.max_load or 1, 0)} of the time"
        yield f"{load}, walking apart. Buying and moving machines is not in the cost."
    if plant and any(len(count.ids) > 1 for count in plant.machines) and plant.plant.settings.routing != "free":
        yield "It holds for levelled routes over identical machines. To choose the routes too, set routing to free."
    if (before := proposal.before) and plant:
        staffed = "operators, unless you listed them, " if proposal.improvement else "operators "
        yield f"Today's {staffed}and places are the best that were found for its cells: the real ones may be worse."
        if before.faults:
            yield f"Today's layout breaks {counted(len(before.faults), 'limit')} that the design keeps."
    elif plant and not proposal.comparison:
        yield "Today's layout is not known. To compare with it, fill in the column “cell” of the table of machines."
    if proposal.layout and proposal.layout.assumed:
        yield "Sizes, aisles or doors that were not given have usual values: the floor plan's section lists them."
    if defaults := [each.name for each in chosen_settings(result) if each.default and each.name != "cell_rule"]:
        yield f"Left to their defaults: {listed(defaults)}." if len(defaults) < 4 else _MANY.format(len(defaults))
    if plant and (unnamed := [name for name in ("currency", "time_unit") if not getattr(plant.plant.settings, name)]):
        yield f"No {' or '.join(unnamed)} was given, so the units are those of your tables."
