"""A layout in the form that a file's name asks for."""

import json
from os import PathLike
from pathlib import Path

from ...instances.errors import Fault, InputError
from ...instances.storage import write_bytes, write_text
from ..floor.answers import Layout
from ..whatif.improving import improvement_on_today
from .drawings.sheet import plan_sheet
from .page import report_html

LAYOUT_SUFFIXES = (".svg", ".dxf", ".json", ".html", ".xlsx")


def write_layout(layout: Layout, path: str | PathLike[str]) -> None:
    """Save it whole or not at all. The report and the workbook are the design's, with the plan added."""
    result = layout.result
    match Path(path).suffix.lower(), layout.plan:
        case ".json", _:
            write_text(path, json.dumps(layout.to_dict(), indent=2) + "\n")
        case ".html", _:
            write_text(path, report_html(result, improvement_on_today(result), layout=layout))
        case ".xlsx", _:
            from .workbook import result_workbook

            write_bytes(path, result_workbook(result, improvement_on_today(result), layout=layout))
        case ".svg" | ".dxf", None:
            raise InputError(Fault(str(path), "there is no design, and so no plan to draw", "Solve the plant first."))
        case ".svg", _:
            write_text(path, f'<?xml version="1.0" encoding="UTF-8"?>\n{plan_sheet(layout)}\n')
        case ".dxf", plan if plan:
            from .dxf import plan_dxf

            write_bytes(path, plan_dxf(plan))
        case _:
            remedy = f"End the name in one of {', '.join(LAYOUT_SUFFIXES)}."
            raise InputError(Fault(str(path), "a layout cannot be saved in this form", remedy))
