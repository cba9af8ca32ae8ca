"""What a study's plots share: their look and their legend."""

import itertools
import math
import textwrap
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from ...solving.figures import literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's colours. Each line also has its own dashes and marker, for print and for colour-blind readers.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_DASHES = ("-", "--", "-.", ":")
_MARKERS = (("o", 9), ("s", 5.5), ("D", 4), ("^", 6), ("v", 5))  # with sizes that let one show behind another
_LONGEST_LEGEND = 20


def new_plot() -> tuple["Figure", "Axes"]:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7.2, 4), layout="constrained")
    return figure, figure.add_subplot()


def new_panels(titles: list[str]) -> tuple["Figure", list["Axes"]]:
    """A small plot under each title, in a grid that is about square."""
    from matplotlib.figure import Figure

    columns = math.ceil(math.sqrt(len(titles)))
    rows = math.ceil(len(titles) / columns)
    figure = Figure(figsize=(3 * columns + 2, 2.6 * rows), layout="constrained")
    panels = [figure.add_subplot(rows, columns, number) for number in range(1, len(titles) + 1)]
    for axes, title in zip(panels, titles, strict=True):
        axes.set_title(literal(title if len(title) <= 32 else f"…{title[-31:]}"), fontsize="medium")
    return figure, panels


def dress(axes: "Axes", across: str, up: str) -> None:
    axes.set(xlabel=literal(across), ylabel=literal(up))
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="0.92")
    axes.set_axisbelow(True)


def line_styles() -> Iterator[dict[str, Any]]:
    for colour, dashes, (marker, size) in zip(*map(itertools.cycle, (_COLOURS, _DASHES, _MARKERS)), strict=True):
        yield {"color": colour, "linestyle": dashes, "marker": marker, "markersize": size}


def mark_hollow(axes: "Axes", points: list[tuple[float, float]], style: dict[str, Any], meaning: str) -> dict[str, Any]:
    """Draw hollow marks over those of a line. Returns their entry in the legend, if there are any."""
    if not points:
        return {}
    marks: dict[str, Any] = style | {"linestyle": "none", "markerfacecolor": "white"}
    axes.plot(*zip(*points, strict=True), **marks)
    marks.update(color="0.4", marker="o")
    return {meaning: axes.plot([], [], **marks)[0]}


def add_legend(figure: "Figure", lines: dict[str, Any]) -> None:
    """Name the lines beside the plot, unless they are too many to tell apart."""
    if 0 < len(lines) <= _LONGEST_LEGEND:
        # The space keeps matplotlib from hiding a name that starts with an underscore.
        names = [textwrap.indent(textwrap.fill(literal(name), 36, max_lines=3), " ") for name in lines]
        figure.legend(list(lines.values()), names, loc="outside right upper", frameon=False, fontsize="small")


def use_log_scale(axes: "Axes", least: float, most: float, *, narrow: bool = False) -> None:
    """A logarithmic horizontal axis, labelled in plain numbers."""
    from matplotlib.ticker import LogLocator

    axes.set(xscale="log", xlim=(least, most))
    steps = (1, 1.5, 2, 3, 5, 7) if most < 12 * least else (1, 2, 5) if most < 1000 * least else (1,)
    if narrow:
        steps = (1, 2, 5) if most < 30 * least else (1,)
    axes.xaxis.set_major_locator(LogLocator(subs=steps))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter("")
