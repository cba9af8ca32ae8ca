"""The stages around the search: 1 to 3 turn a plant into a problem, and 5 turns a design into families."""

from .lots import Lot
from .preparation import Backflow, MachineCount, Preparation, Remedy

__all__ = ["Backflow", "Lot", "MachineCount", "Preparation", "Remedy"]
