"""Each station's load, cycle by cycle, against the cycle time."""

from itertools import groupby
from typing import TYPE_CHECKING

from markupsafe import Markup

from ...wording import percent
from ..units import UnitNames
from .svg import ALERT, INK, MUTED, RULE, picture, tag, text, trace

if TYPE_CHECKING:
    from ...sequencing import Schedule

WIDTH, TOP, HEIGHT, FOOT, AXIS = 280, 22, 70, 18, 38
MOST_STATIONS = 24


def cycle_charts(schedule: "Schedule") -> list[Markup]:
    """One for each station, to one scale. Of many, those that fall furthest behind."""
    loads, backlogs, result = schedule.loads, schedule.backlogs, schedule.result
    if loads is None or backlogs is None or result is None:
        return []
    shown = sorted(sorted(range(len(loads)), key=lambda station: -backlogs[station])[:MOST_STATIONS])
    shares, time = loads / float(result.problem.cycle_time), UnitNames.of(result).time
    top = max(float(shares[shown].max()), 1.0)
    behind = [f"up to {time(backlog)} behind" if backlog else "never behind" for backlog in backlogs.tolist()]
    return [_chart(station + 1, shares[station].tolist(), top, behind[station]) for station in shown]


def _chart(station: int, shares: list[float], top: float, behind: str) -> Markup:
    base, full = TOP + HEIGHT, TOP + HEIGHT * (1 - 1 / top)
    marks = [
        tag("path", d=_skyline([max(share, 1) for share in shares], top, full), fill=ALERT),
        tag("path", d=_skyline([min(share, 1) for share in shares], top, base), fill="#9fb1c7"),
        tag("path", d=trace("M", AXIS, base, "H", WIDTH), stroke=RULE),
        tag("path", d=trace("M", AXIS, full, "H", WIDTH), stroke=INK, stroke_dasharray="4 3"),
        text(AXIS - 4, full, "100%", 10, "end"),
        text(AXIS - 4, TOP + 3, percent(top, 0), 10, "end", fill=MUTED) if full - TOP > 16 else "",
        text(0, 8, f"Operator {station}", 12, "start", font_weight="bold"),
        text(WIDTH, 8, behind, 11, "end", fill=MUTED),
        text(AXIS, base + 9, "cycle 1", 10, "start", fill=MUTED),
        text(WIDTH, base + 9, f"{len(shares):,}", 10, "end", fill=MUTED),
    ]
    description = f"The load of operator {station} in each cycle: at most {percent(max(shares), 0)}, and {behind}."
    return picture(WIDTH, base + FOOT, description, marks)


def _skyline(shares: list[float], top: float, base: float) -> str:
    steps: list[str | float] = ["M", AXIS, base]
    done = 0
    for y, run in groupby(round(TOP + HEIGHT * (1 - share / top), 1) for share in shares):
        done += len(list(run))
        steps += ["V", y, "H", AXIS + (WIDTH - AXIS) * done / len(shares)]
    return trace(*steps, "V", base, "Z")
