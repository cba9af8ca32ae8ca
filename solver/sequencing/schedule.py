"""What `sequence` returns."""

from dataclasses import asdict, dataclass
from fractions import Fraction
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...decomposition.model.ledger import Status
from ...instances.model.design import Design
from ..solving.measuring import as_bound
from ..solving.result import Result
from ..wording import counted
from . import levelling
from .period import Period
from .workload import Overload, Workload

if TYPE_CHECKING:
    import pandas as pd


class _OnTheLine(NamedTuple):
    imbalance: Fraction
    loads: NDArray[np.float64]
    backlogs: NDArray[np.float64]
    overload: Overload
    batch_overload: Overload


@dataclass(frozen=True, kw_only=True, repr=False)
class Schedule:
    """One period's products in the order in which to start them.

    `status` and `bound` speak of the `objective`. For a plant, `result` has the design, whose stations are new if
    `rebalanced`. If the plant got no design, `status` is that of `result`, and the sequence is merely level.
    """

    status: Status
    objective: str
    sequence: tuple[str, ...]
    period: Period
    exact_bound: Fraction | None
    seconds: float
    result: Result | None = None
    rebalanced: bool = False
    interrupted: bool = False

    @property
    def design(self) -> Design | None:
        return self.result and self.result.design

    @cached_property
    def exact(self) -> dict[str, Fraction]:
        """`squared`, `maximum` and, with a design, `imbalance`, as fractions."""
        level = {"squared": levelling.squared(self._order), "maximum": levelling.maximum(self._order)}
        return level | ({"imbalance": self._on_the_line.imbalance} if self._on_the_line else {})

    @property
    def squared(self) -> float:
        """The sum of the squares of the units by which each product is ahead or behind, after each unit."""
        return float(self.exact["squared"])

    @property
    def maximum(self) -> float:
        """The most units by which a product is ever ahead or behind."""
        return float(self.exact["maximum"])

    @property
    def imbalance(self) -> float | None:
        """How far the work is from its mean, summed over all stations and cycles."""
        return self._on_the_line and float(self._on_the_line.imbalance)

    @property
    def bound(self) -> float | None:
        """No sequence has less of the objective. Short of a proof, it is rounded down."""
        return as_bound(self.exact_bound, proven=self.status == "optimal")

    @property
    def gap(self) -> float | None:
        if self.exact_bound is None:
            return None
        value = self.exact[self.objective]
        return float(1 - self.exact_bound / value) if value else 0.0

    @property
    def loads(self) -> NDArray[np.float64] | None:
        """The work of each station (a row) in each cycle (a column)."""
        return self._on_the_line and self._on_the_line.loads

    @property
    def backlogs(self) -> NDArray[np.float64] | None:
        """For each station, the most work above the cycle time in any run of cycles."""
        return self._on_the_line and self._on_the_line.backlogs

    @property
    def overload(self) -> Overload | None:
        return self._on_the_line and self._on_the_line.overload

    @property
    def batch_overload(self) -> Overload | None:
        """That of the same stations, if each product's units of the period were made in one batch."""
        return self._on_the_line and self._on_the_line.batch_overload

    @property
    def tables(self) -> dict[str, "pd.DataFrame"]:
        """`sequence`, `mix` and, with a design, `cycle_loads`, as DataFrames by name."""
        import pandas as pd

        period, cycles = self.period, np.arange(1, self.period.length + 1)
        mix = [(name, float(demand), period.units[name]) for name, demand in period.demand.items()]
        tables = {
            "sequence": pd.DataFrame({"position": cycles, "product": self.sequence}),
            "mix": pd.DataFrame(mix, columns=["product", "demand", "units"]).assign(
                made=lambda mix: mix.units * float(period.repeats), error=lambda mix: mix.made - mix.demand
            ),
        }
        if self.result and (loads := self.loads) is not None:
            tables["cycle_loads"] = pd.DataFrame(
                {
                    "station": np.arange(1, len(loads) + 1).repeat(len(cycles)),
                    "cycle": np.tile(cycles, len(loads)),
                    "load": loads.ravel(),
                    "overload": np.maximum(loads.ravel() - float(self.result.problem.cycle_time), 0),
                }
            )
        return tables

    def to_dict(self) -> dict[str, Any]:
        """The sequence file."""
        period = self.period
        document = {
            "format": "ucell-sequence",
            "version": 1,
            **{name: getattr(self, name) for name in ("status", "seconds", "objective", "bound", "gap")},
            "sequence": list(self.sequence),
            **{name: float(value) for name, value in self.exact.items()},
            "period": {
                "units": dict(period.units),
                "repeats": float(period.repeats),
                "error": float(period.error),
                "left_out": list(period.left_out),
            },
            **({"interrupted": True} if self.interrupted else {}),
        }
        if line := self._on_the_line:
            document |= {"overload": asdict(line.overload), "batch_overload": asdict(line.batch_overload)}
        if self.result:
            document |= {"imbalance": self.imbalance, "rebalanced": self.rebalanced, "design": self.result.to_dict()}
        return document

    def write(self, path: str | PathLike[str]) -> None:
        """Save the sequence file (.json), the report (.html) or the workbook (.xlsx)."""
        from ..report.files import write_schedule

        write_schedule(self, path)

    def __repr__(self) -> str:
        value = f", {self.objective} {float(self.exact[self.objective]):.6g}" if self.objective in self.exact else ""
        return f"<Schedule of {counted(len(self.sequence), 'unit')}: {self.status}{value}>"

    @cached_property
    def _order(self) -> levelling.Order:
        number = {product: index for index, product in enumerate(self.period.products)}
        return tuple(number[product] for product in self.sequence)

    @cached_property
    def _on_the_line(self) -> _OnTheLine | None:
        if not (self.result and self.result.preparation and (design := self.design)):
            return None
        workload, order = Workload(self.result.problem, self.result.preparation.lots, self.period), self._order
        in_batches = workload.overload(design, levelling.batches(workload.counts))
        loads, (_, backlogs) = workload.loads(design, order), workload.overloads(design, order)
        return _OnTheLine(
            workload.imbalance(design, order), loads, backlogs, workload.overload(design, order), in_batches
        )
