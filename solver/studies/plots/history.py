"""Cost and bound over time."""

import json
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ....instances.errors import Fault, InputError
from ....instances.text import read_text
from ..runs import ListedRun
from ..store import Store
from .canvas import add_legend, dress, line_styles, new_panels, new_plot, use_log_scale
from .series import SHORTEST, is_solver_key, name_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ...solving.result import Result

_PANELS = 12

Steps = list[tuple[float, float, float]]  # seconds, cost and bound, with NaN for none


def plot_cost_and_bound(runs: "Result | str | PathLike[str] | Mapping[str, Result | str | PathLike[str]]") -> "Figure":
    """The cost and the bound over time, of a result or a design file, or of several in a dictionary by name."""
    named = runs if isinstance(runs, Mapping) else {"": runs}
    return _draw({"": {name: _steps(run) for name, run in named.items()}})


def plot_study_histories(runs: Sequence[ListedRun], store: Store) -> "Figure | None":
    """A panel for each of the first instances, with a line for the first seed of each way of solving it."""
    varied = [key for key in runs[0].keys if key != "seed" and len({run.keys[key] for run in runs}) > 1]
    ways = [key for key in runs[0].keys if key == "method" or (key in varied and is_solver_key(key))]
    panels: defaultdict[str, dict[str, Steps]] = defaultdict(dict)
    for run in runs:
        title = name_of({"source": run.source, **run.keys}, ["source", *(key for key in varied if key not in ways)])
        way = name_of(run.keys, ways)
        wanted = way not in panels[title] if title in panels else len(panels) < _PANELS
        if wanted and (record := store.load(run.fingerprint)) and record.history:
            panels[title][way] = _numbers(record.history)
    return _draw(panels) if panels else None


def _steps(run: "Result | str | PathLike[str]") -> Steps:
    if not isinstance(run, str | PathLike):
        return _numbers(run.to_dict()["history"])
    text = read_text(Path(run))
    try:
        return _numbers(json.loads(text)["history"])
    except (ValueError, TypeError, LookupError, RecursionError):
        raise InputError(Fault(str(run), "it is not a design file with a history", "Solve again.")) from None


def _numbers(history: list[dict[str, Any]]) -> Steps:
    def number(value: Any) -> float:
        return math.nan if value is None else float(value)

    return [(max(float(step["seconds"]), SHORTEST), number(step["cost"]), number(step["bound"])) for step in history]


def _draw(panels: Mapping[str, Mapping[str, Steps]]) -> "Figure":
    if len(panels) == 1:
        figure, only = new_plot()
        all_axes = [only]
    else:
        figure, all_axes = new_panels(list(panels))
    names = dict.fromkeys(name for runs in panels.values() for name in runs)
    styles, lines = dict(zip(names, line_styles(), strict=False)), {}
    for axes, runs in zip(all_axes, panels.values(), strict=True):
        lines |= _draw_panel(axes, runs, styles)
        times = [step[0] for steps in runs.values() for step in steps] or [1.0]
        use_log_scale(axes, min(times) / 1.5, 1.5 * max(times), narrow=len(panels) > 1)
    for name, dashes in (("cost", "-"), ("bound", ":")):
        (lines[f"({name})" if any(names) else name],) = all_axes[0].plot([], [], color="0.4", linestyle=dashes)
    add_legend(figure, {name: line for name, line in lines.items() if name})
    return figure


def _draw_panel(axes: "Axes", runs: Mapping[str, Steps], styles: Mapping[str, dict[str, Any]]) -> dict[str, Any]:
    dress(axes, "seconds", "cost")
    lines = {}
    for name, steps in runs.items():
        seconds, costs, bounds = ([step[part] for step in steps] for part in range(3))
        style: dict[str, Any] = styles[name] | {"where": "post", "markevery": [-1], "linestyle": "-"}
        (lines[name],) = axes.step(seconds, costs, **style)
        style.update(linestyle=":", markerfacecolor="none")
        axes.step(seconds, bounds, **style)
    return lines
