"""Cost, or another measure, against a swept setting."""

import math
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from ...solving.figures import literal
from ..formats import to_rows
from ..summary import PROOFS
from .canvas import add_legend, dress, line_styles, mark_hollow, new_panels, new_plot
from .series import Row, check_columns, rows_by_name, varied

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame


_MOST_PANELS = 36


def plot_against_setting(table: "DataFrame", setting: str, measure: str = "cost") -> "Figure":
    """A panel for each source, with a line for each value of the other keys. A hollow mark is not proven optimal."""
    check_columns(table, setting, measure)
    sources = table["source"].unique()
    if setting == "source" or not 1 < len(sources) <= _MOST_PANELS:
        figure, axes = new_plot()
        add_legend(figure, draw_against_setting(axes, table, setting, measure))
        return figure
    figure, panels = new_panels([str(source) for source in sources])  # their costs may be in different units
    lines = {}
    for axes, source in zip(panels, sources, strict=True):
        lines |= draw_against_setting(axes, table, setting, measure, source)
    add_legend(figure, lines)
    return figure


def draw_against_setting(
    axes: "Axes", table: "DataFrame", setting: str, measure: str, source: object = None
) -> dict[str, Any]:
    """Draw the rows of one source, or of all. Returns the lines by name, for a legend."""
    dress(axes, setting.replace("_", " "), measure.replace("_", " "))
    places = _places(axes, list(dict.fromkeys(str(row[setting]) for row in to_rows(table))))
    others = [key for key in varied(table) if key != setting and (source is None or key != "source")]
    others = others or ["source" if source is None else "method"]
    lines, unproven = {}, {}
    for (name, every_row), style in zip(rows_by_name(table, others).items(), line_styles(), strict=False):
        rows = [row for row in every_row if source is None or row["source"] == source]
        rows.sort(key=lambda row: places[str(row[setting])])
        points = [(places[str(row[setting])], _height(row, measure), row["status"]) for row in rows]
        (lines[name],) = axes.plot([x for x, _, _ in points], [y for _, y, _ in points], **style)
        hollow = [(x, y) for x, y, status in points if status not in PROOFS and not math.isnan(y)]
        unproven |= mark_hollow(axes, hollow, style, "hollow: not proven optimal")
    return lines | unproven


def _height(row: Row, measure: str) -> float:
    value: Any = row[measure]
    return value if isinstance(value, int | float) else math.nan


def _places(axes: "Axes", values: list[str]) -> dict[str, float]:
    """Where each value stands on the axis: numbers, fractions too, by their size, and words in their order."""
    try:
        places = {value: float(Fraction(value)) for value in values}
    except (ValueError, ZeroDivisionError):
        axes.set_xticks(range(len(values)), [literal(value) for value in values])
        return {value: place for place, value in enumerate(values)}
    axes.locator_params(axis="x", integer=all(place.is_integer() for place in places.values()))
    axes.update_datalim([(place, 0) for place in places.values()], updatey=False)  # also those with no design
    return places
