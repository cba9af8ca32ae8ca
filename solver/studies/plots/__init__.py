"""Plots of results. Each returns a matplotlib figure, and needs no display."""

from .gaps import plot_gap_profile
from .history import plot_cost_and_bound
from .performance import plot_performance_profile
from .setting import plot_against_setting
from .size import plot_time_against_size
from .solved import plot_solved_over_time

__all__ = [
    "plot_against_setting",
    "plot_cost_and_bound",
    "plot_gap_profile",
    "plot_performance_profile",
    "plot_solved_over_time",
    "plot_time_against_size",
]
