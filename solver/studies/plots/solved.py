"""Instances solved over time."""

import math
from typing import TYPE_CHECKING

from .canvas import add_legend, dress, new_plot
from .series import times_to_proof
from .steps import draw_counts

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


def plot_solved_over_time(table: "DataFrame") -> "Figure":
    """For each method, how many instances it proves optimal or infeasible within a time for each."""
    times = times_to_proof(table)
    count = len({instance for seconds in times.values() for instance in seconds})
    proofs = {way: [time for time in seconds.values() if time < math.inf] for way, seconds in times.items()}
    every = [time for seconds in proofs.values() for time in seconds] or [1.0]
    longest = max([*every, *table["seconds"].dropna()])
    figure, axes = new_plot()
    dress(axes, "seconds for each instance", f"instances proven, of {count}")
    add_legend(figure, draw_counts(axes, proofs, min(every) / 1.5, 1.1 * longest, each=1))
    axes.set_ylim(-0.03 * max(1, count), 1.03 * max(1, count))
    axes.locator_params(axis="y", integer=True)
    return figure
