"""The settings of a plant that have no default."""

from fractions import Fraction

from ...instances.errors import Fault, Faults, InputError
from ...instances.plant import Plant

_REQUIRED = {
    "horizon": "the working time in which the demand is made, in the unit of the operations' times",
    "station_cost": "what one more operator costs over the horizon, in the unit of the transport costs",
}


def required(plant: Plant, name: str) -> Fraction:
    value = getattr(plant.settings, name)
    if value is None:
        remedy = f"Give {_REQUIRED[name]}: in the settings table, or as --{name.replace('_', '-')}."
        raise InputError(Fault(name, "it is not given", remedy))
    return value


def check_required(plant: Plant) -> None:
    """Ask for all that are missing at once."""
    with Faults() as faults:
        for name in _REQUIRED:
            with faults.gather():
                required(plant, name)
