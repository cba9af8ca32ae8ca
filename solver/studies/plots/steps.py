"""Staircases that count the values up to each point of a logarithmic axis."""

from typing import TYPE_CHECKING, Any

from .canvas import line_styles, use_log_scale

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_counts(axes: "Axes", values: dict[str, list[float]], least: float, most: float, each: float) -> dict[str, Any]:
    """Draw one staircase for each name, rising by `each` at each of its values. Returns the lines."""
    lines = {}
    for (name, steps), style in zip(values.items(), line_styles(), strict=False):
        across = [least, *sorted(steps), most]
        up = [each * count for count in (*range(len(steps) + 1), len(steps))]
        (lines[name],) = axes.step(across, up, where="post", markevery=[-1], clip_on=False, **style)
    use_log_scale(axes, least, most)
    return lines
