"""Comparing the horizon with the period that the header of the demands names."""

from fractions import Fraction

from ...instances.errors import quote
from ...instances.model.numbers import show_number
from ...instances.model.plant import Plant

_HOURS_IN = {"seconds": Fraction(1, 3600), "minutes": Fraction(1, 60), "hours": 1, "days": 24}
# From one short shift upwards. A week of 160 hours is more often a month, so it gets the warning too.
_USUAL_HOURS = {
    "per year": (1200, 8784),
    "per month": (125, 744),
    "per week": (30, 144),
    "per day": (6, 24),
    "per shift": (6, 12),
}


def horizon_warnings(plant: Plant) -> tuple[str, ...]:
    """A demand is never scaled, so a year's demand in a month's horizon calls for twelve times the machines."""
    horizon, unit = plant.settings.horizon, plant.settings.time_unit or plant.reading.time_unit
    demands = (each for table in plant.reading.tables for each in table.columns if each.column == "demand")
    demand = next((each for each in demands if each.unit in _USUAL_HOURS), None)
    if horizon is None or demand is None or demand.unit is None:
        return ()
    least, most = _USUAL_HOURS[demand.unit]
    if unit in _HOURS_IN and least <= horizon * _HOURS_IN[unit] <= most:
        return ()
    length = f"{show_number(horizon)} {unit or ''}".strip()
    warning = (
        f"{quote(demand.header)} is not scaled: all of it is made within the horizon of {length}. "
        f"If that is not the working time {demand.unit}, change the horizon or the demands."
    )
    return (warning if unit else f"{warning} With a time_unit, the two are compared.",)
