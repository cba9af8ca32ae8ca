"""What stages 1-3 make of a plant."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from ...instances.errors import Fault, InputError, counted
from ...instances.model.design import Route
from ...instances.model.numbers import write_number
from ...instances.model.plant import Plant
from ...instances.model.problem import Problem
from ...instances.model.products import Role
from .lots import Lot

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True)
class MachineCount:
    """How many machines of one type the demand needs (Eq. 1), and which machines of the problem they became.

    `capacity` is what one machine can work, after its availability, and `operator_capacity` the most operator's work
    that it may be given. A shared type has one id and its own `operators`, and an outside one has no machines. Neither
    is in the problem.
    """

    type: str
    workload: Fraction
    capacity: Fraction
    needed: int
    present: int | None
    ids: tuple[str, ...]
    simultaneous: bool = False
    copies: int = 0  # added by `cycles = duplicate`
    role: Role = "cell"
    operator_capacity: Fraction | None = None
    operators: int | None = None

    @property
    def ids_in_cells(self) -> tuple[str, ...]:
        return self.ids if self.role == "cell" else ()

    @property
    def count(self) -> int:
        """The machines in use. Simultaneous ones have one id among them."""
        return max(self.needed, self.present or 0) + self.copies

    @property
    def to_buy(self) -> int | None:
        """None where the plant does not say how many are present."""
        return None if self.present is None else self.count - self.present

    @property
    def spare(self) -> int | None:
        return None if self.present is None else max(0, self.present - self.needed)

    @property
    def utilisation(self) -> float:
        return float(self.workload / (self.count * self.capacity)) if self.count else 0.0

    def to_dict(self) -> dict[str, Any]:
        return {
            "type": self.type,
            "workload": float(self.workload),
            "capacity": float(self.capacity),
            "needed": self.needed,
            "present": self.present,
            "count": self.count,
            "to_buy": self.to_buy,
            "spare": self.spare,
            "utilisation": self.utilisation,
            "ids": list(self.ids),
            "role": self.role,
            "operators": self.operators,
        }


@dataclass(frozen=True)
class Backflow:
    """An arc that runs against the flow, and the units that move along it."""

    source: str
    target: str
    units: Fraction


@dataclass(frozen=True)
class Remedy:
    """What removed the cycles: its name, how much of it was needed, and whether no less would do.

    The size is the units against the flow (`backflow`), the copies (`duplicate`) or the campaigns (`split`).
    """

    name: str
    size: Fraction
    least: bool

    def __str__(self) -> str:
        size = f"{float(self.size):,.10g}"
        what = {
            "backflow": f"backflow of {size} unit{'' if self.size == 1 else 's'}",
            "duplicate": f"{size} machine {'copy' if self.size == 1 else 'copies'}",
            "split": counted(int(self.size), "campaign"),
        }[self.name]
        return f"{what}, {'proven to be the least' if self.least else 'found by a heuristic: less may do'}"


@dataclass(frozen=True, kw_only=True, repr=False)
class Preparation:
    """A plant's machines, lots and problem, with what was assumed on the way.

    `defaults` has the value of each setting that the user left out. `remedy` is None if there were no cycles.
    `campaigns` is empty unless `cycles = split` made two or more. Each then has its own lots and problem, and
    `whole` only describes the plant: it has all machines, times and transport, but no precedence.
    """

    plant: Plant
    whole: Problem
    machines: tuple[MachineCount, ...]
    lots: tuple[Lot, ...]
    backflow: tuple[Backflow, ...] = ()
    remedy: Remedy | None = None
    defaults: dict[str, Fraction | int | str] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    campaigns: tuple["Preparation", ...] = ()
    assignment_warnings: tuple[str, ...] = ()  # those of Stage 1, which hold for any lots

    @property
    def problem(self) -> Problem:
        """The input of Stage 4. A plant in campaigns has none: each campaign has its own."""
        if self.campaigns:
            cause = f"the plant runs as {len(self.campaigns)} campaigns, so it is not one problem"
            remedy = "Set cycles to backflow or duplicate, or take each campaign's problem from `ucell prepare`."
            raise InputError(Fault("cycles", cause, remedy))
        return self.whole

    @property
    def products(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(lot.product for lot in self.lots))

    @property
    def routes(self) -> tuple[Route, ...]:
        return tuple(Route(lot.product, lot.units, lot.route) for lot in self.lots)

    @property
    def has_choice(self) -> bool:
        """Whether there are identical machines in the cells, among which other routes could choose."""
        return any(len(count.ids_in_cells) > 1 for count in self.machines)

    @property
    def is_free(self) -> bool:
        return self.plant.settings.routing == "free"

    @property
    def today(self) -> tuple[tuple[str, tuple[str, ...]], ...]:
        """The name and the machines of each cell that stands today. A type without a `cell` stands alone."""
        label = {kind.id: kind.cell for kind in self.plant.machines if kind.role == "cell"}
        cells: dict[str, tuple[str, ...]] = {name: () for name in label.values() if name}
        counts = [count for count in self.machines if count.role == "cell"] if cells else []
        for count in counts:
            if name := label[count.type]:
                cells[name] += count.ids
        alone = ((count.type, count.ids) for count in counts if not label[count.type])
        return (*((name, ids) for name, ids in cells.items() if ids), *alone)

    @property
    def full_cycle_time(self) -> Fraction:
        """The cycle time before `max_load` caps it. The problem has the capped one."""
        return self.whole.cycle_time / (self.plant.settings.max_load or 1)

    @property
    def shared_operators(self) -> int:
        """The operators of shared types, who are not among a design's stations."""
        return sum(count.operators or 0 for count in self.machines)

    @property
    def parts_moved_beyond_cells(self) -> Fraction:
        """The units that go to or from shared and outside types: the same in every design, and not in its cost."""
        return sum((lot.units * (len(lot.trips) - len(lot.moves)) for lot in self.lots), Fraction(0))

    @property
    def tables(self) -> dict[str, "pd.DataFrame"]:
        """The machines, lots and backflow, as DataFrames by name."""
        from ..solving.frames import preparation_tables

        return preparation_tables(self)

    def to_dict(self) -> dict[str, Any]:
        """What a design file says of stages 1-3."""
        remedy = self.remedy
        return {
            "machines": [count.to_dict() for count in self.machines],
            "lots": [
                {"id": lot.id, **route_entry(route), "machines": list(lot.machines)}
                for lot, route in zip(self.lots, self.routes, strict=True)
            ],
            "shared_operators": self.shared_operators,
            "parts_moved_beyond_cells": float(self.parts_moved_beyond_cells),
            "cycles": remedy and {"remedy": remedy.name, "size": float(remedy.size), "least": remedy.least},
            "backflow": [{"from": arc.source, "to": arc.target, "units": float(arc.units)} for arc in self.backflow],
            "defaults": {
                name: float(value) if isinstance(value, Fraction) else value for name, value in self.defaults.items()
            },
            "reading": self.plant.reading.to_dict(),
            "warnings": list(self.warnings),
        }

    def __repr__(self) -> str:
        machines, lots = counted(len(self.whole.machines), "machine"), counted(len(self.lots), "lot")
        return f"<Preparation of {self.whole.name}: {machines}, {lots}>"


def is_decimal(number: Fraction) -> bool:
    """Whether the number survives being written as a float, even by a spreadsheet."""
    return Fraction(f"{float(number):.15g}") == number


def route_entry(route: Route) -> dict[str, Any]:
    """A lot in a design file."""
    exact = {} if is_decimal(route.units) else {"exact_units": write_number(route.units)}
    return {"product": route.product, "units": float(route.units), **exact, "route": list(route.machines)}
