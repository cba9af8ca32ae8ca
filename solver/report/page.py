"""The report as one HTML file, and its top as a notebook shows it."""

from functools import cache
from itertools import accumulate
from pathlib import Path
from typing import TYPE_CHECKING, Any

from markupsafe import Markup

from ..solving.result import Result
from ..wording import counted, listed, number, printable
from . import listings, plans, sequence
from .drawings.cells import Diagram
from .drawings.cycles import cycle_charts
from .drawings.history import history_chart
from .drawings.matrix import Matrix
from .drawings.sheet import plan_sheet
from .drawings.yamazumi import yamazumi
from .roster import Roster
from .units import UnitNames
from .verdict import figures, verdict

if TYPE_CHECKING:
    from jinja2 import Environment

    from ..floor.answers import Layout
    from ..sequencing import Schedule
    from ..whatif import Advice, Improvement

# Campaigns are drawn until they add up to so many machines, which keeps the page small. Each has sections of its own,
# which weigh about as much as some machines more.
MACHINES_DRAWN, CAMPAIGN_OVERHEAD = 1500, 20


def report_html(
    result: Result,
    improvement: "Improvement | None" = None,
    advice: "Advice | None" = None,
    schedule: "Schedule | None" = None,
    layout: "Layout | None" = None,
) -> str:
    """The whole report: a page that loads nothing and runs nothing."""
    sizes = accumulate(len(campaign.problem.machines) + CAMPAIGN_OVERHEAD for campaign in result.campaigns)
    drawn = result.campaigns[: max(1, sum(size <= MACHINES_DRAWN for size in sizes))]
    page = _templates().get_template("report.html")
    return page.render(
        result=result, drawn_campaigns=drawn, improvement=improvement, advice=advice, schedule=schedule, layout=layout
    ).lstrip()


def demands_html(schedule: "Schedule | None") -> str:
    """The report of a schedule that has no plant."""
    return _templates().get_template("demands.html").render(schedule=schedule).lstrip()


def notebook_html(result: Result) -> str:
    """The verdict, the cells and the loads, styled so as to leave the rest of the notebook alone."""
    return _templates().get_template("notebook.html").render(result=result)


def layout_html(layout: "Layout") -> str:
    """The floor plan for a notebook."""
    return _templates().get_template("plan_notebook.html").render(layout=layout)


def compile_templates() -> None:
    for name in ("report.html", "pieces.html", "style.css"):
        _templates().get_template(name)


@cache
def _templates() -> "Environment":
    from jinja2 import Environment, FunctionLoader, StrictUndefined

    folder = Path(__file__).with_name("templates")
    templates = Environment(
        loader=FunctionLoader(lambda name: (folder / name).read_text(encoding="utf-8")),
        autoescape=True,
        finalize=_printable,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    helpers = (
        Diagram,
        Matrix,
        Roster,
        UnitNames,
        counted,
        cycle_charts,
        figures,
        history_chart,
        listed,
        number,
        plan_sheet,
        verdict,
        yamazumi,
    )
    names: dict[str, Any] = {helper.__name__: helper for helper in helpers}
    templates.globals.update(names, listings=listings, plans=plans, sequence=sequence)
    return templates


def _printable(value: object) -> object:
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value
