"""The report's tables. Those that can run to thousands of rows show the first, and say what the rest come to."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

from ..solving.result import Result
from ..stages.preparation import Preparation
from ..wording import counted, number, percent
from .roster import Roster
from .settings import chosen_settings
from .units import UnitNames

if TYPE_CHECKING:
    from ..whatif import Move

MOST_ROWS, MOST_NAMES, DEAREST_PAIRS = 25, 100, 3

MEASURES = {
    "line_efficiency": ("Line efficiency", percent, "The share of the operators' time that is work"),
    "smoothness": ("Smoothness", number, "How far the loads fall short of the largest; 0 is even"),
    "parts_moved": ("Parts moved", number, "Units that go from one cell to another between two operations"),
    "total_imbalance": ("Total imbalance", number, "How unevenly each product loads the operators; 0 is even"),
    "grouping_efficacy": ("Grouping efficacy", percent, "100% when the blocks are full and nothing lies outside"),
    "group_capability": ("Group capability", percent, "The share of visits that stay in the lot's own cell"),
    "exceptional_elements": ("Exceptional elements", number, "Visits to a machine of another cell"),
    "voids": ("Voids", number, "Machines of a lot's own cell that it does not visit"),
}


@dataclass(frozen=True)
class NameList:
    """Users' names, each set apart from the next since a name can hold a comma."""

    all: Sequence[str]

    @property
    def shown(self) -> Sequence[str]:
        return self.all[:MOST_NAMES]

    @property
    def rest(self) -> int:
        return len(self.all) - len(self.shown)


@dataclass(frozen=True)
class Bar:
    """A figure with a bar. Its length is a share of a whole, drawn as a track, or else of the column's longest bar."""

    label: str
    length: float
    of_whole: bool = True


@dataclass(frozen=True)
class Listing:
    """A header that starts with `>` marks a column of numbers."""

    headers: Sequence[str]
    rows: Sequence[Sequence[str | NameList | Bar]]
    note: str = ""

    def without(self, header: str) -> "Listing":
        at = self.headers.index(header)
        rows = [[*row[:at], *row[at + 1 :]] for row in self.rows]
        return Listing([other for other in self.headers if other != header], rows, self.note)


def stations(roster: Roster, units: UnitNames) -> Listing:
    cycle = roster.cycle_time
    time = _to_the_same_decimals([cycle, *(operator.load for operator in roster.operators)])
    rows = [
        (
            str(operator.number),
            NameList(operator.station.front),
            NameList(operator.station.back),
            ", ".join(map(str, operator.cells)),
            time(operator.load),
            time(cycle - operator.load),
            Bar(percent(operator.load / cycle), float(operator.load / cycle)),
        )
        for operator in roster.operators
    ]
    listing = Listing(
        (">Operator", "Front", "Back", "Cells", f">Load, {units.of_time}", f">Idle, {units.of_time}", "Busy"), rows
    )
    return listing if len(roster.cells) > 1 else listing.without("Cells")


def cells(roster: Roster, families: Sequence[Sequence[str]]) -> Listing:
    rows: list[list[str | NameList]] = []
    for cell in roster.cells:
        operators = ", ".join(map(str, sorted(operator.number for operator in cell.operators)))
        rows.append([str(cell.number), NameList(cell.machines), operators])
    for row, family in zip(rows, families, strict=False):
        row.append(NameList(family))
    return Listing((">Cell", "Machines, in flow order", "Operators", "Product family")[: len(rows[0])], rows)


def flows(roster: Roster, units: UnitNames) -> Listing:
    """The transport between each two cells, the dearest first, with the pairs of machines that cause most of it."""
    between: dict[tuple[int, int], list[tuple[Fraction, str]]] = {}
    for a, b, cost in roster.problem.transport:
        (low, a), (high, b) = sorted(((roster.cell_of[a], a), (roster.cell_of[b], b)))
        if low != high and cost:
            between.setdefault((low, high), []).append((cost, f"{a} ↔ {b}"))
    costs = {cells: sum((cost for cost, _ in pairs), Fraction(0)) for cells, pairs in between.items()}
    order, total = sorted(costs, key=lambda cells: (-costs[cells], cells)), sum(costs.values())
    rows = [
        (
            f"{cells[0]}\N{NO-BREAK SPACE}↔\N{NO-BREAK SPACE}{cells[1]}",
            number(costs[cells]),
            Bar(percent(costs[cells] / total), float(costs[cells] / costs[order[0]]), of_whole=False),
            NameList([pair for _, pair in sorted(between[cells], key=lambda pair: -pair[0])[:DEAREST_PAIRS]]),
        )
        for cells in order[:MOST_ROWS]
    ]
    note = _rest([costs[cells] for cells in order[MOST_ROWS:]], "flow", units.of_cost)
    return Listing(("Cells", f">Cost, in {units.of_cost}", "Share", "Dearest pairs of machines"), rows, note)


def backflow(preparation: Preparation) -> Listing:
    arcs = sorted(preparation.backflow, key=lambda arc: -arc.units)
    most = arcs[0].units or 1
    rows = [
        (
            NameList([arc.source]),
            NameList([arc.target]),
            Bar(number(arc.units), float(arc.units / most), of_whole=False),
        )
        for arc in arcs[:MOST_ROWS]
    ]
    return Listing(("From", "Back to", "Units"), rows, _rest([arc.units for arc in arcs[MOST_ROWS:]], "move", "units"))


def machines(preparation: Preparation, units: UnitNames) -> Listing:
    """Stage 1's counts, with those to buy first. What is present, to buy and spare shows where the plant says."""
    counts = sorted(preparation.machines, key=lambda count: (-(count.to_buy or 0), -(count.spare or 0)))
    workloads, capacities = [count.workload for count in counts], [count.capacity for count in counts]
    time = _to_the_same_decimals(workloads + capacities)
    columns = {
        "Type": [NameList([count.type]) for count in counts],
        f">Workload, {units.of_time}": list(map(time, workloads)),
        f">Capacity of one, {units.of_time}": list(map(time, capacities)),
        ">Needed": [str(count.needed) for count in counts],
    }
    if any(count.copies for count in counts):
        columns[">Copies against loops"] = [str(count.copies) for count in counts]
    known = [count for count in counts if count.present is not None]
    if known:
        for header, name in ((">Present", "present"), (">To buy", "to_buy"), (">Spare", "spare")):
            columns[header] = ["–" if count.present is None else str(getattr(count, name)) for count in counts]
        to_buy, spare = sum(count.to_buy or 0 for count in known), sum(count.spare or 0 for count in known)
        note = f"In all, {counted(to_buy, 'machine')} to buy and {spare:,} spare."
    else:
        note = "To see the machines to buy and spare, fill in the column “present” of the plant's table of machines."
    bars = [Bar(percent(count.utilisation), count.utilisation) for count in counts]
    return Listing((*columns, "Utilisation"), list(zip(*columns.values(), bars, strict=True)), note)


def measures(result: Result) -> Listing:
    time = f" {UnitNames.of(result).of_time}"
    units = {"smoothness": time, "total_imbalance": time, "parts_moved": " parts"}
    rows = [
        (label, write(result.metrics[name]) + units.get(name, ""), meaning)
        for name, (label, write, meaning) in MEASURES.items()
        if name in result.metrics
    ]
    return Listing(("Measure", ">Value", "Meaning"), rows)


def settings(result: Result) -> Listing:
    problem = result.problem
    rows: list[list[str | NameList]] = [[s.name, s.shown, s.phrase, s.source] for s in chosen_settings(result)]
    rows += [["together", NameList(group), "in one cell", "given"] for group in problem.together[:MOST_ROWS]]
    rows += [["apart", NameList(group), "in different cells", "given"] for group in problem.apart[:MOST_ROWS]]
    rest = len(problem.together[MOST_ROWS:]) + len(problem.apart[MOST_ROWS:])
    return Listing(
        ("Setting", "Value", "Meaning", "Source"), rows, f"And {counted(rest, 'more group')}." if rest else ""
    )


def campaigns(result: Result) -> Listing:
    rows = [
        (
            str(place),
            campaign.status,
            "–" if campaign.exact_cost is None else UnitNames.of(result).cost(campaign.exact_cost),
            str(len(campaign.design.cells)) if campaign.design else "–",
            str(len(campaign.design.stations)) if campaign.design else "–",
            NameList(campaign.preparation.products if campaign.preparation else ()),
        )
        for place, campaign in enumerate(result.campaigns, 1)
    ]
    return Listing((">Campaign", "Status", ">Cost", ">Cells", ">Operators", "Products"), rows)


def moves(moved: Sequence["Move"]) -> Listing:
    between: dict[tuple[str, str, str], list[str]] = {}
    for move in sorted(moved, key=lambda move: (move.campaign or 0, move.new_cell, move.old_cell)):
        ends = str(move.campaign), move.old_name or str(move.old_cell), str(move.new_cell)
        between.setdefault(ends, []).append(move.machine)
    rows = [(*ends, NameList(machines)) for ends, machines in between.items()]
    listing = Listing((">Campaign", "From cell", "To cell", "Machines"), rows)
    return listing if moved[0].campaign else listing.without(">Campaign")


def _to_the_same_decimals(values: Sequence[Fraction]) -> Callable[[Fraction], str]:
    """How to write a column so that its points line up: with four digits of the largest, or fewer if they do."""
    if not 1e-4 <= (largest := max(values)) < 1e12:
        return number
    most = max(0, 3 - math.floor(math.log10(largest)))
    decimals = next((d for d in range(most) if all(round(value, d) == value for value in values)), most)
    return lambda value: f"{float(value):,.{decimals}f}"


def _rest(amounts: Sequence[Fraction], noun: str, unit: str) -> str:
    if not amounts:
        return ""
    total = number(sum(amounts, Fraction(0)))
    return f"And {counted(len(amounts), f'smaller {noun}')}: {total} {unit} together. The workbook has all."
