"""The Yamazumi chart: each operator's machines stacked against the cycle time."""

from collections.abc import Iterator, Sequence

from markupsafe import Markup

from ...wording import number, percent
from ..roster import Operator, Roster
from . import lettering
from .scale import ticks
from .svg import INK, LINE_SPACING, MUTED, PAGE_WIDTH, PAPER, RULE, picture, tag, text, tint, trace

TOP, FOOT, AXIS, GAP = 26, 50, 78, 8
NAME_SIZE = 11


def yamazumi(roster: Roster) -> list[Markup]:
    """As many charts, all to one scale, as it takes to leave room for the machines' names."""
    operators = roster.operators
    widest = max(lettering.width(machine.id, NAME_SIZE) for machine in roster.problem.machines)
    fitting = int((PAGE_WIDTH - AXIS) // (min(max(widest + 6, 36), 98) + GAP))
    charts = -(-len(operators) // fitting)
    across = -(-len(operators) // charts)
    pitch = min((PAGE_WIDTH - AXIS) / across, 190)
    height = min(320, max(72, 56 * max(len(operator.station.machines) for operator in operators)))
    height = max(height, 200) if charts == 1 else min(height, 220)
    return [_chart(roster, operators[at : at + across], pitch, height) for at in range(0, len(operators), across)]


def _chart(roster: Roster, operators: Sequence[Operator], pitch: float, height: float) -> Markup:
    cycle, right = roster.cycle_time, AXIS + pitch * len(operators)
    marks = []
    for tick in ticks(0, float(cycle) * (1 - 14 / height), 5 if height > 150 else 3):  # clear of the cycle time's label
        y = TOP + height * (1 - tick / float(cycle))
        marks.append(tag("path", d=trace("M", AXIS, y, "H", right), stroke=RULE))
        marks.append(text(AXIS - 8, y, number(tick, 4), 11, "end", fill=MUTED))
    for index, operator in enumerate(operators):
        marks += _column(roster, operator, AXIS + pitch * (index + 0.5), pitch * 0.9 - GAP / 3, height)
    marks += [
        tag("path", d=trace("M", AXIS, TOP, "H", right), stroke=INK, stroke_width=1.5, stroke_dasharray="6 4"),
        text(AXIS - 8, TOP - 14, "Cycle time", 11, "end", font_weight="bold"),
        text(AXIS - 8, TOP, number(cycle, 4), 11, "end", font_weight="bold"),
        text(AXIS - 8, TOP + height + 17, "Operator", 11, "end", fill=MUTED),
        text(AXIS - 8, TOP + height + 36, "Load", 11, "end", fill=MUTED),
    ]
    first, last = operators[0].number, operators[-1].number
    loads = f"load of operator {first}" if first == last else f"loads of operators {first} to {last}"
    description = f"The {loads}, against the cycle time."
    return picture(PAGE_WIDTH, TOP + height + FOOT, description, marks)


def _column(roster: Roster, operator: Operator, x: float, width: float, height: float) -> Iterator[Markup]:
    problem, base = roster.problem, TOP + height
    y = base
    for index, machine in enumerate(name for name in operator.station.machines if problem.times[name]):
        tall = height * float(problem.times[machine] / roster.cycle_time)
        y -= tall
        lines = min(3, int((tall - 2) // (NAME_SIZE * LINE_SPACING)))
        paint = {"fill": tint(operator.colour, 0.16 if index % 2 else 0.3), "stroke": operator.colour}
        yield tag(
            "g",
            tag("title", f"{machine}: time {number(problem.times[machine])}, cell {roster.cell_of[machine]}"),
            tag("rect", x=x - width / 2, y=y, width=width, height=tall, stroke_width=0.8, **paint),
            text(x, y + tall / 2, lettering.wrap(machine, width - 2, NAME_SIZE, lines), NAME_SIZE) if lines > 0 else "",
            class_="load",
        )
    chip = max(20, 8 + 7 * len(str(operator.number)))
    yield tag("rect", x=x - chip / 2, y=base + 7, width=chip, height=20, rx=10, fill=operator.colour)
    yield text(x, base + 17, str(operator.number), 11, fill=PAPER, font_weight="bold")
    yield text(x, base + 36, percent(operator.load / roster.cycle_time, 0), 11)
