"""Time and peak memory of stages 1-3 on seeded plants of growing size, each in a process of its own.

python scripts/benchmark_stages.py [--operations 10000 100000] [--cycles backflow duplicate split]
"""

import argparse
import multiprocessing
import platform
import random
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from ucell.instances import Plant, read
from ucell.solver import prepare

TYPES, FAMILIES, STEPS = 200, 20, 10
MACHINES_A_TYPE = 2.5
REVERSED = 0.02  # the share of routings with two steps the other way round


def write_plant(path: Path, operations: int) -> int:
    """Write routings that mostly keep to a family's machines and to one order. Return the horizon."""
    rng, work = random.Random(0), 0.0
    rows = ["product,demand,step,machine,time"]
    for product in range(operations // STEPS):
        own = range(product % FAMILIES, TYPES, FAMILIES)
        route = set(rng.sample(own, STEPS - 2))
        while len(route) < STEPS:
            route.add(rng.randrange(TYPES))
        steps, demand = sorted(route), rng.randint(10, 1000)
        if rng.random() < REVERSED:
            a, b = rng.sample(range(STEPS), 2)
            steps[a], steps[b] = steps[b], steps[a]
        for step, machine in enumerate(steps, 1):
            minutes = rng.randint(10, 999) / 100
            rows.append(f"P{product},{demand},{step},M{machine},{minutes}")
            work += demand * minutes
    path.write_text("\n".join(rows))
    return round(work / TYPES / MACHINES_A_TYPE)


def measure(path: Path, horizon: int, cycles: str) -> str:
    """One row of the table. Times are CPU times, and the memory is the whole process's."""
    began = time.process_time()
    plant = read(path, horizon=horizon, station_cost=1000, cycles=cycles)
    assert isinstance(plant, Plant)
    loaded = time.process_time()
    preparation = prepare(plant)
    prepared = time.process_time()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    machines = len(preparation.whole.machines)
    return f"{machines:,} | {loaded - began:.1f} | {prepared - loaded:.1f} | {peak:.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--operations", type=int, nargs="+", default=[10_000, 100_000])
    parser.add_argument("--cycles", nargs="+", default=["backflow", "duplicate", "split"])
    arguments = parser.parse_args()
    print(f"Python {platform.python_version()} on {platform.system()} {platform.machine()}\n")
    print("| Operations | `cycles` | Machines | Reading (s) | Stages 1-3 (s) | Peak memory (MB) |")
    print("| ---: | --- | ---: | ---: | ---: | ---: |")
    spawn = multiprocessing.get_context("spawn")
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1, spawn, max_tasks_per_child=1) as pool:
        path = Path(folder, "operations.csv")
        for operations in arguments.operations:
            horizon = write_plant(path, operations)
            for cycles in arguments.cycles:
                row = pool.submit(measure, path, horizon, cycles).result()
                print(f"| {operations:,} | {cycles} | {row} |", flush=True)


if __name__ == "__main__":
    main()
