"""Saving an answer that may have a floor plan, which can also be a drawing."""

from collections.abc import Callable
from os import PathLike
from pathlib import Path

from ...instances.errors import Fault, InputError
from ...instances.storage import write_bytes, write_text
from ..floor.answers import Layout
from .drawings.sheet import plan_sheet
from .files import SUFFIXES, save
from .proposal import Proposal

DRAWINGS = (".svg", ".dxf")
LAYOUT_SUFFIXES = (*DRAWINGS, *SUFFIXES)


def write_layout(layout: Layout, path: str | PathLike[str]) -> None:
    """Save it whole or not at all. The report and the workbook are the design's, with the plan added."""
    _save(Proposal(layout.result, layout=layout), layout.to_dict, path)


def write_proposal(proposal: Proposal, path: str | PathLike[str]) -> None:
    _save(proposal, proposal.to_dict, path)


def _save(proposal: Proposal, document: Callable[[], object], path: str | PathLike[str]) -> None:
    suffix, layout = Path(path).suffix.lower(), proposal.layout
    if suffix in SUFFIXES:
        save(proposal, document, path)
    elif suffix not in DRAWINGS:
        remedy = f"End the name in one of {', '.join(LAYOUT_SUFFIXES)}."
        raise InputError(Fault(str(path), "a layout cannot be saved in this form", remedy))
    elif not (layout and layout.plan):
        raise InputError(Fault(str(path), "there is no design, and so no plan to draw", "Solve the plant first."))
    elif suffix == ".svg":
        write_text(path, f'<?xml version="1.0" encoding="UTF-8"?>\n{plan_sheet(layout)}\n')
    else:
        from .dxf import plan_dxf

        write_bytes(path, plan_dxf(layout.plan))
