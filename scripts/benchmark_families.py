"""Group each incidence matrix of a folder for the greatest efficacy, and compare with the best known values.

python scripts/benchmark_families.py FOLDER [--time-limit 60] [--threads 1] [--seed 0] [--out table.md]

FOLDER holds NAME.txt for each row of its known.csv, which has the columns `instance`, `value` (a fraction) and `status`
(`optimal` or `best known`). Each efficacy is counted again here. The exit status is 1 if a grouping is wrong, a bound
is below a known value, or a value is above one that is known to be optimal.
"""

import argparse
import csv
import os
import platform
import statistics
import sys
from fractions import Fraction
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from ucell.instances import InputError, Plant, read
from ucell.solver.families import Families, families


class Trial(NamedTuple):
    result: Families
    known: Fraction
    was_open: bool
    faults: list[str]

    @property
    def row(self) -> str:
        result, size = self.result, f"{sum(map(len, self.result.cells))} × {sum(map(len, self.result.families))}"
        found = f"{result.exact_efficacy} | {len(result.cells)} | {result.status} | {result.bound:.4f}"
        return f"| {result.incidence.name} | {size} | {self.known} | {found} | {result.seconds:.2f} |"


def recount(plant: Plant, result: Families) -> Fraction | None:
    """The efficacy, or None if this is no grouping of the plant."""
    ones = {(step.machine, product.id) for product in plant.products for step in product.operations}
    blocks = {(m, p) for cell, family in zip(result.cells, result.families, strict=True) for m in cell for p in family}
    for groups, members in ((result.cells, plant.machines), (result.families, plant.products)):
        if not all(groups) or sorted(name for group in groups for name in group) != sorted(m.id for m in members):
            return None
    return Fraction(len(ones & blocks), len(ones | blocks))


def run_matrix(path: Path, known: Fraction, was_open: bool, options: argparse.Namespace) -> Trial:
    plant = read(path)
    assert isinstance(plant, Plant)
    result = families(plant, time_limit=options.time_limit, threads=options.threads, seed=options.seed, engine="scip")
    value, faults = recount(plant, result), []
    if value is None or value != result.exact_efficacy:
        faults.append("the grouping is not what it is said to be")
    elif value > known and not was_open:
        faults.append(f"it is above the known optimum of {known}")
    if (result.exact_bound or 0) < known:
        faults.append(f"false proof: a known grouping has {known}")
    return Trial(result, known, was_open, faults)


def summary(label: str, trials: list[Trial]) -> str:
    times = [trial.result.seconds for trial in trials if trial.result.status == "optimal"]
    seconds = f"{statistics.median(times):.2f} | {max(times):.2f}" if times else "- | -"
    reached = sum((trial.result.exact_efficacy or 0) >= trial.known for trial in trials)
    return f"| {label} | {len(trials)} | {reached} | {len(times)} | {seconds} |"


def report(trials: list[Trial], options: argparse.Namespace) -> str:
    lines = [
        f"ucell {version('ucell')}, Python {platform.python_version()}, {platform.system()} {platform.machine()}, "
        f"{os.cpu_count()} cores; threads {options.threads}, {options.time_limit:g} s a matrix, kernels compiled.",
        "",
        "| Known value | Matrices | Reached | Proven | Median s to proof | Longest |",
        "| --- | ---: | ---: | ---: | ---: | ---: |",
        summary("Optimal", [trial for trial in trials if not trial.was_open]),
        summary("Best known", [trial for trial in trials if trial.was_open]),
        summary("All", trials),
    ]
    if notable := [trial.row for trial in trials if trial.was_open or trial.result.status != "optimal"]:
        lines += ["", "| Matrix | Size | Known | Found | Cells | Status | Bound | Seconds |"]
        lines += ["| --- | --- | ---: | ---: | ---: | --- | ---: | ---: |", *notable]
    if faults := [f"- {trial.result.incidence.name}: {fault}" for trial in trials for fault in trial.faults]:
        lines += ["", "Faults:", "", *faults]
    return "\n".join(lines) + "\n"


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, help="write the tables here too")
    options = parser.parse_args(arguments)
    trials: list[Trial] = []
    try:
        entries = csv.DictReader((options.folder / "known.csv").read_text("utf-8-sig").splitlines())
        known = [(entry["instance"], Fraction(entry["value"]), entry["status"] != "optimal") for entry in entries]
    except (OSError, KeyError, TypeError, ValueError) as error:
        parser.error(f"{options.folder} needs a known.csv with the columns instance, value and status ({error})")
    for name, value, was_open in known:
        try:
            trials.append(run_matrix(options.folder / f"{name}.txt", value, was_open, options))
        except InputError as error:
            parser.error(str(error))
        print(trials[-1].row, file=sys.stderr)
    tables = report(trials, options)
    print(tables, end="")
    if options.out:
        options.out.write_text(tables, "utf-8")
    return int(any(trial.faults for trial in trials))


if __name__ == "__main__":
    sys.exit(main())
