"""The flows between cells: as arrows across a ring, and for many cells as a shaded from-to chart."""

import math
from collections import defaultdict

from markupsafe import Markup

from ...wording import counted, number
from ..flows import Area, FromTo
from . import lettering
from .svg import INK, MUTED, PANEL, PAPER, RULE, Point, picture, tag, text, tint, trace

FLOW = "#c4510a"
WIDTH, MOST_ARROWS, MOST_LABELS, MOST_AREAS, MOST_SHADED = 900, 40, 8, 60, 4000
_Box = tuple[float, float, float, float]  # the centre, and half the width and height


def shown_flows(chart: FromTo) -> list[tuple[Area, Area, float]]:
    """The heaviest, as far as the ring has room for their ends."""
    shown: list[tuple[Area, Area, float]] = []
    ends: set[Area] = set()
    for source, target, amount in chart.heaviest_first[:MOST_ARROWS]:
        ends |= {source, target}
        if len(ends) > MOST_AREAS:
            break
        shown.append((source, target, float(amount)))
    return shown


def flow_ring(chart: FromTo) -> Markup:
    flows = shown_flows(chart)
    areas = _around(chart.areas if chart.fits_a_table else [area for flow in flows for area in flow[:2]], flows)
    few = chart.fits_a_table
    height = 200 if len(areas) == 2 else min(300 + 22 * len(areas), 760)
    labels = {area: lettering.clip(chart.name(area) if few else str(area), 110 if few else 34, 13) for area in areas}
    boxes: dict[Area, _Box] = {}
    for at, area in enumerate(areas):
        angle = math.pi + math.tau * at / len(areas)
        x, y = WIDTH / 2 + (WIDTH / 2 - 80) * math.cos(angle), height / 2 + (height / 2 - 30) * math.sin(angle)
        boxes[area] = x, y, (max(40, lettering.width(labels[area], 13) / 2 + 10) if few else 17), (22 if few else 12)

    arrows, figures, taken = [], [], list(boxes.values())
    for rank, (source, target, amount) in enumerate(flows):
        share, said = amount / float(chart.largest), number(amount, 3)
        curve = _curve(boxes[source], boxes[target], (WIDTH / 2, height / 2), bowed=chart.directed)
        title = tag("title", f"{chart.name(source)} to {chart.name(target)}: {number(amount)} {chart.unit}")
        arrows.append(tag("g", title, _arrow(curve, share, 16 if few else 8, head=chart.directed), class_="flow"))
        if rank < MOST_LABELS and (box := _free_spot(curve, lettering.width(said, 12) / 2 + 5, taken)):
            taken.append(box)
            figures += [_box(box, fill=PAPER, stroke=FLOW, rx=9), text(*box[:2], said, 12)]
    nodes = (
        _box(box, fill=PANEL if isinstance(area, int) else PAPER, stroke=INK, rx=8, stroke_dasharray=_dashes(area))
        + text(*box[:2], labels[area], 13, font_weight="bold")
        for area, box in boxes.items()
    )
    first = f"{chart.name(flows[0][0])} and {chart.name(flows[0][1])}"
    description = f"{counted(len(flows), 'flow')} between cells. The heaviest is between {first}."
    return picture(WIDTH, height, description, arrows[::-1], figures, nodes)


def shaded_chart(chart: FromTo) -> Markup:
    """From down the side and to along the top. The darker, the more."""
    pitch = min(20.0, (WIDTH - 60) / len(chart.areas))
    at = {area: 50 + pitch * place for place, area in enumerate(chart.areas)}
    side, every = pitch * len(at), math.ceil(16 / pitch)
    marks = [tag("rect", x=50, y=50, width=side, height=side, fill=PAPER, stroke=RULE)]
    for area in chart.areas[::every]:
        name, middle = lettering.clip(str(area), 44, 10), at[area] + pitch / 2
        marks.append(tag("path", d=trace("M", 50, middle, "h", side, "M", middle, 50, "v", side), stroke="#eef1f5"))
        marks.append(text(46, middle, name, 10, "end", fill=MUTED))
        marks.append(text(0, 0, name, 10, "start", fill=MUTED, transform=f"translate({trace(middle, 46)}) rotate(-90)"))
    for source, target, amount in chart.heaviest_first[:MOST_SHADED]:
        title = tag("title", f"{chart.name(source)} to {chart.name(target)}: {number(amount)}")
        shade = tint(FLOW, 0.15 + 0.85 * float(amount / chart.largest))
        marks.append(tag("rect", title, x=at[target], y=at[source], width=pitch, height=pitch, fill=shade))
    return picture(side + 54, side + 54, "The from-to chart, shaded by what flows.", marks)


def _around(areas: list[Area], flows: list[tuple[Area, Area, float]]) -> list[Area]:
    """Each next to the one with which it trades most, so that heavy arrows are short."""
    between: defaultdict[frozenset[Area], float] = defaultdict(float)
    for source, target, amount in flows:
        between[frozenset((source, target))] += amount
    order, left = [flows[0][0]], dict.fromkeys(area for area in areas if area != flows[0][0])
    while left:
        order.append(max(left, key=lambda area: between[frozenset((order[-1], area))]))
        del left[order[-1]]
    return order


def _curve(start: _Box, end: _Box, middle: Point, *, bowed: bool) -> list[Point]:
    """Points from one box to the other. The two directions bow to different sides, and neighbours bow inwards."""
    (x0, y0), (x1, y1) = start[:2], end[:2]
    length = math.dist((x0, y0), (x1, y1))
    bow, pull = bowed * min(48 / length, 0.25), 0.5 if length < 150 else 0.12
    x, y = (x0 + x1) / 2 + (y0 - y1) * bow, (y0 + y1) / 2 + (x1 - x0) * bow
    x, y = x + (middle[0] - x) * pull * 0.6, y + (middle[1] - y) * pull * 0.6
    steps = ((1 - t / 80, t / 80) for t in range(81))
    points = [(u * u * x0 + 2 * u * t * x + t * t * x1, u * u * y0 + 2 * u * t * y + t * t * y1) for u, t in steps]
    clear = [point for point in points if not any(_meet((*point, 3, 3), box) for box in (start, end))]
    return clear if len(clear) > 2 else points


def _arrow(curve: list[Point], share: float, widest: float, *, head: bool) -> Markup:
    width, colour, (x, y) = max(1.2, widest * share), tint(FLOW, 0.35 + 0.65 * share), curve[-1]
    size = 7 + width
    shaft = [point for point in curve if not head or math.dist(point, (x, y)) >= size] or curve[:1]
    (x0, y0), (x1, y1), (xm, ym) = shaft[0], shaft[-1], shaft[len(shaft) // 2]
    path = trace("M", x0, y0, "Q", 2 * xm - (x0 + x1) / 2, 2 * ym - (y0 + y1) / 2, x1, y1)
    line = tag("path", d=path, fill="none", stroke=colour, stroke_width=width)
    if not head:
        return line
    dx, dy = ((3 + 0.75 * width) * step / math.dist((x, y), (x1, y1)) for step in (y1 - y, x - x1))
    return line + tag("path", d=trace("M", x, y, "L", x1 + dx, y1 + dy, x1 - dx, y1 - dy, "Z"), fill=colour)


def _free_spot(curve: list[Point], half_width: float, taken: list[_Box]) -> _Box | None:
    spots = ((*curve[int(len(curve) * share)], half_width, 9.0) for share in (0.5, 0.35, 0.65, 0.22))
    return next((spot for spot in spots if not any(_meet(spot, box) for box in taken)), None)


def _meet(one: _Box, other: _Box) -> bool:
    return abs(one[0] - other[0]) < one[2] + other[2] and abs(one[1] - other[1]) < one[3] + other[3]


def _box(box: _Box, **style: str | float | None) -> Markup:
    return tag("rect", x=box[0] - box[2], y=box[1] - box[3], width=2 * box[2], height=2 * box[3], **style)


def _dashes(area: Area) -> str | None:
    return None if isinstance(area, int) else "4 3"
