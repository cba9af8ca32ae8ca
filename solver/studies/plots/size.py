"""Time against the size of the instances, or against one of the generator's knobs."""

from collections import defaultdict
from typing import TYPE_CHECKING

from ..formats import to_rows
from ..summary import PROOFS, mean_seconds
from .canvas import add_legend, dress, line_styles, mark_hollow, new_plot
from .series import SHORTEST, Row, check_columns, rows_by_way

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


def plot_time_against_size(table: "DataFrame", size: str = "machines") -> "Figure":
    """For each method, the summary's mean time at each value of a column. A hollow mark has a run with no proof."""
    check_columns(table, size)
    # A run that failed has no measures, and takes the size that another found for its source.
    known = {row["source"]: row[size] for row in to_rows(table) if row[size] is not None}
    figure, axes = new_plot()
    dress(axes, size.replace("_", " "), "mean seconds, with time-outs at the limit")
    lines, unproven = {}, {}
    for (way, rows), style in zip(rows_by_way(table, but_for=size).items(), line_styles(), strict=False):
        at: defaultdict[float, list[Row]] = defaultdict(list)
        for row in rows:
            value = known.get(row["source"]) if row[size] is None and size == "machines" else row[size]
            if isinstance(value, int | float):
                at[value].append(row)
        means = {value: max(mean_seconds(at[value]), SHORTEST) for value in sorted(at)}
        (lines[way],) = axes.plot(list(means), list(means.values()), **style)
        hollow = [point for point in means.items() if any(row["status"] not in PROOFS for row in at[point[0]])]
        unproven |= mark_hollow(axes, hollow, style, "hollow: not all proven")
    if known:
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter("{x:g}")
    axes.locator_params(axis="x", integer=all(isinstance(value, int) for value in known.values()))
    add_legend(figure, lines | unproven)
    return figure
