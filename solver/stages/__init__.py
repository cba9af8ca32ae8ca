"""The stages around the search: 1 to 3 turn a plant into a problem, and 5 turns a design into families."""

from .graph import combine_routings
from .machines import assign_machines
from .measures import form_families, grouping_measures, line_measures, total_imbalance
from .parameters import set_parameters
from .pipeline import prepare

__all__ = [
    "assign_machines",
    "combine_routings",
    "form_families",
    "grouping_measures",
    "line_measures",
    "prepare",
    "set_parameters",
    "total_imbalance",
]
