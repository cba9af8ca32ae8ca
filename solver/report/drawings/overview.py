"""The floor plan at a glance, for the first page: each cell in a colour, with a name that can be read at any scale."""

from collections.abc import Iterator
from itertools import cycle

from markupsafe import Markup

from ...floor.plan import FloorPlan, PlacedCell
from ...floor.wording import contents
from ..roster import COLOURS
from . import lettering
from .labels import BEFORE_NUMBERS, machine_labels
from .plan import CELL, STEEL, PlanView
from .svg import INK, PAPER, picture, tag, text, tint, trace

WIDTH, HEIGHT, MARGIN = 900, 520, 44
LEGIBLE = 8.0  # pixels


class _Overview(PlanView):
    def marks(self) -> Iterator[Markup]:
        yield from super().marks()
        yield from map(self._name, self.plan.cells)

    def _cell(self, cell: PlacedCell) -> Markup:
        return self._rectangle(cell.rectangle, tag("title", cell.name), fill=CELL, stroke=STEEL)

    def _machines(self) -> Iterator[Markup]:
        cells = zip(sorted(self.plan.cells, key=lambda cell: cell.mouth), cycle(COLOURS))
        colours = {machine: colour for cell, colour in cells if cell.cell for machine in cell.machines}
        labels = machine_labels(self.plan, 12 / self.scale, BEFORE_NUMBERS)
        named = all(label.size * self.scale >= LEGIBLE for label in labels)
        for machine, label in zip(self.plan.machines, labels, strict=True):
            colour = colours.get(machine.id, STEEL)
            paint = {"fill": tint(colour, 0.15 if named else 0.4), "stroke": colour, "stroke_width": 0.8}
            yield self._rectangle(machine.rectangle, tag("title", machine.id), **paint)
            yield self._label(label) if named else Markup()

    def _name(self, cell: PlacedCell) -> Markup:
        room, height = cell.rectangle.length * self.scale, cell.rectangle.width * self.scale
        size = min(15.0, max(LEGIBLE, min(room, height) / 3))
        inside = max(x for x, _ in cell.track) - min(x for x, _ in cell.track)
        name = (
            cell.name if cell.cell is None or lettering.width(cell.name, size) < inside * self.scale else str(cell.cell)
        )
        if height < size or (cell.cell is not None and lettering.width(name, size) > room):
            return Markup()
        halo = {"stroke": PAPER, "stroke_width": "3", "paint_order": "stroke", "font_weight": "bold", "fill": INK}
        return text(*self._at(cell.rectangle.centre), lettering.clip(name, room, size), size, "middle", **halo)


def plan_overview(plan: FloorPlan) -> Markup:
    scale = min((WIDTH - 2 * MARGIN) / plan.hall.length, (HEIGHT - 2 * MARGIN) / plan.hall.width)
    view = _Overview(plan, scale, max((flow.units for flow in plan.flows), default=1.0), {})
    marks = tag("g", view.marks(), transform=f"translate({trace(MARGIN, MARGIN)})")
    return picture(view.width + 2 * MARGIN, view.height + 2 * MARGIN, f"The floor plan: {contents(plan, None)}.", marks)
