"""Group machines into cells, balance operators along U-shaped lines, and prove how good the design is.

>>> import ucell
>>> ucell.solve(ucell.read("rack")).status
'optimal'
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .instances import Design, InputError, Limits, Machine, Plant, Problem, Station, read, read_design
    from .solver import Interrupted, Progress, Result, layout, propose, sequence, solve
    from .solver.families import families

    __version__: str

__all__ = [
    "Design",
    "InputError",
    "Interrupted",
    "Limits",
    "Machine",
    "Plant",
    "Problem",
    "Progress",
    "Result",
    "Station",
    "families",
    "layout",
    "propose",
    "read",
    "read_design",
    "sequence",
    "solve",
]

_PACKAGES = ("instances", "decomposition", "solver")

if not TYPE_CHECKING:  # which would take any misspelt name for a good one

    def __getattr__(name: str) -> object:
        """Each name is imported when it is first used, so that `ucell --help` loads none of them."""
        if name == "__version__":
            return import_module("importlib.metadata").version(__name__)
        if name in _PACKAGES:
            return import_module(f"{__name__}.{name}")
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        if name == "families":  # in `solver`, that is the name of its room
            return import_module(f"{__name__}.solver.families").families
        instances = import_module(f"{__name__}.instances")
        return getattr(instances if name in instances.__all__ else import_module(f"{__name__}.solver"), name)


def __dir__() -> list[str]:
    return [*__all__, *_PACKAGES, "__version__"]
