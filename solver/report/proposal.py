"""All that a report is made from: a result, and the answers to the further questions about it."""

from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any

from ...decomposition.model.ledger import Status
from ...instances.model.audit import transport_cost
from ..solving.result import Result
from ..solving.sources import problem_of
from ..solving.today import Today
from ..stages.measures import parts_moved
from ..stages.preparation import Preparation
from ..whatif.improving import Improvement, improvement_on_today

if TYPE_CHECKING:
    import pandas as pd

    from ..floor.answers import Layout
    from ..sequencing import Schedule
    from ..whatif import Advice


@dataclass(frozen=True, repr=False)
class Proposal:
    """A design, with its sequence and its floor plan where it has them.

    `improvement` compares it with a start. `advice` says what to loosen if there is no design. `remarks` says why a
    part that was asked for is missing.
    """

    result: Result
    improvement: Improvement | None = None
    advice: "Advice | None" = None
    schedule: "Schedule | None" = None
    layout: "Layout | None" = None
    remarks: tuple[str, ...] = ()

    @property
    def status(self) -> Status:
        """That of the design."""
        return self.result.status

    @property
    def seconds(self) -> float:
        return sum(part.seconds for part in (self.result, self.schedule, self.layout) if part)

    @property
    def interrupted(self) -> bool:
        return any(part.interrupted for part in (self.result, self.schedule, self.layout) if part)

    @cached_property
    def comparison(self) -> Improvement | None:
        """With the start if one was given, and else with today's layout if the plant has it."""
        return self.improvement or improvement_on_today(self.result)

    @cached_property
    def before(self) -> Today | None:
        """The layout of that comparison, measured like a design."""
        result, start = self.result, self.improvement and self.improvement.start
        if not (self.improvement and start):
            return None if self.improvement else result.today
        part = self.improvement.start_part or result.preparation or result.problem
        return Today(
            names=tuple(f"Old cell {number}" for number in range(1, len(start.cells) + 1)),
            design=start,
            cost=self.improvement.start_cost,
            transport_cost=transport_cost(problem_of(part), start),
            parts_moved=parts_moved(part.lots if isinstance(part, Preparation) else (), start.cells),
            faults=self.improvement.start_faults,
            moves=self.improvement.moves,
        )

    @property
    def tables(self) -> dict[str, "pd.DataFrame"]:
        """Those of the result, the schedule and the layout, as DataFrames by name."""
        parts = (self.result, self.schedule, self.layout)
        return {name: table for part in parts if part for name, table in part.tables.items()}

    def to_dict(self) -> dict[str, Any]:
        """The design file under `design`, and beside it the sequence and layout files, without their designs."""
        further = {"sequence": self.schedule, "layout": self.layout}
        return {
            "format": "ucell-report",
            "version": 1,
            "status": self.status,
            "seconds": self.seconds,
            **({"interrupted": True} if self.interrupted else {}),
            "design": (self.improvement or self.result).to_dict(),
            **{name: part and _without_design(part.to_dict()) for name, part in further.items()},
            "remarks": list(self.remarks),
        }

    def write(self, path: str | PathLike[str]) -> None:
        """Save the report (.html), the workbook (.xlsx), all the answers (.json) or the floor plan (.svg, .dxf)."""
        from .layouts import write_proposal

        write_proposal(self, path)

    def __repr__(self) -> str:
        return f"<Proposal of {', '.join(repr(part) for part in (self.result, self.schedule, self.layout) if part)}>"


def _without_design(document: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in document.items() if key != "design"}
