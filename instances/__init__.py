"""What goes in: plants, problems and designs, and their files."""

from .errors import InputError
from .examples.generator import generate, generate_plant
from .model.design import Design, Station
from .model.limits import Limits
from .model.machine import Machine
from .model.plant import Plant
from .model.problem import Problem
from .reading import read, read_design, with_settings

__all__ = [
    "Design",
    "InputError",
    "Limits",
    "Machine",
    "Plant",
    "Problem",
    "Station",
    "generate",
    "generate_plant",
    "read",
    "read_design",
    "with_settings",
]
