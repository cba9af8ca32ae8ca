"""Prove the greatest efficacy of each matrix, and then check the proof with code that shares nothing with the search.

python scripts/check_families.py MATRIX...

The certificate is a price for each machine, each product and a cell, in whole numbers. It holds if no block is worth
more than its prices, and all prices together are less than a better grouping would be worth. A proof that needed
branching has several certificates, and is not checked. The exit status is 1 unless every proof is confirmed.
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
from ucell.solver.families.search.formation import Formation
from ucell.solver.families.search.method import form
from ucell.solver.families.search.tree import ClosedNode
from ucell.solver.families.sources import incidence_of


def holds(ones: np.ndarray, certificate: ClosedNode, efficacy: Fraction) -> bool:
    """Whether the certificate shows that no grouping of the matrix beats the efficacy."""
    pairs, one, void, prices, per_cell = certificate
    better = void * int(ones.sum()) + math.gcd(one, void)  # every worth is a multiple of that divisor
    if pairs or Fraction(void, one) > efficacy or sum(prices) + max(per_cell, per_cell * min(ones.shape)) >= better:
        return False
    order = np.argsort(-ones.sum(axis=1), kind="stable")
    rows, columns = np.array(prices[: len(ones)])[order], np.array(prices[len(ones) :])
    visits = ones[order].astype(np.int64)
    later = np.vstack([visits[::-1].cumsum(axis=0)[::-1], 0 * columns])
    sizes = range(1, len(ones) + 1)
    return not any(_exceeds(visits, later, rows, -columns - void * k, one + void, per_cell, 0, k) for k in sizes)


@numba.njit
def _exceeds(
    visits: np.ndarray,
    later: np.ndarray,
    prices: np.ndarray,
    margins: np.ndarray,
    rise: int,
    limit: int,
    first: int,
    left: int,
) -> bool:
    """Whether `left` more of the rows from `first` on can make a block whose profit is above the limit.

    A column's gain is shared equally among the new rows that it visits, at the best rate for any number of them.
    """
    if left == 0:
        return np.maximum(margins, 0).sum() + min(0, margins.max()) > limit
    for row in range(first, len(prices) - left + 1):
        rates, now = np.zeros_like(margins), np.maximum(margins, 0)
        for column in range(len(margins)):
            for count in range(1, min(left, later[row, column]) + 1):
                if (gain := margins[column] + rise * count - now[column]) > rates[column] * count:
                    rates[column] = -(-gain // count)
        shares = -prices[row:]
        for other in range(row, len(prices)):
            for column in range(len(margins)):
                shares[other - row] += visits[other, column] * rates[column]
        if now.sum() + np.sort(shares)[-left:].sum() <= limit:
            return False
        if _exceeds(visits, later, prices, margins + rise * visits[row], rise, limit + prices[row], row + 1, left - 1):
            return True
    return False


def certify(path: Path) -> tuple[np.ndarray, list[ClosedNode], Fraction]:
    """The matrix with its shorter side down, as the prices have it; the search's certificates; and its efficacy."""
    plant = read(path)
    assert isinstance(plant, Plant)
    formation, certificates = Formation(incidence_of(plant), Deadline(math.inf), engine="scip"), []
    form(formation, witness=certificates.append)
    visited = [{step.machine for step in product.operations} for product in plant.products]
    ones = np.array([[machine.id in machines for machines in visited] for machine in plant.machines])
    return ones.T if len(visited) < len(ones) else ones, certificates, formation.standing.value or Fraction(0)


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("matrices", type=Path, nargs="+")
    doubts = 0
    for path in parser.parse_args(arguments).matrices:
        ones, certificates, efficacy = certify(path)
        began = time.monotonic()
        if efficacy < 1 and len(certificates) != 1:
            verdict = "not checked, since the proof branched"
        else:
            verdict = "confirmed" if efficacy == 1 or holds(ones, certificates[0], efficacy) else "NOT confirmed"
        print(f"{path.stem}: {efficacy} is {verdict} ({time.monotonic() - began:.1f} s)", flush=True)
        doubts += verdict != "confirmed"
    return int(doubts > 0)


if __name__ == "__main__":
    sys.exit(main())
