"""Cost, or another measure, against a swept setting."""

import math
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from ....instances.errors import Fault, InputError
from .canvas import add_legend, dress, line_styles, literal, new_plot
from .series import Row, rows_by_name, varied

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame


def plot_against_setting(table: "DataFrame", setting: str, measure: str = "cost") -> "Figure":
    """One line for each source and each value of the other keys. A hollow mark is a design not proven optimal."""
    for column in (setting, measure):
        if column not in table:
            remedy = f"Choose from {', '.join(map(str, table.columns))}."
            raise InputError(Fault("plot", f'the table has no column "{column}"', remedy))
    figure, axes = new_plot()
    add_legend(figure, draw_against_setting(axes, table, setting, measure))
    return figure


def draw_against_setting(axes: "Axes", table: "DataFrame", setting: str, measure: str) -> dict[str, Any]:
    """Returns the lines by name, for a legend."""
    dress(axes, setting.replace("_", " "), measure.replace("_", " "))
    places = _places(axes, list(dict.fromkeys(map(str, table[setting]))))
    others = [key for key in varied(table) if key != setting] or ["source"]
    lines, unproven = {}, {}
    for (name, rows), style in zip(rows_by_name(table, others).items(), line_styles(), strict=False):
        rows.sort(key=lambda row: places[str(row[setting])])
        points = [(places[str(row[setting])], _height(row, measure), row["status"]) for row in rows]
        (lines[name],) = axes.plot([x for x, _, _ in points], [y for _, y, _ in points], **style)
        if hollow := [(x, y) for x, y, status in points if status == "feasible"]:
            marks: dict[str, Any] = style | {"linestyle": "none", "markerfacecolor": "white"}
            axes.plot(*zip(*hollow, strict=True), **marks)
            marks.update(color="0.4", marker="o")
            (unproven["hollow: not proven optimal"],) = axes.plot([], [], **marks)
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
