"""Just enough SVG. Everything that is not already markup is escaped on its way in."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from math import dist

from markupsafe import Markup, escape

from ...wording import printable

Point = tuple[float, float]

PAGE_WIDTH = 1040
FONT = "'Helvetica Neue', Helvetica, Arial, 'Liberation Sans', sans-serif"
INK, MUTED, RULE, PANEL, PAPER, ALERT = "#1b2430", "#5a6675", "#d8dee6", "#f5f7fa", "#ffffff", "#c2352b"
LINE_SPACING = 1.2


def tag(name: str, *children: str | Iterable[str], **attributes: str | float | None) -> Markup:
    """An element. An underscore in an attribute's name is a hyphen, or is dropped at the end, as in `class_`."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{_attribute(value)}"'
        for key, value in attributes.items()
        if value is not None
    )
    parts = (part for child in children for part in ([child] if isinstance(child, str) else child))
    inside = "".join(part if isinstance(part, Markup) else escape(printable(part)) for part in parts)
    return Markup(f"<{name}{written}>{inside}</{name}>" if inside else f"<{name}{written}/>")


def picture(width: float, height: float, description: str, *children: str | Iterable[str], zoom: float = 1) -> Markup:
    """A whole drawing, with the words that a screen reader says in its place."""
    return tag(
        "svg",
        *children,
        xmlns="http://www.w3.org/2000/svg",
        viewBox=trace(0, 0, width, height),
        width=width * zoom,
        height=height * zoom,
        role="img",
        aria_label=description,
        font_family=FONT,
        fill=INK,
    )


def text(x: float, y: float, lines: str | Sequence[str], size: float, anchor: str = "middle", **style: str) -> Markup:
    """One line of text, or several, with `y` as their vertical middle."""
    lines = [lines] if isinstance(lines, str) else lines
    first = y + size * (0.35 - LINE_SPACING * (len(lines) - 1) / 2)
    if len(lines) == 1:
        return tag("text", lines[0], x=x, y=first, font_size=size, text_anchor=anchor, **style)
    spans = (tag("tspan", line, x=x, y=first + row * size * LINE_SPACING) for row, line in enumerate(lines))
    return tag("text", spans, font_size=size, text_anchor=anchor, **style)


def trace(*steps: str | float) -> str:
    """Path data, from its commands and numbers."""
    return " ".join(step if isinstance(step, str) else _short(step) for step in steps)


def rounded(points: Sequence[Point], radius: float) -> str:
    """Path data through the points, with each corner rounded as far as its sides allow."""
    points = [points[0], *(after for before, after in pairwise(points) if after != before)]
    steps: list[str | float] = ["M", *points[0]]
    for before, corner, after in zip(points, points[1:], points[2:], strict=False):
        reach = min(radius, dist(before, corner) / 2, dist(corner, after) / 2)
        steps += ["L", *_towards(corner, before, reach), "Q", *corner, *_towards(corner, after, reach)]
    return trace(*steps, "L", *points[-1])


def tint(colour: str, strength: float) -> str:
    """The colour thinned with white. Unlike transparency, it hides what lies beneath."""
    return "#" + "".join(f"{round(255 - (255 - channel) * strength):02x}" for channel in bytes.fromhex(colour[1:]))


def _towards(start: Point, end: Point, reach: float) -> Point:
    share = reach / dist(start, end)
    return start[0] + (end[0] - start[0]) * share, start[1] + (end[1] - start[1]) * share


def _attribute(value: str | float) -> str:
    return escape(printable(value)) if isinstance(value, str) else _short(value)


def _short(number: float) -> str:
    return f"{number:.1f}".removesuffix(".0")
