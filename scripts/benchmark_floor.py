"""Run `ucell layout` on a folder of QAPLIB or single-row files, beside SciPy's `quadratic_assignment` for the first.

python scripts/benchmark_floor.py FOLDER [--time-limit 20] [--threads 2] [--sizes 1 100] [--out table.md]

The folder's known.csv has the columns `instance`, `size` and `value`. A run that cannot end in a proof is stopped from
here once it reaches that value: the search itself never sees it. SciPy gets the same seconds, for its default start and
then random ones. Each cost is worked out again from the file. The exit status is 1 if one is wrong, or a bound is
above the known value.
"""

import argparse
import csv
import itertools
import platform
import statistics
import sys
import time
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import numpy as np
import ucell
from scipy.optimize import quadratic_assignment
from ucell.solver.floor.parameters import MEMETIC


class Run(NamedTuple):
    name: str
    size: int
    excess: float  # over the known value, as a share of it
    seconds: float  # until the best order was found or, if it was proven, until then
    proven: bool
    scipy: tuple[float, float] | None  # the excess of its default start, and of its best
    fault: str


def run_file(path: Path, known: float, time_limit: float, threads: int) -> Run:
    size, *numbers = map(float, path.read_text(encoding="utf-8").replace(",", " ").split())
    size, numbers = int(size), np.array(numbers)
    in_bays, improvements = len(numbers) == 2 * size**2, {}
    provable = size <= (MEMETIC.largest_assignment if in_bays else MEMETIC.largest_row)

    def watch(progress: ucell.Progress) -> None:
        improvements.setdefault(progress.cost, progress.seconds)
        if not provable and progress.cost is not None and progress.cost <= known:
            raise KeyboardInterrupt

    try:
        answer = ucell.layout(path, time_limit=time_limit, threads=threads, progress=watch)
    except ucell.Interrupted as interrupt:
        answer = interrupt.result
    order, proven, rival = np.array(answer.order) - 1, answer.status == "optimal", None
    if in_bays:
        first, second = numbers.reshape(2, size, size)
        cost = (first * second[order][:, order]).sum()
        one, other = with_scipy(first, second, answer.seconds)
        rival = one / known - 1, other / known - 1
    else:
        lengths, flows = numbers[:size][order], numbers[size:].reshape(size, size)[order][:, order]
        centres = lengths.cumsum() - lengths / 2
        cost = (flows * abs(centres[:, None] - centres)).sum() / 2
    fault = "wrong cost" if cost != answer.cost else "false bound" if answer.bound > known else ""
    seconds = answer.seconds if proven else improvements.get(answer.cost, answer.seconds)
    return Run(path.stem, size, cost / known - 1, seconds, proven, rival, fault)


def with_scipy(first: np.ndarray, second: np.ndarray, seconds: float) -> tuple[float, float]:
    end, options = time.monotonic() + seconds, {"P0": "randomized", "rng": np.random.default_rng(0)}
    default = best = quadratic_assignment(first, second).fun
    while time.monotonic() < end:
        best = min(best, quadratic_assignment(first, second, options=options).fun)
    return default, best


def row(label: str, runs: list[Run]) -> str:
    times = [run.seconds for run in runs if run.excess <= 0]
    cells = [label, len(runs), len(times), sum(run.proven for run in runs), f"{max(run.excess for run in runs):.3%}"]
    cells += [f"{statistics.median(times):.2f}", f"{max(times):.2f}"] if times else ["-", "-"]
    for excesses in zip(*(run.scipy for run in runs if run.scipy), strict=True):
        cells.append(f"{statistics.mean(excesses):.2%} ({max(excesses):.2%})")
    return f"| {' | '.join(map(str, cells))} |"


def report(runs: list[Run], time_limit: float, threads: int) -> str:
    headers = ["Facilities", "Files", "At the known value", "Proven", "Worst excess", "Median s", "Longest s"]
    headers += ["SciPy, one start: mean (worst)", "SciPy, in the same time"] * any(run.scipy for run in runs)
    bands = itertools.groupby(runs, key=lambda run: sum(run.size > most for most in (12, 25, 50)))
    groups = [list(group) for _, group in bands]
    return "\n".join(
        [
            f"ucell {version('ucell')}, SciPy {version('scipy')}, {platform.system()} {platform.machine()}; "
            f"{threads} threads and {time_limit:g} s a file, kernels compiled.\n",
            f"| {' | '.join(headers)} |",
            f"|{' --- |' * len(headers)}",
            *(row(f"{group[0].size} to {group[-1].size}", group) for group in groups),
            *(f"\n{run.name}: {run.fault}" for run in runs if run.fault),
        ]
    )


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--time-limit", type=float, default=20)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--sizes", type=int, nargs=2, default=(1, 500), metavar=("LEAST", "MOST"))
    parser.add_argument("--out", type=Path)
    given, runs = parser.parse_args(arguments), []
    with (given.folder / "known.csv").open(encoding="utf-8") as file:
        listed = sorted(csv.DictReader(file), key=lambda entry: int(entry["size"]))
    for entry in (entry for entry in listed if given.sizes[0] <= int(entry["size"]) <= given.sizes[1]):
        path = next(path for path in given.folder.glob(f"{entry['instance']}.*") if path.suffix != ".sln")
        runs.append(run_file(path, float(entry["value"]), given.time_limit, given.threads))
        print(row(path.stem, runs[-1:]), file=sys.stderr, flush=True)
    table = report(runs, given.time_limit, given.threads)
    print(table)
    if given.out:
        given.out.write_text(f"{table}\n", encoding="utf-8")
    return int(any(run.fault for run in runs))


if __name__ == "__main__":
    sys.exit(main())
