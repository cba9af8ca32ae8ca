"""Today's layout, as a result holds it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from ...instances.model.design import Design
from .moves import Move, comparison


@dataclass(frozen=True, kw_only=True)
class Today:
    """The cells in which a plant's machines stand now, measured like a design.

    `design` has them in the order of `names`, with the fewest stations that were found. If none were, it has no
    stations and there is no `cost`. `faults` are the rules that it breaks, and `moves` lead from it to the result.
    A plant in campaigns has the sums here, and the cells and stations in each campaign's result.
    """

    names: tuple[str, ...]
    design: Design
    cost: Fraction | None
    transport_cost: Fraction
    parts_moved: Fraction
    faults: tuple[str, ...] = ()
    moves: tuple[Move, ...] = ()
    remarks: tuple[str, ...] = ()

    def to_dict(self, new_cost: Fraction | None) -> dict[str, Any]:
        """What a design file holds under `start`."""
        return comparison(self.cost, new_cost, self.faults, self.moves, self.remarks) | {
            "names": list(self.names),
            "cells": [list(cell) for cell in self.design.cells],
            "operators": len(self.design.stations) or None,
            "transport_cost": float(self.transport_cost),
            "parts_moved": float(self.parts_moved),
        }


def over_campaigns(parts: Sequence[Today]) -> Today:
    costs, numbered = [part.cost for part in parts if part.cost is not None], list(enumerate(parts, 1))
    return Today(
        names=(),
        design=Design(()),
        cost=sum(costs, Fraction(0)) if len(costs) == len(parts) else None,
        transport_cost=sum((part.transport_cost for part in parts), Fraction(0)),
        parts_moved=sum((part.parts_moved for part in parts), Fraction(0)),
        faults=tuple(f"in campaign {number}, {fault}" for number, part in numbered for fault in part.faults),
        moves=tuple(replace(move, campaign=number) for number, part in numbered for move in part.moves),
        remarks=tuple(f"Campaign {number}: {text}" for number, part in numbered for text in part.remarks),
    )
