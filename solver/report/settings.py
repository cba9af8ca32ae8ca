"""The values that a result rests on, and which of them were defaults."""

from dataclasses import dataclass
from fractions import Fraction

from ..result import Result
from .wording import number

_LABELS = {
    "horizon": "Horizon",
    "cycle_time": "Cycle time",
    "station_cost": "Cost of each extra operator",
    "min_cells": "Fewest cells",
    "max_cells": "Most cells",
    "min_cell_size": "Fewest machines in a cell",
    "max_cell_size": "Most machines in a cell",
    "max_stations": "Most operators",
    "max_cells_per_station": "Most cells for one operator",
    "max_shared_stations_per_cell": "Most shared operators in a cell",
    "transport": "How transport is counted",
    "cycles": "Remedy for routings that loop",
    "cell_rule": "Rule for limits left out",
    "time_unit": "Unit of time",
}


@dataclass(frozen=True)
class Setting:
    name: str
    label: str
    value: Fraction | int | str
    default: bool

    @property
    def shown(self) -> str:
        return self.value if isinstance(self.value, str) else number(self.value)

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
        values |= {"cycle_time": problem.cycle_time, "station_cost": problem.station_cost, **vars(problem.limits)}
    return [
        Setting(name, label, values[name], name in defaults)
        for name, label in _LABELS.items()
        if values.get(name) is not None
    ]
