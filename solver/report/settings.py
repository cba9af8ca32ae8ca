"""The values that a result rests on, and which of them were defaults."""

from dataclasses import dataclass
from fractions import Fraction

from ..solving.result import Result
from ..wording import number

_PHRASES = {
    "horizon": "a horizon of {}",
    "cycle_time": "a cycle time of {}",
    "station_cost": "a cost of {} for each extra operator",
    "min_cells": "at least {} cell{s}",
    "max_cells": "at most {} cell{s}",
    "min_cell_size": "at least {} machine{s} in a cell",
    "max_cell_size": "at most {} machine{s} in a cell",
    "max_stations": "at most {} operator{s}",
    "max_cells_per_station": "at most {} cell{s} for an operator",
    "max_shared_stations_per_cell": "at most {} shared operator{s} in a cell",
    "transport": "transport counted by {}",
    "cycles": "“{}” as the remedy for routings that loop",
    "setups": "“{}” as the rule for set-ups",
    "max_load": "a load of at most {} of the cycle",
    "sharing": "“{}” as the rule for sharing operators",
    "cell_rule": "the {} rule for limits left out",
    "time_unit": "times in {}",
}


@dataclass(frozen=True)
class Setting:
    name: str
    value: Fraction | int | str
    default: bool

    @property
    def shown(self) -> str:
        return self.value if isinstance(self.value, str) else number(self.value)

    @property
    def phrase(self) -> str:
        return _PHRASES[self.name].format(self.shown, s="" if self.value == 1 else "s")

    @property
    def source(self) -> str:
        return "default" if self.default else "given"


def chosen_settings(result: Result) -> list[Setting]:
    problem, preparation = result.problem, result.preparation
    if result.status == "unknown" and result.bound is None and not preparation:
        return []  # the run may have ended before its plant became a problem, which is then only a stand-in
    defaults = preparation.defaults if preparation else problem.defaults
    values = {**(vars(preparation.plant.settings) if preparation else {}), **defaults}
    if not result.campaigns:  # each campaign has its own
        cycle_time = preparation.full_cycle_time if preparation else problem.cycle_time
        values |= {"cycle_time": cycle_time, "station_cost": problem.station_cost, **vars(problem.limits)}
    values["sharing"] = None if problem.sharing == "any" else problem.sharing
    return [Setting(name, values[name], name in defaults) for name in _PHRASES if values.get(name) is not None]
