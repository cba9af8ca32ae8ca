"""What could go wrong: the busiest machines and operators, and the demand at which the first is full."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from ..solving.result import Result
from ..stages.lots import attended
from ..stages.preparation import Preparation
from ..wording import number
from .listings import Bar, Listing, NameList

MOST_SHOWN = 8


@dataclass(frozen=True)
class Usage:
    """How full a machine or an operator is. It grows in step with the demand, if the mix and the routes stay."""

    name: str
    where: str
    share: Fraction

    @property
    def room(self) -> str:
        """The further demand that it takes, rounded down."""
        if not self.share:
            return "any"
        return f"{(1 / self.share - 1) * 1000 // 1 / 10:,.1f}%"


class Headroom:
    """Machines and operators, the busiest first."""

    def __init__(self, result: Result) -> None:
        self.machines = _by_share(_machines(result, result.preparation)) if result.preparation else []
        counts = (count for count in (result.preparation.machines if result.preparation else ()) if count.count)
        self._types = _by_share(Usage(c.type, "", c.workload / (c.count * c.capacity)) for c in counts)
        self.operators = _by_share(_operators(result))
        self._demand = "demand" if result.preparation else "output"

    def __bool__(self) -> bool:
        return any(usage.share for usage in (*self.machines, *self.operators))

    def __str__(self) -> str:
        (name, usage), demand = max(self._firsts(), key=lambda pair: pair[1].share), self._demand
        if usage.share > 1:
            return f"At this cycle time {name} makes only {float(1 / usage.share * 1000 // 1) / 10}% of the demand."
        if usage.share == 1:
            return f"There is no room for more {demand}: {name} is already full."
        room = "less than 0.1%" if usage.room == "0.0%" else usage.room
        return f"There is room for {room} more {demand} before {name} is full."

    @property
    def by_type(self) -> str:
        """Operators can be relieved, and identical machines can take over each other's work. That leaves the types."""
        first = max(usage.share for _, usage in self._firsts())
        if not (self._types and 0 < (busiest := self._types[0]).share < first):
            return ""
        limit = f"the machines take {busiest.room} more, until type {busiest.name} is full"
        return f"With enough operators and the work shared out anew, {limit}."

    def listing(self, usages: Sequence[Usage], heading: str) -> Listing:
        rows = [
            (NameList([each.name]), each.where, Bar(f"{float(each.share):.1%}", min(float(each.share), 1)), each.room)
            for each in usages[:MOST_SHOWN]
        ]
        tight = sum(usage.share > Fraction(95, 100) for usage in usages)
        note = f"{number(tight) if tight else 'None'} of {number(len(usages))} over 95% full."
        return Listing((heading, "Cell", "Full", ">Room"), rows, note)

    def _firsts(self) -> Iterator[tuple[str, Usage]]:
        yield from ((f"machine {usage.name}", usage) for usage in self.machines[:1])
        yield from ((f"operator {usage.name}", usage) for usage in self.operators[:1])


def _by_share(usages: Iterator[Usage]) -> list[Usage]:
    return sorted(usages, key=lambda usage: -usage.share)


def _machines(result: Result, plant: Preparation) -> Iterator[Usage]:
    cell_of = {m: str(k) for k, cell in enumerate(result.design.cells if result.design else (), 1) for m in cell}
    several = {machine for count in plant.machines if len(count.ids) > 1 for machine in count.ids}
    work: defaultdict[str, Fraction] = defaultdict(Fraction)
    for lot in plant.lots if several else ():
        for step in (step for step in lot.operations if step.machine in several):
            work[step.machine] += lot.units * step.time
    for count in plant.machines:
        for machine in count.ids:
            load = work[machine] if machine in several else count.workload / count.count
            yield Usage(
                machine, "shared" if count.role == "shared" else cell_of.get(machine, "–"), load / count.capacity
            )


def _operators(result: Result) -> Iterator[Usage]:
    """A cycle time that the user set need not be the demand's own pace, which is what an operator must keep."""
    plant = result.preparation
    demand = sum(lot.units for lot in plant.lots) if plant else 1
    hours = (
        plant and plant.plant.settings.horizon and plant.plant.settings.horizon * (plant.plant.settings.max_load or 1)
    )
    for campaign, part in enumerate(result.campaigns or [result], 1):
        if part.design is None:
            continue
        pace = hours / demand if hours and part is result else part.problem.cycle_time
        cell_of = {machine: k for k, cell in enumerate(part.design.cells, 1) for machine in cell}
        for place, station in enumerate(part.design.stations, 1):
            name = str(place) if part is result else f"{place} of campaign {campaign}"
            load = sum(part.problem.times[machine] for machine in station.machines)
            yield Usage(
                name, ", ".join(map(str, sorted({cell_of[machine] for machine in station.machines}))), load / pace
            )
    for count in plant.machines if plant else ():
        if plant and count.operators:
            steps = ((lot.units, step) for lot in plant.lots for step in lot.operations if step.machine == count.type)
            work = sum((units * attended(step) for units, step in steps), Fraction(0))
            yield Usage(
                f"of {count.type}", "shared", work / count.operators / (hours or plant.whole.cycle_time * demand)
            )
