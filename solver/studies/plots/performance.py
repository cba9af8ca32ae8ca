"""The performance profile of Dolan and Moré."""

import math
from typing import TYPE_CHECKING

from .canvas import add_legend, dress, new_plot
from .series import times_to_proof
from .steps import draw_counts

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


def plot_performance_profile(table: "DataFrame") -> "Figure":
    """For each method, the share of the instances that it proves within a factor of the fastest method's time."""
    times = times_to_proof(table)
    instances = {instance for seconds in times.values() for instance in seconds}
    best = {instance: min(seconds.get(instance, math.inf) for seconds in times.values()) for instance in instances}
    ratios = {
        way: [time / best[instance] for instance, time in seconds.items() if time < math.inf]
        for way, seconds in times.items()
    }
    figure, axes = new_plot()
    dress(axes, "time to proof, as a multiple of the fastest method's", "share of instances proven")
    largest = max((ratio for proven in ratios.values() for ratio in proven), default=1)
    add_legend(figure, draw_counts(axes, ratios, 1, max(2, 1.5 * largest), each=1 / max(1, len(instances))))
    axes.set_ylim(-0.03, 1.03)
    axes.yaxis.set_major_formatter("{x:.0%}")
    return figure
