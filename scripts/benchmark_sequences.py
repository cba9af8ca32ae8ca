"""Measure `ucell sequence`: level schedules against known optima and on long periods, and the imbalance of plants.

    python scripts/benchmark_sequences.py --known sequences/known.csv --units 1000 2000 --plants bikes rack

A plant may be given as SOURCE=DESIGN, so that it is not solved first. The exit status is 1 if a known value is missed.
"""

import argparse
import csv
import random
import sys
import time
from fractions import Fraction
from pathlib import Path

import ucell
from ucell.solver import evaluate


def known_values(path: Path) -> bool:
    rows = list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))
    met, longest = 0, 0.0
    for row in rows:
        objective = row["objective"].split()[-1]
        found = ucell.sequence(demand=dict(enumerate(row["instance"].split())), objective=objective)
        longest = max(longest, found.seconds)
        if found.status == "optimal" and found.exact[objective] == Fraction(row["value"]):
            met += 1
        else:
            print(f"MISSED {row['instance']}, {objective}: {found.exact[objective]} for {row['value']}")
    print(f"{met} of {len(rows)} known values met; the longest took {longest:.2f} s")
    return met == len(rows)


def long_period(units: int) -> None:
    """Demands fall with the product's rank, as in most shops. One is a single unit, so nothing shorter repeats."""
    for products in (3, 10, 100, units // 2):
        ranks = range(1, products)
        drawn = random.Random(0).choices(ranks, [1 / rank for rank in ranks], k=units - products)
        demand = {rank: 1 + drawn.count(rank) for rank in range(products)}
        for objective in ("squared", "maximum"):
            began = time.perf_counter()
            found = ucell.sequence(demand=demand, objective=objective, period=units)
            print(f"{units} units, {products} products: {found!r} in {time.perf_counter() - began:.2f} s")


def plant(given: str, time_limit: float) -> None:
    source, _, design = given.partition("=")
    if design:
        result = evaluate(source, ucell.read_design(design))
    else:
        result = ucell.solve(source, time_limit=time_limit, threads=1)
    for label, objective, rebalance in (
        ("level", "squared", True),
        ("stations kept", None, False),
        ("balanced anew", None, True),
    ):
        found = ucell.sequence(result, time_limit=time_limit, objective=objective, rebalance=rebalance)
        mixed, batched = found.overload, found.batch_overload
        assert mixed and batched, "a plant has a design"
        proof = "" if label == "level" else f" ({found.status}, bound {found.bound:.5g})"
        print(
            f"{result.problem.name}, {found.period.length} units, {label}: imbalance {found.imbalance:.5g}{proof}, "
            f"backlog {mixed.backlog:.4g} against {batched.backlog:.4g} in batches, {found.seconds:.1f} s"
        )


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--known", type=Path, help="a table with the columns instance, objective and value")
    parser.add_argument("--units", type=int, nargs="*", default=[], help="lengths of period to time")
    parser.add_argument("--plants", nargs="*", default=[], metavar="SOURCE[=DESIGN]")
    parser.add_argument("--time-limit", type=float, default=60)
    given = parser.parse_args(arguments)
    met = known_values(given.known) if given.known else True
    for units in given.units:
        long_period(units)
    for source in given.plants:
        plant(source, given.time_limit)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
