"""What `solve` returns."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from os import PathLike
from typing import TYPE_CHECKING, Any

from ...decomposition.model.ledger import Progress, Status
from ...instances.formats.problem_file import problem_json
from ...instances.model.audit import transport_cost
from ...instances.model.design import Design
from ...instances.model.problem import Problem
from ..stages.measures import form_families, grouping_measures, line_measures, parts_moved, total_imbalance
from ..stages.preparation import Backflow, Preparation
from ..wording import counted, gap_percent
from .measuring import Measured, as_bound, measures_document, name_extensions, summed_measures
from .today import Today, over_campaigns

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(Measured):
    """A verdict on a problem, with the best design found and a proven lower bound.

    A plant has its stages 1-3 in `preparation`, and in `families` the ids of the lots of each cell. `metrics` has
    `transport_cost`, `extra_stations`, `line_efficiency` and `smoothness`, and for a plant also `grouping_efficacy`,
    `group_capability`, `exceptional_elements`, `voids`, `total_imbalance` and `parts_moved`. It is empty without
    a design.

    If the plant says where its machines stand, and no start was given, `today` has that layout and what it costs.

    A plant that was split has one result in `campaigns` for each campaign, and no design of its own. Its cost and
    bound are the sums of theirs. It is `infeasible` if any of them is, else `unknown` if any is, else `optimal` if
    all are, else `feasible`.
    """

    problem: Problem
    status: Status
    design: Design | None
    exact_cost: Fraction | None
    exact_bound: Fraction | None
    seconds: float
    method: str
    engine: str | None
    reason: str | None = None
    interrupted: bool = False
    statistics: dict[str, int] = field(default_factory=dict)
    history: tuple[Progress, ...] = ()
    remarks: tuple[str, ...] = ()
    preparation: Preparation | None = None
    families: tuple[tuple[str, ...], ...] = ()
    metrics: dict[str, float] = field(default_factory=dict)
    campaigns: tuple["Result", ...] = ()
    today: Today | None = None

    @property
    def cost(self) -> float | None:
        return None if self.exact_cost is None else float(self.exact_cost)

    @property
    def bound(self) -> float | None:
        """A lower bound on the cost of every design. Short of a proof, it is rounded down."""
        return as_bound(self.exact_bound, proven=self.status == "optimal")

    @property
    def gap(self) -> float | None:
        """(cost - bound) / cost: the most that a better design could save."""
        if self.exact_cost is None or self.exact_bound is None:
            return None
        return float(1 - self.exact_bound / self.exact_cost) if self.exact_cost else 0.0

    @property
    def backflow(self) -> tuple[Backflow, ...]:
        """The arcs of a plant that run against the flow."""
        return self.preparation.backflow if self.preparation else ()

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was assumed or changed on the way to the problem."""
        return (self.preparation or self.problem).warnings

    @property
    def routing_note(self) -> str | None:
        """That a search's verdict holds only for the levelled routes, where there could be others."""
        plant = self.preparation
        if not plant or plant.is_free or not plant.has_choice or self.method == "given":
            return None
        also = "" if plant.plant.settings.cycles in (None, "backflow") else " and --cycles backflow"
        how = f"To choose those too, add --routing free{also}."
        return f"This holds for the levelled routes over identical machines. {how}"

    @property
    def defaults(self) -> dict[str, Fraction | int | str]:
        """The value that each setting took which a plant left out."""
        return dict(self.preparation.defaults) if self.preparation else {}

    @property
    def tables(self) -> dict[str, "pd.DataFrame"]:
        """The design, and for a plant its stages, as DataFrames by name."""
        from .frames import result_tables

        return result_tables(self)

    def measured(self) -> "Result":
        """This result with Stage 5 done: the families and the metrics of its design."""
        problem, design = self.problem, self.design
        if design is None:
            return self
        metrics = {
            "transport_cost": float(transport_cost(problem, design)),
            "extra_stations": len(design.stations) - problem.fewest_stations,
            **line_measures(problem, design),
        }
        if self.preparation is None:
            return replace(self, metrics=metrics)
        lots = self.preparation.lots
        families = form_families(lots, design.cells)
        metrics |= grouping_measures(lots, design.cells, families) | {"total_imbalance": total_imbalance(lots, design)}
        metrics["parts_moved"] = float(parts_moved(lots, design.cells))
        return replace(self, metrics=metrics, families=families)

    def to_dict(self) -> dict[str, Any]:
        """The design file."""
        design = self.design or Design(())
        optional = {
            "reason": self.reason,
            "interrupted": self.interrupted,
            "warnings": list(self.warnings),
            "currency": self.preparation and self.preparation.plant.settings.currency,
            "start": self.today and self.today.to_dict(self.exact_cost),
            "routing_note": self.routing_note,
            "problem": self.preparation and self.preparation.is_free and json.loads(problem_json(self.problem)),
            "metrics": dict(self.metrics),
            "families": [list(family) for family in self.families],
            "campaigns": [
                {**campaign.to_dict(), "products": list(campaign.preparation.products if campaign.preparation else ())}
                for campaign in self.campaigns
            ],
        }
        return {
            "format": "ucell-design",
            "version": 1,
            "name": self.problem.name,
            "status": self.status,
            "cost": self.cost,
            "bound": self.bound,
            "gap": self.gap,
            "seconds": self.seconds,
            "engine": self.engine,
            "method": self.method,
            "cells": [list(cell) for cell in design.cells],
            "stations": [{"front": list(s.front), "back": list(s.back)} for s in design.stations],
            **{key: value for key, value in optional.items() if value},
            **(self.preparation.to_dict() if self.preparation else {}),
            "statistics": dict(self.statistics),
            **measures_document(self, self.history, Progress(self.seconds, self.cost, self.bound)),
        }

    def write(self, path: str | PathLike[str]) -> None:
        """Save the design file (.json), the report (.html) or the workbook (.xlsx)."""
        from ..report import write

        write(self, path)

    def _repr_html_(self) -> str:
        from ..report import notebook_html

        return notebook_html(self)

    def __repr__(self) -> str:
        facts = [self.status]
        if self.cost is not None:
            facts.append(f"cost {self.cost:.6g}")
        if self.status == "feasible" and self.gap is not None:
            facts.append(f"gap {gap_percent(self.gap)}")
        if self.design:
            facts += [counted(len(self.design.cells), "cell"), counted(len(self.design.stations), "station")]
        if self.campaigns:
            facts.append(counted(len(self.campaigns), "campaign"))
        if self.rests_on:
            facts.append(f"with your {name_extensions(self.rests_on)}")
        return f"<Result of {self.problem.name}: {', '.join(facts)}>"


def of_campaigns(preparation: Preparation, campaigns: Sequence[Result]) -> Result:
    """The result of a plant that was split."""
    worst_first: tuple[Status, ...] = ("infeasible", "unknown", "feasible", "optimal")
    number, worst = min(enumerate(campaigns, 1), key=lambda pair: worst_first.index(pair[1].status))
    today = [campaign.today for campaign in campaigns if campaign.today]
    statistics: Counter[str] = Counter()
    for campaign in campaigns:
        statistics.update(campaign.statistics)
    return Result(
        problem=preparation.whole,
        status=worst.status,
        design=None,
        exact_cost=_total([campaign.exact_cost for campaign in campaigns]),
        exact_bound=_total([campaign.exact_bound for campaign in campaigns]),
        seconds=sum(campaign.seconds for campaign in campaigns),
        method=worst.method,
        engine=next((campaign.engine for campaign in campaigns if campaign.engine), None),
        reason=f"in campaign {number}, {worst.reason}" if worst.reason and not worst.design else None,
        statistics=dict(statistics),
        remarks=tuple(dict.fromkeys(remark for campaign in campaigns for remark in campaign.remarks)),
        preparation=preparation,
        campaigns=tuple(campaigns),
        today=over_campaigns(today) if len(today) == len(campaigns) else None,
        **summed_measures(campaigns),
    )


def _total(values: Sequence[Fraction | None]) -> Fraction | None:
    known = [value for value in values if value is not None]
    return sum(known, Fraction(0)) if len(known) == len(values) else None
