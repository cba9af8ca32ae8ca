"""Where names go on a floor plan, in metres, for the picture and the DXF file alike."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from ...floor.plan import FloorPlan, Metres, PlacedCell, Rectangle
from ...wording import printable
from . import lettering
from .svg import LINE_SPACING

NOWHERE, AT_SPACES, BEFORE_NUMBERS = "(?!)", "(?<= )", "(?<= )|(?<=[^ ]{7})(?=#)"
_MOST_LINES, _MARGIN = 4, 0.08
_LONGEST = 200  # characters
_SMALLEST = 0.3  # of the size that is wanted. Below it, words are broken and cut


class PlanLabel(NamedTuple):
    """Text around a centre, within `room` along its lines. If it is `turned`, it reads upwards."""

    text: str
    centre: Metres
    lines: list[str]
    size: float
    room: float
    turned: bool


def machine_labels(plan: FloorPlan, size: float, breaks: str) -> list[PlanLabel]:
    """Names of one plan differ little in size, so that none shouts. If many must be turned, all run the long way."""
    sizes = sorted(fitted(machine.id, machine.rectangle, size, breaks).size for machine in plan.machines)
    usual = min(size, 1.1 * sizes[len(sizes) // 4])
    labels = [fitted(machine.id, machine.rectangle, usual, breaks) for machine in plan.machines]
    upright = [machine.rectangle.width > machine.rectangle.length for machine in plan.machines]
    if 3 * sum(label.turned for label in labels) <= sum(upright):
        return labels
    return [_label(m.id, m.rectangle, usual, breaks, turned) for m, turned in zip(plan.machines, upright, strict=True)]


def cell_label(cell: PlacedCell, size: float) -> PlanLabel:
    """On one line inside the U, clear of the arrows at its mouth."""
    (x0, y0), (x1, y1), corner, _ = cell.track
    clear = min(0.4, 0.5 / math.dist((x0, y0), (x1, y1)))
    xs, ys = zip((x0 + (x1 - x0) * clear, y0 + (y1 - y0) * clear), corner, strict=True)
    return fitted(cell.name, Rectangle(min(xs), min(ys), max(xs) - min(xs), max(ys) - min(ys)), size, NOWHERE)


def fitted(text: str, box: Rectangle, size: float, breaks: str = AT_SPACES) -> PlanLabel:
    """As large as fits, up to `size`, and level unless turning it gains much. A line may end where `breaks` matches."""
    level, turned = (_label(text, box, size, breaks, turn) for turn in (False, True))
    return turned if turned.size > 1.2 * level.size else level


def _label(text: str, box: Rectangle, size: float, breaks: str, turned: bool) -> PlanLabel:
    room, height = (side - 2 * min(_MARGIN, side / 10) for side in box[2:][:: -1 if turned else 1])
    size, lines = _largest(printable(text), room, height, size, breaks)
    return PlanLabel(printable(text), box.centre, lines, size, room, turned)


def _largest(text: str, room: float, height: float, size: float, breaks: str) -> tuple[float, list[str]]:
    def size_of(lines: list[str]) -> float:
        return min(size, height / LINE_SPACING / len(lines), room / max(1e-9, *(lettering.width(t, 1) for t in lines)))

    lines = max(_breakings(re.split(breaks, text[:_LONGEST])), key=size_of)
    if size_of(lines) >= (least := min(_SMALLEST * size, height / LINE_SPACING, room / 3)) and not text[_LONGEST:]:
        return size_of(lines), lines
    return least, lettering.wrap(text, room, least, max(1, int(height / LINE_SPACING / least)))


def _breakings(words: list[str]) -> Iterator[list[str]]:
    """The words on one line, and then on ever shorter ones."""
    widths = {len("".join(words[start:end]).rstrip()) for end in range(len(words) + 1) for start in range(end)}
    for most in sorted(widths, reverse=True):
        lines = [words[0]]
        for word in words[1:]:
            lines[-1:] = [lines[-1] + word] if len((lines[-1] + word).rstrip()) <= most else [lines[-1], word]
        if len(lines) > _MOST_LINES:
            return
        yield [line.rstrip() for line in lines]
