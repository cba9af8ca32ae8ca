"""Plots of a table of results. Each returns a matplotlib figure, and needs no display."""

from .performance import plot_performance_profile
from .setting import plot_against_setting
from .solved import plot_solved_over_time

__all__ = ["plot_against_setting", "plot_performance_profile", "plot_solved_over_time"]
