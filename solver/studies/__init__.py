"""Many runs at once: comparisons of methods and sweeps of settings, with their tables and plots."""

from .comparing import compare
from .contradictions import ContradictionError
from .formats import write_table
from .plots import (
    plot_against_setting,
    plot_cost_and_bound,
    plot_gap_profile,
    plot_performance_profile,
    plot_solved_over_time,
    plot_time_against_size,
)
from .summary import summarise
from .sweeping import sweep
from .verifying import Verification, verify

__all__ = [
    "ContradictionError",
    "Verification",
    "compare",
    "plot_against_setting",
    "plot_cost_and_bound",
    "plot_gap_profile",
    "plot_performance_profile",
    "plot_solved_over_time",
    "plot_time_against_size",
    "summarise",
    "sweep",
    "verify",
    "write_table",
]
