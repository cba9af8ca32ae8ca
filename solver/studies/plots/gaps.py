"""The profile of final gaps, which tells apart the methods that prove little."""

from typing import TYPE_CHECKING

from ..summary import final_gap
from .canvas import add_legend, dress, line_styles, new_plot
from .series import rows_by_way

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

_TICKS = (0, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1)


def plot_gap_profile(table: "DataFrame") -> "Figure":
    """For each method, the share of its runs that end within a gap. A run with no design or proof is within none."""
    figure, axes = new_plot()
    dress(axes, "final gap", "share of runs within it")
    lines = {}
    for (way, rows), style in zip(rows_by_way(table).items(), line_styles(), strict=False):
        gaps = sorted(final_gap(row) for row in rows if row["status"] in ("optimal", "infeasible", "feasible"))
        shares = [count / len(rows) for count in (gaps.count(0), *range(gaps.count(0) + 1, len(gaps) + 1), len(gaps))]
        (lines[way],) = axes.step(
            [0, *filter(None, gaps), 1], shares, where="post", markevery=[0], clip_on=False, **style
        )
    axes.set_xscale("symlog", linthresh=0.01, linscale=0.5)
    axes.set_xticks(_TICKS, [f"{100 * tick:g}%" for tick in _TICKS])
    axes.set(xlim=(0, 1), ylim=(-0.03, 1.03))
    axes.yaxis.set_major_formatter("{x:.0%}")
    add_legend(figure, lines)
    return figure
