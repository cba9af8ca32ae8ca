"""Run the studies, or what is missing of them, and put their tables and plots into docs/how-to/studies.md.

python scripts/summarise.py rack formulations
"""

import argparse
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pandas import DataFrame
from ucell.instances import InputError
from ucell.instances.storage import write_text
from ucell.solver.studies import ContradictionError, plot_performance_profile, plot_solved_over_time, sweep
from ucell.solver.studies.execution.machine import environment
from ucell.solver.studies.formats import to_markdown, to_rows
from ucell.solver.studies.plots.canvas import add_legend, save_plot
from ucell.solver.studies.plots.setting import draw_against_setting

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


def formulations(results: Results, images: Path) -> str:
    table = results("formulations/size.toml")
    save_plot(plot_performance_profile(table), images / "study-profile.svg")
    save_plot(plot_solved_over_time(table), images / "study-solved.svg")
    rows: dict[str, Row] = {}
    for run in to_rows(table):
        rows.setdefault(run["source"], {"Plant": run["source"]})[run["method"]] = _time_or_gap(run)
    proofs = table[table["status"] == "optimal"]
    proven = {method: f"{sum(proofs['method'] == method)} of {len(rows)}" for method in dict.fromkeys(table["method"])}
    machine, versions = environment()["machine"], environment()["versions"]
    return (
        f"{to_markdown(DataFrame([*rows.values(), {'Plant': 'Proven', **proven}]))}\n"
        f"Measured on {machine['processor']} ({machine['cores']} cores), with PySCIPOpt {versions['pyscipopt']} "
        f"and OR-Tools {versions['ortools']}.\n\n"
        "![Performance profile of the five methods](../images/study-profile.svg)\n"
        "![Plants proven over time by the five methods](../images/study-solved.svg)\n"
    )


def _time_or_gap(run: Row) -> str:
    if run["status"] == "optimal":
        return f"{run['seconds']:.2f} s"
    if run["status"] == "feasible":
        return f"gap {max(run['gap'], 0.001):.1%}"
    return "no design" if run["status"] == "unknown" else run["status"]


SUMMARIES = {"rack": rack, "formulations": formulations}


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
    try:
        for study in parser.parse_args().studies:
            publish(study, lambda file: sweep(STUDIES / file, progress=print), STUDIES.parents[1] / "docs")
    except (InputError, ContradictionError) as error:
        sys.exit(str(error))
