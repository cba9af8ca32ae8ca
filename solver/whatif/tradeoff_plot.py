"""The plot of a trade-off."""

from typing import TYPE_CHECKING

from ..solving.figures import literal
from ..wording import number

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from .trading import Tradeoff

_INK, _PALE = "#1f3a5f", "#8a94a0"
_MOST_LABELS = 14


def plot(curve: "Tradeoff") -> "Figure":
    """Transport against operators. A proven point is filled; an open one has a line down to its bound."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    figure = Figure(figsize=(7, 4.2), layout="constrained")
    axes = figure.add_subplot()
    _draw_designs(axes, curve)
    _draw_gaps_in_the_curve(axes, curve)
    axes.set_title(f"{literal(curve.problem.name[:50])}: what each operator saves", loc="left")
    axes.set(xlabel="Operators", ylabel="Least transport cost")
    if curve.points:
        axes.set_xlim(curve.points[0].operators - 0.5, curve.points[-1].operators + 0.5)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.margins(y=0.18)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", alpha=0.25)
    if curve.points:
        figure.legend(loc="outside lower center", ncols=5, frameon=False, fontsize=9)
    return figure


def _draw_designs(axes: "Axes", curve: "Tradeoff") -> None:
    found = [
        (p.operators, float(p.transport), float(p.bound or 0), p.proven)
        for p in curve.points
        if p.transport is not None
    ]
    if not found:
        axes.set_yticks([])
        return
    operators, transport, _, _ = zip(*found, strict=True)
    axes.plot(operators, transport, color=_PALE, linewidth=1)
    if curve.levels_off and operators[-1] < curve.problem.limits.max_stations:
        axes.hlines(transport[-1], operators[-1], operators[-1] + 0.5, color=_PALE, linewidth=1)
    if proven := [(x, y) for x, y, _, is_proven in found if is_proven]:
        axes.plot(*zip(*proven, strict=True), "o", color=_INK, label="proven")
    if unproven := [(x, y, bound) for x, y, bound, is_proven in found if not is_proven]:
        xs, ys, bounds = zip(*unproven, strict=True)
        axes.vlines(xs, bounds, ys, color=_PALE, linestyles="dotted")
        axes.plot(xs, ys, "o", color=_INK, markerfacecolor="white", label="not proven")
        axes.plot(xs, bounds, "_", color=_INK, markersize=9, label="lower bound")
    if len(found) <= _MOST_LABELS:
        for x, y, _, _ in found:
            axes.annotate(number(y), (x, y), xytext=(5, 6), textcoords="offset points", fontsize=9)


def _draw_gaps_in_the_curve(axes: "Axes", curve: "Tradeoff") -> None:
    """Numbers of operators without a design are marked along the top, since they have no height."""
    for status, marker, label in (("infeasible", "x", "proven impossible"), ("unknown", "$?$", "no design found")):
        if xs := [point.operators for point in curve.points if point.status == status]:
            top = axes.get_xaxis_transform()
            axes.plot(xs, [0.95] * len(xs), marker=marker, linestyle="", color=_INK, transform=top, label=label)
