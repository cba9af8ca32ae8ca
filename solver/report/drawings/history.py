"""The best cost and the proven bound, over the search."""

from collections.abc import Sequence

from markupsafe import Markup

from ....decomposition.model.ledger import Progress
from ...wording import number
from .scale import ticks
from .svg import INK, MUTED, PAGE_WIDTH, RULE, picture, tag, text, trace

LEFT, RIGHT, TOP, BOTTOM = 110, PAGE_WIDTH - 190, 16, 216
COST = "#1f6fc5"


def history_chart(history: Sequence[Progress], seconds: float) -> Markup | None:
    """Two stepped lines that meet at a proof. None if the search recorded nothing but zeros."""
    costs = [(moment.seconds, moment.cost) for moment in history if moment.cost is not None]
    bounds = [(moment.seconds, moment.bound) for moment in history if moment.bound]  # zero is no news
    if not any(values := [value for _, value in costs + bounds]):
        return None
    end = max(seconds, history[-1].seconds, 1e-3)
    proven = history[-1].cost == history[-1].bound
    lowest, highest = _lowest(values), max(values)

    def x(moment: float) -> float:
        return round(LEFT + (RIGHT - LEFT) * moment / end)

    def y(value: float) -> float:
        return BOTTOM - (BOTTOM - TOP) * (value - lowest) / (highest - lowest)

    marks = [text((LEFT + RIGHT) / 2, BOTTOM + 36, "Seconds", 11, fill=MUTED)]
    marks.append(tag("path", d=trace("M", LEFT, BOTTOM, "H", RIGHT), stroke=MUTED))
    for tick in ticks(lowest, highest):
        marks.append(tag("path", d=trace("M", LEFT, y(tick), "H", RIGHT), stroke=RULE))
        marks.append(text(LEFT - 8, y(tick), number(tick), 11, "end", fill=MUTED))
    for tick in ticks(0, end):
        marks.append(tag("path", d=trace("M", x(tick), BOTTOM, "v", 5), stroke=MUTED))
        marks.append(text(x(tick), BOTTOM + 16, number(tick), 11, fill=MUTED))
    lines = (("Best cost", costs, COST, None, -8), ("Bound", bounds, INK, "6 4", 8))
    for name, points, colour, dashes, shift in lines:
        if points:
            steps = {x(moment): y(value) for moment, value in points}
            path = trace("M", x(points[0][0]), y(points[0][1]), *(trace("H", at, "V", to) for at, to in steps.items()))
            last = points[-1][1]
            style = {"fill": "none", "stroke": colour, "stroke_width": 2, "stroke_dasharray": dashes}
            marks.append(tag("path", d=f"{path} H {RIGHT}", **style))
            marks.append(tag("circle", cx=RIGHT, cy=y(last), r=3.5, fill=colour))
            label = f"{name} {number(last, down=points is bounds and not proven)}"
            marks.append(text(RIGHT + 10, y(last) + shift, label, 12, "start", fill=colour))
    return picture(PAGE_WIDTH, BOTTOM + 48, "The best cost and the lower bound, over the time of the search.", marks)


def _lowest(values: Sequence[float]) -> float:
    """Where the axis starts: just under the values, so that a gap of a few percent can be seen."""
    low, high = min(values), max(values)
    return max(0, low - max((high - low) / 5, high / 100)) if low < high else 0
