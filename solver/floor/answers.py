"""What `layout` returns."""

import math
from dataclasses import dataclass
from fractions import Fraction
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal

from ...decomposition.model.ledger import Status
from ..solving.result import Result
from ..wording import counted, listed, percent
from .plan import FloorPlan, OperatorRound

if TYPE_CHECKING:
    import pandas as pd

_HEAD = {"format": "ucell-layout", "version": 1}


@dataclass(frozen=True, kw_only=True, repr=False)
class Layout:
    """The design in `result` on the floor. Without a design there is no `plan`, and the status is the result's.

    `today` is the plan of today's cells in the same hall, if the plant gives them. `walks` are the stations'.
    """

    result: Result
    plan: FloorPlan | None = None
    today: FloorPlan | None = None
    walks: tuple[OperatorRound, ...] = ()
    assumed: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()
    seconds: float = 0.0
    interrupted: bool = False

    @property
    def status(self) -> Status:
        return self.plan.status if self.plan else "unknown" if self.result.design else self.result.status

    @property
    def cost(self) -> float | None:
        """The travel, in units × metres."""
        return self.plan and self.plan.cost

    @property
    def bound(self) -> float | None:
        return self.plan and self.plan.bound

    @property
    def max_load(self) -> float | None:
        """If walking overruns the cycle: the share of it, in whole per cent, that leaves room for the longest walk."""
        if not any(walk.overruns for walk in self.walks):
            return None
        left = math.floor(100 * (1 - max(walk.walking or 0 for walk in self.walks)))
        return left / 100 if left > 0 else None

    @property
    def warnings(self) -> tuple[str, ...]:
        late = [walk for walk in self.walks if walk.overruns]
        if not late:
            return self.remarks
        numbers = [walk.station for walk in late]
        who = f"operator{'s' * (len(late) > 1)} {listed(numbers)}" if len(late) < 9 else counted(len(late), "operator")
        worst = percent(max(walk.work + (walk.walking or 0) for walk in late))
        remedy = "The longest walk alone fills the cycle: give operators fewer machines, or move parts in batches."
        if self.max_load:
            remedy = f"A max_load of {percent(self.max_load, 0)} would leave room for rounds as long as these."
        return (f"Walking takes {who} past the cycle, to as much as {worst} of it. {remedy}", *self.remarks)

    @property
    def tables(self) -> dict[str, "pd.DataFrame"]:
        """`positions`, `areas`, `aisles`, `walks` and, if there is one, `positions_today`, as DataFrames."""
        import pandas as pd

        def table(columns: str, rows: Any) -> pd.DataFrame:
            return pd.DataFrame(list(rows), columns=columns.split())

        def positions(plan: FloorPlan | None) -> pd.DataFrame:
            rows = ((m.id, m.cell, *m.rectangle, m.fixed) for m in (plan.machines if plan else ()))
            frame = table("machine cell x y length width fixed", rows)
            return frame.assign(cell=frame["cell"].convert_dtypes())  # a shared machine has none

        areas = ((area.name, *area.rectangle, *area.mouth) for area in (self.plan.cells if self.plan else ()))
        walks = ((w.station, w.metres, w.seconds, w.work, w.walking, w.overruns) for w in self.walks)
        return {
            "positions": positions(self.plan),
            "areas": table("name x y length width mouth_x mouth_y", areas),
            "aisles": table("x y length width", self.plan.aisles if self.plan else ()),
            "walks": table("station metres seconds work walking overruns", walks),
        } | ({"positions_today": positions(self.today)} if self.today else {})

    def to_dict(self) -> dict[str, Any]:
        nothing = {"cost": None, "bound": None, "hall": None, "machines": [], "cells": [], "aisles": []}
        return {
            **_HEAD,
            "name": self.result.problem.name,
            "status": self.status,
            "seconds": self.seconds,
            **({"interrupted": True} if self.interrupted else {}),
            **(self.plan.to_dict() if self.plan else nothing),
            "walks": [walk.metres for walk in self.walks],
            "rounds": [
                walk._asdict() | {"machines": [*walk.machines], "overruns": walk.overruns} for walk in self.walks
            ],
            "max_load": self.max_load,
            **({"today": self.today.to_dict()} if self.today else {}),
            "assumed": list(self.assumed),
            "warnings": list(self.warnings),
            "design": self.result.to_dict(),
        }

    def write(self, path: str | PathLike[str]) -> None:
        """Save the plan as .svg, .dxf or .json, or with its design as the report (.html) or the workbook (.xlsx)."""
        from ..report.layouts import write_layout

        write_layout(self, path)

    def _repr_html_(self) -> str:
        from ..report.page import layout_html

        return layout_html(self)

    def __repr__(self) -> str:
        travel = f", travel {self.plan.cost:.6g}" if self.plan else ""
        return f"<Layout of {self.result.problem.name}: {self.status}{travel}>"


@dataclass(frozen=True, kw_only=True)
class FacilityOrder:
    """The answer to a benchmark file. `order` counts from 1: QAPLIB's permutation, or a row from left to right."""

    name: str
    kind: Literal["bays", "row"]
    status: Status
    order: tuple[int, ...]
    exact_cost: Fraction
    exact_bound: Fraction
    seconds: float
    interrupted: bool = False

    @property
    def cost(self) -> float:
        return _plain(self.exact_cost)

    @property
    def bound(self) -> float:
        """Short of a proof, it is rounded down."""
        bound = _plain(self.exact_bound)
        return math.nextafter(bound, 0) if self.status != "optimal" and bound > self.exact_bound else bound

    @property
    def tables(self) -> dict[str, "pd.DataFrame"]:
        import pandas as pd

        columns = ["place", "facility"] if self.kind == "row" else ["i", "p"]
        return {"order": pd.DataFrame(list(enumerate(self.order, 1)), columns=columns)}

    def to_dict(self) -> dict[str, Any]:
        facts = {name: getattr(self, name) for name in ("name", "kind", "status", "seconds", "cost", "bound")}
        return _HEAD | facts | {"order": list(self.order)} | ({"interrupted": True} if self.interrupted else {})


def _plain(number: Fraction) -> float:
    """A whole number stays one, with all its digits."""
    return int(number) if number.denominator == 1 else float(number)
