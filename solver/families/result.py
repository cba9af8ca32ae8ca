"""What `families` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any

from ...decomposition.model.ledger import Status
from ...instances.model.design import Design
from ...instances.model.groups import Groups
from ..wording import counted
from .files import save
from .grouping import Blocks, Incidence, inside_and_voids
from .reordered import Reordered

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True, repr=False)
class Families:
    """The best grouping that was found: `cells` of machines and, in the same order, their `families` of products.

    No grouping that keeps the rules has an efficacy above `bound`, and the status is `optimal` only if the two are
    exactly equal. A product that Stage 1 splits counts as one product for each of its lots.
    """

    incidence: Incidence
    status: Status
    cells: Groups = ()
    families: Groups = ()
    exact_efficacy: Fraction | None = None
    exact_bound: Fraction | None = None
    seconds: float = 0.0
    engine: str | None = None
    reason: str | None = None
    interrupted: bool = False
    statistics: Mapping[str, int] = field(default_factory=dict)

    @property
    def efficacy(self) -> float | None:
        return None if self.exact_efficacy is None else float(self.exact_efficacy)

    @property
    def bound(self) -> float | None:
        return None if self.exact_bound is None else float(self.exact_bound)

    @property
    def gap(self) -> float | None:
        """How far the bound is above the efficacy, as a share of that."""
        if self.status == "optimal":
            return 0.0
        return float(self.exact_bound / self.exact_efficacy - 1) if self.exact_bound and self.exact_efficacy else None

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.incidence.warnings

    @property
    def design(self) -> Design | None:
        """The cells, without stations: for `check`, or as the start of `solve`."""
        return Design(self.cells) if self.cells else None

    @cached_property
    def metrics(self) -> dict[str, float]:
        """The ones of the matrix, those outside the blocks, the zeros inside, and the two measures that follow."""
        if self.efficacy is None:
            return {}
        ones, (inside, voids) = self.incidence.ones, inside_and_voids(self.incidence, Blocks(self.cells, self.families))
        counts = {"ones": ones, "exceptional_elements": ones - inside, "voids": voids}
        return {"grouping_efficacy": self.efficacy, "group_capability": inside / ones, **counts}

    @property
    def tables(self) -> dict[str, "pd.DataFrame"]:
        """The `cells`, the `families`, the reordered `matrix` and the `metrics`, as DataFrames by name."""
        import pandas as pd

        shown = reordered(self)
        tables = {name: pd.DataFrame(rows, columns=header) for name, (header, rows) in shown.listings().items()}
        machines, products = pd.Index(shown.machines, name="machine"), pd.Index(shown.products, name="product")
        return tables | {
            "matrix": pd.DataFrame(shown.ones.astype("int8"), machines, products),
            "metrics": pd.DataFrame(list(self.metrics.items()), columns=["metric", "value"]),
        }

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        exact = {"exact_efficacy": self.exact_efficacy, "exact_bound": self.exact_bound}
        return {
            "format": "ucell-families",
            "version": 1,
            "name": self.incidence.name,
            "status": self.status,
            "efficacy": self.efficacy,
            "bound": self.bound,
            **{name: None if value is None else str(value) for name, value in exact.items()},
            "gap": self.gap,
            "cells": [list(cell) for cell in self.cells],
            "families": [list(family) for family in self.families],
            "design": {"cells": [list(cell) for cell in self.cells]} if self.cells else {"status": self.status},
            "split": dict(self.incidence.split),
            "metrics": self.metrics,
            "seconds": self.seconds,
            "engine": self.engine,
            "reason": self.reason,
            "interrupted": self.interrupted,
            "statistics": dict(self.statistics),
            "warnings": list(self.warnings),
        }

    def write(self, path: str | PathLike[str]) -> None:
        """Save the grouping (.json), its tables (.xlsx), or a picture of the reordered matrix (.svg, .png, .pdf)."""
        save(path, self.to_dict(), reordered(self))

    def __repr__(self) -> str:
        found = f", efficacy {self.efficacy:.4f}, {counted(len(self.cells), 'cell')}" if self.cells else ""
        return f"<Families of {self.incidence.name}: {self.status}{found}>"


def reordered(result: Families) -> Reordered:
    return Reordered(result.incidence, Blocks(result.cells, result.families))
