"""Prove the greatest efficacy of each matrix, and then check the proof with code that shares nothing with the search.

python scripts/check_families.py MATRIX...

A certificate is a dual for each machine, each product and a cell, in whole numbers, for the groupings that keep some
pairs of machines together and others apart. It holds if none of their blocks is worth more than its duals, and all
duals together are less than a better grouping would be worth. The certificates must leave no grouping out. The exit
status is 1 unless every proof is confirmed.
"""

import argparse
import math
import sys
import time
from fractions import Fraction
from pathlib import Path

import numba
import numpy as np
from ucell.decomposition.runtime.deadline import Deadline
from ucell.instances import Plant, read
from ucell.solver.families import families
from ucell.solver.families.search.formation import Formation
from ucell.solver.families.search.method import form
from ucell.solver.families.search.tree import ClosedNode
from ucell.solver.families.sources import incidence_of


def confirms(ones: np.ndarray, certificates: list[ClosedNode], efficacy: Fraction) -> bool:
    """Whether the certificates show that no grouping of the matrix beats the efficacy."""
    return _cover([each.pairs for each in certificates]) and all(_holds(ones, each, efficacy) for each in certificates)


def _cover(paths: list[tuple[tuple[int, int, bool], ...]]) -> bool:
    """Whether every grouping agrees with all the pairs of some path."""
    if not paths or () in paths:
        return bool(paths)
    first, second, _ = paths[0][0]
    return all(_cover([path[1:] for path in paths if path[0] == (first, second, joined)]) for joined in (True, False))


def _holds(ones: np.ndarray, certificate: ClosedNode, efficacy: Fraction) -> bool:
    pairs, one, void, duals, per_cell = certificate
    better = void * int(ones.sum()) + math.gcd(one, void)  # every worth is a multiple of that divisor
    if Fraction(void, one) > efficacy or sum(duals) + max(per_cell, per_cell * min(ones.shape)) >= better:
        return False
    order = np.argsort(-ones.sum(axis=1), kind="stable")
    visits, place = ones[order].astype(np.int64), np.argsort(order)
    rows, columns = np.array(duals[: len(ones)])[order], np.array(duals[len(ones) :])
    later = np.vstack([visits[::-1].cumsum(axis=0)[::-1], 0 * columns])
    ties = np.array([(place[a], place[b], joined) for a, b, joined in pairs], np.int64).reshape(-1, 3)
    given = (visits, later, rows, ties, np.zeros(len(ones), np.int64), one + void)
    return not any(_exceeds(given, -columns - void * size, per_cell, 0, size) for size in range(1, len(ones) + 1))


@numba.njit
def _exceeds(given: tuple, margins: np.ndarray, limit: int, first: int, left: int) -> bool:
    """Whether `left` more of the rows from `first` on can make a block whose profit is above the limit.

    A column's gain is shared equally among the new rows that it visits, at the best rate for any number of them.
    """
    visits, later, duals, ties, chosen, rise = given
    now = np.maximum(margins, 0)
    if left == 0:
        broken = np.where(ties[:, 2], chosen[ties[:, 0]] ^ chosen[ties[:, 1]], chosen[ties[:, 0]] & chosen[ties[:, 1]])
        return now.sum() + min(0, margins.max()) > limit and not broken.any()
    for row in range(first, len(duals) - left + 1):
        rates, shares = np.zeros_like(margins), -duals[row:]
        for column in range(len(margins)):
            for count in range(1, min(left, later[row, column]) + 1):
                gain = margins[column] + rise * count - now[column]
                if gain > rates[column] * count:
                    rates[column] = -(-gain // count)
        for other in range(row, len(duals)):
            for column in range(len(margins)):
                shares[other - row] += visits[other, column] * rates[column]
        if now.sum() + np.sort(shares)[-left:].sum() <= limit:
            return False
        chosen[row] = 1
        if _exceeds(given, margins + rise * visits[row], limit + duals[row], row + 1, left - 1):
            return True
        chosen[row] = 0
    return False


def certify(path: Path) -> tuple[np.ndarray, list[ClosedNode], Fraction]:
    """The matrix with its shorter side down, as the duals have it; the search's certificates; and its efficacy."""
    plant = read(path)
    assert isinstance(plant, Plant)
    cells, certificates = families(plant, time_limit=math.inf, threads=1, engine="scip").cells, []
    formation = Formation(incidence_of(plant), Deadline(math.inf), engine="scip")
    formation.offer_named(cells)  # from the optimum, every node is closed by duals of its own
    form(formation, witness=certificates.append)
    visited = [{step.machine for step in product.operations} for product in plant.products]
    ones = np.array([[machine.id in machines for machines in visited] for machine in plant.machines])
    return ones.T if len(visited) < len(ones) else ones, certificates, formation.standing.value or Fraction(0)


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("matrices", type=Path, nargs="+")
    unconfirmed = 0
    for path in parser.parse_args(arguments).matrices:
        ones, certificates, efficacy = certify(path)
        began = time.monotonic()
        confirmed = efficacy == 1 or confirms(ones, certificates, efficacy)
        verdict = f"{'confirmed' if confirmed else 'NOT confirmed'} in {time.monotonic() - began:.1f} s"
        print(f"{path.stem}: {efficacy} is {verdict}; certificates: {len(certificates)}", flush=True)
        unconfirmed += not confirmed
    return int(unconfirmed > 0)


if __name__ == "__main__":
    sys.exit(main())
