"""The picture of a reordered matrix."""

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from ..solving.figures import literal
from ..wording import counted
from .reordered import EXCEPTION, VISIT, Reordered

_INK, _ALERT, _BLOCK, _EDGE = "#1b2430", "#c2352b", "#e3edf9", "#7fa6d4"
_LONGEST_SIDE, _WIDEST_ENTRY, _LABELLED_ENTRY = 22, 0.26, 0.09  # inches
_LONGEST_NAME, _MOST_VECTORS = 28, 20_000


def draw_matrix(matrix: Reordered, efficacy: float | None, status: str) -> Figure:
    """A dot for each visit inside a block, and a cross for each outside. Names are shown while they can be read."""
    down, across = (min(_WIDEST_ENTRY, _LONGEST_SIDE / max(1, count)) for count in matrix.ones.shape)
    left, top = (
        0.6 + 0.075 * min(_LONGEST_NAME, max(map(len, names), default=0))
        for names in (matrix.machines, matrix.products)
    )
    width, height = across * len(matrix.products), down * len(matrix.machines)
    figure = Figure(figsize=(max(6, left + width + 0.3), top + height + 0.9))
    found = "" if efficacy is None else f"efficacy {efficacy:.4f} with {counted(len(matrix.blocks.cells), 'cell')}, "
    figure.suptitle(
        f"{literal(_short(matrix.incidence.name))}: {found}{status}",
        x=0.02,
        ha="left",
        y=1 - 0.12 / figure.get_figheight(),
    )
    if efficacy is None:
        return figure
    wide, high = figure.get_size_inches()
    axes = figure.add_axes((left / wide, 0.5 / high, width / wide, height / high))
    axes.set(xlim=(-0.5, len(matrix.products) - 0.5), ylim=(len(matrix.machines) - 0.5, -0.5))
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    axes.xaxis.set_label_position("top")
    axes.spines[:].set_color("0.8")
    _label(axes.xaxis, "Products", matrix.products, across, turned=max(map(len, matrix.products)) * 0.08 > across)
    _label(axes.yaxis, "Machines", matrix.machines, down, turned=False)
    _draw_entries(axes, matrix, size=max(1.2, 72 * 0.55 * min(across, down)))
    figure.legend(
        loc="lower left", ncols=3, frameon=False, fontsize=9, markerscale=6 / max(1.2, 72 * 0.55 * min(across, down))
    )
    return figure


def _draw_entries(axes: Axes, matrix: Reordered, size: float) -> None:
    x = y = -0.5
    for cell, family in zip(*matrix.blocks, strict=True):
        label = "a cell and its family" if x < 0 else None
        axes.add_patch(Rectangle((x, y), len(family), len(cell), facecolor=_BLOCK, edgecolor=_EDGE, label=label))
        x, y = x + len(family), y + len(cell)
    for mark, marker, colour, label in ((VISIT, "o", _INK, "visit"), (EXCEPTION, "x", _ALERT, "visit to another cell")):
        rows, columns = (matrix.marks == mark).nonzero()
        many = len(rows) > _MOST_VECTORS
        axes.plot(
            columns, rows, marker, color=colour, markersize=size, markeredgewidth=size / 6, label=label, rasterized=many
        )


def _label(axis: Axis, title: str, names: list[str], room: float, *, turned: bool) -> None:
    shown = names if room >= _LABELLED_ENTRY else []
    labels = [literal(_short(name)) for name in shown]
    axis.set_ticks(range(len(shown)), labels, fontsize=min(8.5, 66 * room), rotation=90 * turned)
    axis.set_label_text(title, fontsize=9, color="0.35")


def _short(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"
