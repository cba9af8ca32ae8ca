"""The settings of a plant that have no default."""

from fractions import Fraction

from ...instances.errors import InputError
from ...instances.model.plant import Plant
from ...instances.model.settings import REQUIRED_SETTINGS, not_given


def required(plant: Plant, name: str) -> Fraction:
    if (value := getattr(plant.settings, name)) is None:
        raise InputError(not_given(name))
    return value


def check_required(plant: Plant) -> None:
    """Ask for all that are missing at once."""
    if missing := [name for name in REQUIRED_SETTINGS if getattr(plant.settings, name) is None]:
        raise InputError(*map(not_given, missing))
