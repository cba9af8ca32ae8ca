"""What goes in: plants, problems and designs, and their files."""

from .design import Design, Station
from .errors import InputError
from .generator import generate, generate_plant
from .plant import Plant
from .problem import Limits, Machine, Problem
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
