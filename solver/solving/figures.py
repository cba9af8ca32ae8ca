"""What all plots share, whichever room draws them: how users' text is set, and how they are saved."""

import io
import warnings
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from ...instances.storage import write_bytes
from ..wording import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def literal(text: object) -> str:
    """Users' text, with nothing in it that matplotlib would read as mathematics."""
    return printable(text).replace("$", r"\$")


def save_plot(figure: "Figure", path: str | PathLike[str]) -> None:
    """Write a figure in the format that the name ends in. The same figure gives the same SVG."""
    import matplotlib

    content, kind = io.BytesIO(), Path(path).suffix[1:].lower()
    with warnings.catch_warnings(), matplotlib.rc_context({"svg.hashsalt": "ucell", "svg.fonttype": "none"}):
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(content, format=kind, dpi=150, metadata={"Date": None} if kind == "svg" else None)
    write_bytes(path, content.getvalue())
