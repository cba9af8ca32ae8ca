"""The report as one HTML file, and its top as a notebook shows it."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import accumulate
from pathlib import Path
from typing import TYPE_CHECKING, Any

from markupsafe import Markup

from ..solving.result import Result
from ..wording import counted, listed, number, printable
from . import decision, fitting, gaps, listings, plans, sequence
from .cell_sheets import cell_sheets
from .drawings.cells import Diagram
from .drawings.cycles import cycle_charts
from .drawings.flows import flow_ring, shaded_chart, shown_flows
from .drawings.history import history_chart
from .drawings.matrix import Matrix
from .drawings.overview import plan_overview
from .drawings.sheet import plan_sheet
from .drawings.svg import tint
from .drawings.yamazumi import yamazumi
from .flows import FromTo
from .headroom import Headroom
from .proposal import Proposal
from .roster import Roster
from .units import UnitNames
from .verdict import figures, verdict

if TYPE_CHECKING:
    from jinja2 import Environment

    from ..floor.answers import Layout
    from ..sequencing import Schedule

# Campaigns are drawn until they add up to so many machines, which keeps the page small. Each has sections of its own,
# which weigh about as much as some machines more.
MACHINES_DRAWN, CAMPAIGN_OVERHEAD = 600, 20

_FOLDER = Path(__file__).with_name("templates")
_MODULES = (decision, fitting, gaps, listings, plans, sequence)
_WORDS = (FromTo, Headroom, Roster, UnitNames, cell_sheets, counted, figures, listed, number, verdict)
_CHARTS = (Diagram, Matrix, cycle_charts, history_chart, tint, yamazumi)
_MAPS = (flow_ring, plan_overview, plan_sheet, shaded_chart, shown_flows)


def report_html(proposal: Proposal) -> str:
    """The whole report: a page that loads nothing and runs nothing."""
    campaigns = proposal.result.campaigns
    sizes = accumulate(len(campaign.problem.machines) + CAMPAIGN_OVERHEAD for campaign in campaigns)
    drawn = campaigns[: max(1, sum(size <= MACHINES_DRAWN for size in sizes))]
    return _templates().get_template("report.html").render(proposal=proposal, drawn_campaigns=drawn).lstrip()


def demands_html(schedule: "Schedule") -> str:
    """The report of a schedule that has no plant."""
    return _templates().get_template("demands.html").render(schedule=schedule).lstrip()


def notebook_html(result: Result) -> str:
    """The verdict, the cells and the loads, styled so as to leave the rest of the notebook alone."""
    return _templates().get_template("notebook.html").render(result=result)


def layout_html(layout: "Layout") -> str:
    """The floor plan for a notebook."""
    return _templates().get_template("plan_notebook.html").render(layout=layout)


def compile_templates() -> None:
    for path in _FOLDER.iterdir():
        _templates().get_template(path.name)


@cache
def _templates() -> "Environment":
    from jinja2 import Environment, FunctionLoader, StrictUndefined

    templates = Environment(
        loader=FunctionLoader(lambda name: (_FOLDER / name).read_text(encoding="utf-8")),
        autoescape=True,
        finalize=_printable,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    helpers: tuple[Any, ...] = (*_MODULES, *_WORDS, *_CHARTS, *_MAPS)
    templates.globals.update({helper.__name__.rpartition(".")[2]: helper for helper in helpers})
    templates.filters["each"] = _each
    return templates


def _each(items: Iterable[object], macro: Callable[..., Markup], *arguments: object) -> Iterator[Markup]:
    """A macro's output for one item after another, and only as far as it is asked for."""
    return (macro(item, *arguments) for item in items)


def _printable(value: object) -> object:
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value
