"""The cells under their verdict, as one picture that stands alone."""

from markupsafe import Markup

from ...solving.result import Result
from ...wording import counted, number
from ..roster import Roster
from ..verdict import verdict
from .cells import Diagram
from .svg import MUTED, PAPER, picture, tag, text, trace

MARGIN, HEAD = 22, 66


def poster(result: Result) -> Markup:
    """It has its own white ground, so that it reads on a dark page too."""
    if result.design is None or result.exact_cost is None:
        raise ValueError("the result has no design to draw")
    diagram = Diagram(Roster(result.problem, result.design, result.preparation))
    cells, operators = counted(len(result.design.cells), "cell"), counted(len(result.design.stations), "operator")
    title = f"{counted(len(result.problem.machines), 'machine')} in {cells}, worked by {operators}"
    claim = f"{verdict(result).headline}: cost {number(result.exact_cost)}"
    width, y, strips = diagram.width + 2 * MARGIN, HEAD, []
    for strip in diagram.strips():
        window = tag("svg", strip.marks, width=diagram.width, height=strip.height)
        strips.append(tag("g", window, transform=f"translate({trace(MARGIN, y)})"))
        y += strip.height
    return picture(
        width,
        y + MARGIN,
        f"{title}. {claim}.",
        tag("rect", width=width, height=y + MARGIN, rx=18, fill=PAPER),
        text(MARGIN + 2, 33, title, 20, "start", font_weight="bold"),
        text(width - MARGIN - 2, 35, claim, 15, "end", fill=MUTED),
        strips,
    )
