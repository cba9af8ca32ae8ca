"""The input of Eqs. 7-18, in exact numbers."""

import math
from dataclasses import dataclass, field, fields
from fractions import Fraction
from functools import cached_property
from os import PathLike
from typing import Any, Literal, cast

from .limits import Limits, bent_by_groups
from .machine import Machine
from .settings import LEAST_LIMITS, Settings
from .validation import checked_fields


@dataclass(frozen=True, kw_only=True)
class Problem:
    """Machines to group into cells and to balance along a U. Making one checks it, as a problem file is checked.

    Numbers may be given as integers, floats (0.1 means one tenth) or text ("1/30"), and tuples as lists. `machines`
    may be a dict of times by id. `limits` may be a dict of some limits: the others follow from those, and `defaults`
    has them. `together` and `apart` may name types. What is stored is always as annotated, with ids only.
    With `sharing="linked"`, any two cells that one station serves must have transport between them.
    """

    machines: tuple[Machine, ...]
    cycle_time: Fraction
    station_cost: Fraction
    limits: Limits = field(default_factory=lambda: cast(Limits, {}))
    precedence: tuple[tuple[str, str], ...] = ()
    transport: tuple[tuple[str, str, Fraction], ...] = ()
    together: tuple[tuple[str, ...], ...] = ()
    apart: tuple[tuple[str, ...], ...] = ()
    sharing: Literal["any", "linked"] = "any"
    name: str = "problem"
    chosen_limits: Settings = field(init=False, compare=False, repr=False)
    chosen_groups: Settings = field(init=False, compare=False, repr=False)  # as named, perhaps by type

    def __post_init__(self) -> None:
        vars(self).update(checked_fields(vars(self)))

    @property
    def defaults(self) -> dict[str, int]:
        """The value of each limit that was left out."""
        return {name: getattr(self.limits, name) for name in LEAST_LIMITS if getattr(self.chosen_limits, name) is None}

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """What a reader of its results must know: the limits that `together` and `apart` have moved."""
        return bent_by_groups(self.chosen_limits, self.limits, list(self.times.values()))

    def as_given(self) -> dict[str, Any]:
        """The arguments that make it again, before limits were completed and types were turned into ids."""
        given = {each.name: getattr(self, each.name) for each in fields(self) if each.init}
        groups = self.chosen_groups
        return given | {"limits": self.chosen_limits, "together": groups.together, "apart": groups.apart}

    @cached_property
    def times(self) -> dict[str, Fraction]:
        """Each machine's time, by its id."""
        return {machine.id: machine.time for machine in self.machines}

    @cached_property
    def work(self) -> Fraction:
        """The time of all machines together."""
        return sum(self.times.values(), Fraction(0))

    @cached_property
    def fewest_stations(self) -> int:
        """The stations that the work alone needs. Only those beyond them are charged."""
        return math.ceil(self.work / self.cycle_time)

    def write(self, path: str | PathLike[str]) -> None:
        """Save the problem file, which `read` turns back into an equal problem."""
        from ..formats.problem_file import write_problem

        write_problem(self, path)
