"""A floor plan as a sheet to print: the plan between its heading and its key."""

from collections.abc import Iterator

from markupsafe import Markup

from ...floor.answers import Layout
from ...floor.plan import FloorPlan
from ...floor.wording import claim, contents
from ...wording import number
from ..roster import COLOURS, Roster
from . import lettering
from .plan import AISLE, AISLE_EDGE, FLOW, STEEL, PlanView, round_step
from .svg import INK, MUTED, PAGE_WIDTH, PAPER, picture, tag, text, tint, trace

MARGIN, HEAD, KEY = 52, 108, 92
_SCALES = (24, 56)  # pixels to the metre: the least that can be read, and the most that is of use
_LARGEST, _TALLEST, _NARROWEST = 12_000, 900, 860  # pixels


def plan_sheet(layout: Layout, *, today: bool = False) -> Markup:
    """The proposed plan, or today's. Both have one scale for lengths and one for flows, so they can be compared."""
    plan, design = layout.today if today else layout.plan, layout.result.design
    if plan is None or design is None:
        raise ValueError("there is no such plan to draw")
    flows = (flow.units for each in (layout.plan, layout.today) if each for flow in each.flows)
    staff = [] if today else Roster(layout.result.problem, design).operators
    operators = {machine: operator for operator in staff for machine in operator.station.machines}
    view = PlanView(plan, _scale(plan), max(flows, default=1.0), operators)

    width, height = max(view.width + 2 * MARGIN, _NARROWEST), HEAD + view.height + MARGIN + KEY
    kind = "today's cells" if today else "proposed floor plan" if layout.today else "floor plan"
    title = f"{lettering.clip(layout.result.problem.name, width - 400, 22)}: {kind}"
    facts = contents(plan, None if today else len(design.stations))
    said = claim(plan, None if today else layout.today)
    return picture(
        width,
        height,
        f"{title}. {facts}. {said}",
        tag("rect", width=width, height=height, fill=PAPER),
        text(MARGIN, 30, title, 22, "start", font_weight="bold"),
        text(
            MARGIN,
            54,
            f"{facts}. {said}",
            min(13.0, 1.12 * (width - 2 * MARGIN) / lettering.width(facts + said, 1)),
            "start",
            fill=MUTED,
        ),
        tag("g", view.marks(), transform=f"translate({trace((width - view.width) / 2, HEAD)})"),
        tag("g", _key(view), transform=f"translate({trace(MARGIN, height - KEY + 34)})", class_="key"),
    )


def _scale(plan: FloorPlan) -> float:
    on_a_page = min((PAGE_WIDTH - 2 * MARGIN) / plan.hall.length, _TALLEST / plan.hall.width)
    return min(max(on_a_page, _SCALES[0]), _SCALES[1], _LARGEST / max(plan.hall))


def _key(view: PlanView) -> Iterator[Markup]:
    """A scale bar, and what the marks mean, along one line."""
    step = round_step(24 / view.scale)
    part = step * view.scale
    for count in range(4):
        yield tag("rect", x=count * part, y=-4, width=part, height=8, fill=PAPER if count % 2 else INK, stroke=INK)
    yield from (text(count * part, 18, f"{count * step:g}{' m' * (count == 4)}", 11) for count in (0, 2, 4))

    box = {"y": -8, "width": 26, "height": 16}
    entries = [(tag("rect", fill=AISLE, stroke=AISLE_EDGE, **box), f"aisle, {view.plan.aisle:g} m")]
    if view.plan.flows:
        units = round_step(view.busiest / 5)
        entries.append(
            (tag("path", d="M0 0h26", stroke=FLOW, stroke_width=view.thickness(units)), f"{number(units)} units")
        )
    if view.operators:
        chip = tag("circle", cx=17, r=8, fill=COLOURS[0]) + text(17, 0, "1", 10, fill=PAPER, font_weight="bold")
        entries.append((chip, "operator"))
    if any(machine.fixed for machine in view.plan.machines):
        entries.append((tag("rect", fill=tint(STEEL, 0.13), stroke=INK, stroke_width=3, **box), "cannot move"))
    x = 4 * part + 40
    for mark, words in entries:
        yield tag("g", mark, text(33, 0, words, 12, "start"), transform=f"translate({trace(x)})")
        x += 46 + lettering.width(words, 12)
