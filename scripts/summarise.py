"""Run the studies, or what is missing of them, and put their tables and plots into docs/how-to/studies.md.

python scripts/summarise.py rack methods --again
"""

import argparse
import re
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from pandas import DataFrame
from ucell.instances import InputError
from ucell.instances.storage import write_text
from ucell.solver.solving.figures import save_plot
from ucell.solver.studies import ContradictionError, plot_gap_profile, plot_performance_profile, summarise, sweep
from ucell.solver.studies.execution.machine import environment
from ucell.solver.studies.formats import to_markdown, to_rows
from ucell.solver.studies.plots.canvas import add_legend
from ucell.solver.studies.plots.setting import draw_against_setting
from ucell.solver.studies.store import Store
from ucell.solver.studies.study import read_study

STUDIES = Path(__file__).with_name("studies")
RACK_TIME_LIMIT = 60  # as in its study files
RACK_SETTINGS = {
    "cell-size": "max_cell_size",
    "theta": "max_cells_per_station",
    "cycle-time": "cycle_time",
    "station-cost": "station_cost",
}

Row = dict[str, Any]
Results = Callable[[str], DataFrame]  # of a study file, by its path below this folder


def rack(results: Results, images: Path) -> str:
    tables = {setting: results(f"rack/{name}.toml") for name, setting in RACK_SETTINGS.items()}
    save_plot(_rack_figure(tables), images / "study-rack.svg")
    rows = [
        {"Setting": "" if place else setting, "Value": f"{value:g}", **_rack_point(to_rows(point))}
        for setting, table in tables.items()
        for place, (value, point) in enumerate(table.groupby(setting, sort=False))
    ]
    picture = "![Cost and total imbalance of the rack plant against four settings](../images/study-rack.svg)"
    return f"{picture}\n\n{to_markdown(DataFrame(rows))}"


def _rack_point(runs: list[Row]) -> Row:
    """One value of a setting: the optimum, then each method's cost and imbalance."""
    best, *rivals = runs
    return {
        "Cost": _cost(best),
        "Cells": best["cells"],
        "Stations": best["stations"],
        **{f"Cost, {run['method']}": _cost(run) for run in rivals},
        "Imbalance": _imbalance(best),
        **{f"Imbalance, {run['method']}": _imbalance(run) for run in rivals},
    }


def _cost(run: Row) -> str:
    """With a dagger if the run's time ran out, so that its method might do better."""
    if run["cost"] is None:
        return run["status"]
    out_of_time = run["status"] != "optimal" and run["seconds"] > 0.95 * RACK_TIME_LIMIT
    return f"{run['cost']:.3f}{' †' if out_of_time else ''}"


def _imbalance(run: Row) -> int | None:
    return run["total_imbalance"] and round(run["total_imbalance"])


def _rack_figure(tables: dict[str, DataFrame]) -> Any:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 5), layout="constrained")
    panels = figure.subplots(2, len(tables), sharex="col", sharey="row")
    lines = {}
    for row, measure in zip(panels, ("cost", "total_imbalance"), strict=True):
        for axes, (setting, table) in zip(row, tables.items(), strict=True):
            lines |= draw_against_setting(axes, table, setting, measure)
            axes.label_outer()
    add_legend(figure, lines)
    return figure


def methods(results: Results, images: Path) -> str:
    table = results("methods/methods.toml")
    ablated = table["class"].isin(table["class"][table["without"] != ""])
    compared, parts = table.loc[~ablated].drop(columns="without"), table.loc[ablated].drop(columns="method")
    save_plot(plot_performance_profile(compared), images / "study-profile.svg")
    save_plot(plot_gap_profile(compared), images / "study-gaps.svg")
    machine, versions = environment()["machine"], environment()["versions"]
    return (
        f"{_by_class(compared)}\n"
        "![Performance profile of the five methods](../images/study-profile.svg)\n"
        "![Final gaps of the five methods](../images/study-gaps.svg)\n\n"
        "`columns` whole, and without each part:\n\n"
        f"{_by_class(parts)}\n"
        f"Measured on {machine['processor']} ({machine['cores']} cores), with PySCIPOpt {versions['pyscipopt']} "
        f"and OR-Tools {versions['ortools']}.\n"
    )


def _by_class(table: DataFrame) -> str:
    summary = summarise(table)
    summary["class"] = summary["class"].mask(summary["class"].duplicated(), "")
    return to_markdown(summary)


def comparison(results: Results, _images: Path) -> str:
    names = {"auto": "Joint model", "free": "Free routes", "p-median": "p-median", "sequential": "Cells, then stations"}
    rows = []
    for source, runs in results("comparison/comparison.toml").groupby("source"):
        found = {"free" if run["routing"] == "free" else run["method"]: run for run in to_rows(runs)}
        for place, method in enumerate(method for method in names if method in found):
            rows.append({"Plant": "" if place else Path(str(source)).name, "Method": names[method]})
            rows[-1] |= _measures(found[method])
    return to_markdown(DataFrame(rows))


def _measures(run: Row) -> Row:
    if run["cost"] is None:
        return {"Cost": "none in time", "Parts moved": "", "Efficacy": "", "Stations": ""}
    return {
        "Cost": f"{run['cost']:,.0f}{' ✓' if run['status'] == 'optimal' else ''}",
        "Parts moved": f"{run['parts_moved']:,.0f}",
        "Efficacy": f"{run['grouping_efficacy']:.3f}",
        "Stations": str(run["stations"]),
    }


SUMMARIES = {"rack": rack, "methods": methods, "comparison": comparison}


def run_study(file: str, *, again: bool) -> DataFrame:
    if again:
        study = read_study(STUDIES / file, {})
        Store(study.out).forget(study.runs)
    return sweep(STUDIES / file, progress=print)


def publish(name: str, results: Results, docs: Path) -> None:
    """Replace what stands between the page's two marks for this study."""
    (docs / "images").mkdir(exist_ok=True)
    summary, page = SUMMARIES[name](results, docs / "images"), docs / "how-to" / "studies.md"
    marks = rf"(?s)(<!-- study: {name} -->\n).*?(<!-- end of study -->)"
    text, found = re.subn(marks, lambda match: f"{match[1]}{summary}{match[2]}", page.read_text(encoding="utf-8"))
    if not found:
        sys.exit(f"{page} has no line <!-- study: {name} -->.")
    write_text(page, text)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("studies", nargs="+", choices=SUMMARIES)
    parser.add_argument("--again", action="store_true", help="repeat the finished runs, as after a change to the code")
    arguments = parser.parse_args()
    try:
        for name in arguments.studies:
            publish(name, partial(run_study, again=arguments.again), STUDIES.parents[1] / "docs")
    except (InputError, ContradictionError) as error:
        sys.exit(str(error))
