"""A floor plan as a DXF drawing, in metres, for CAD programs."""

import io
import re

import ezdxf
from ezdxf import units, zoom
from ezdxf.colors import RGB
from ezdxf.enums import MTextEntityAlignment
from ezdxf.layouts.layout import Modelspace

from ..floor.plan import FloorPlan, Metres, Rectangle
from .drawings.labels import AT_SPACES, PlanLabel, cell_label, fitted, machine_labels
from .drawings.plan import AISLE, ribbons

# Each layer's colour, as AutoCAD numbers them, and its line weight in hundredths of a millimetre.
_LAYERS = {
    "hall": (7, 70),
    "obstacles": (8, 35),
    "doors": (3, 50),
    "aisles": (42, 25),
    "flows": (30, 13),
    "cells": (8, 25),
    "machines": (150, 35),
    "labels": (7, 18),
}
_CAPITALS = 0.72  # of a font's size: what CAD calls the height of a text
_LABEL = 0.55  # metres


def plan_dxf(plan: FloorPlan) -> bytes:
    """Rectangles are closed polylines, flows are polylines whose width shows their volume, and names are MTEXT."""
    document = ezdxf.new("R2010", units=units.M)  # pyright: ignore[reportPrivateImportUsage]
    document.styles.add("ucell", font="arial.ttf")
    for name, (colour, weight) in _LAYERS.items():
        document.layers.add(name, color=colour, lineweight=weight)
    space = document.modelspace()

    for aisle in plan.aisles:
        fill = space.add_hatch(dxfattribs={"layer": "aisles"})
        fill.set_solid_fill(rgb=RGB.from_hex(AISLE))
        fill.paths.add_polyline_path(_corners(aisle))
    busiest = max((flow.units for flow in plan.flows), default=1.0)
    for flow, width in ribbons(plan, busiest):
        space.add_lwpolyline(flow[:2], dxfattribs={"layer": "flows", "const_width": width})
    for cell in plan.cells:
        space.add_lwpolyline(cell.track, dxfattribs={"layer": "cells"})
    outlines = {
        "aisles": plan.aisles,
        "obstacles": [box for _, box in plan.obstacles],
        "cells": [cell.rectangle for cell in plan.cells],
        "machines": [machine.rectangle for machine in plan.machines],
        "hall": [plan.hall],
    }
    for layer, boxes in outlines.items():
        for box in boxes:
            space.add_lwpolyline(_corners(box), close=True, dxfattribs={"layer": layer})

    labels = [*machine_labels(plan, _LABEL, AT_SPACES), *(cell_label(cell, _LABEL) for cell in plan.cells)]
    labels += (fitted(name, box, _LABEL) for name, box in plan.obstacles)
    for name, (x, y), _ in plan.doors:
        space.add_circle((x, y), 0.4, dxfattribs={"layer": "doors"})
        labels.append(fitted(name, _beside(plan.hall, x, y), _LABEL))
    for label in labels:
        _add_label(space, label)

    zoom.window(space, (-2, -2), (plan.hall.length + 2, plan.hall.width + 2))
    stream = io.StringIO()
    document.write(stream)
    return document.encode(stream.getvalue())


def literal(text: str) -> str:
    """MTEXT for which a CAD program shows just this text. An empty group keeps two characters from making a code."""
    escaped = re.sub(r"[\\{}]", r"\\\g<0>", text).replace("^", "^ ")
    return re.sub(r"%(?=[%<])|\\(?=[UM]\+)", r"\g<0>{}", escaped)


def _corners(box: Rectangle) -> list[Metres]:
    x, y, length, width = box
    return [(x, y), (x + length, y), (x + length, y + width), (x, y + width)]


def _add_label(space: Modelspace, label: PlanLabel) -> None:
    """A name is whole, and the program wraps it."""
    style = {"layer": "labels", "style": "ucell", "char_height": _CAPITALS * label.size, "width": label.room}
    text = space.add_mtext(literal(label.text), dxfattribs=style)
    text.set_location(label.centre, 90 * label.turned, MTextEntityAlignment.MIDDLE_CENTER)


def _beside(hall: Rectangle, x: float, y: float) -> Rectangle:
    """Room for a door's name, on the side of the nearest wall."""
    _, out_x, out_y = min((x, -1, 0), (hall.length - x, 1, 0), (y, 0, -1), (hall.width - y, 0, 1))
    length, width = (1.0, 8.0) if out_x else (8.0, 1.0)
    return Rectangle(x + out_x - length / 2, y + out_y - width / 2, length, width)
