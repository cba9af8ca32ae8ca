"""Many runs at once: comparisons of methods and sweeps of settings, with their tables and plots."""

from .comparing import compare
from .contradictions import ContradictionError
from .formats import write_table
from .plots import plot_against_setting, plot_performance_profile, plot_solved_over_time
from .sweeping import sweep

__all__ = [
    "ContradictionError",
    "compare",
    "plot_against_setting",
    "plot_performance_profile",
    "plot_solved_over_time",
    "sweep",
    "write_table",
]
