"""Small matrices, and their best groupings by trying every one."""

import itertools
import random
from fractions import Fraction

import numpy as np


def random_matrix(seed, machines, products):
    """Rows of zeros and ones. Some rows and columns are empty, and some repeat."""
    draw = random.Random(seed)
    density = draw.uniform(0.2, 0.7)
    rows = [[int(draw.random() < density) for _ in range(products)] for _ in range(machines)]
    rows[0][0] = 1
    if machines > 2 and draw.random() < 0.4:
        rows[-1] = rows[-2]
    return np.array(rows)


def matrix_text(ones):
    lines = (" ".join(map(str, [row, *(visits.nonzero()[0] + 1)])) for row, visits in enumerate(ones, 1))
    return f"{len(ones)} {ones.shape[1]}\n" + "\n".join(lines) + "\n"


def partitions(count):
    """The cell of each machine, for every way to divide them."""
    found = [[0]]
    for _ in range(count - 1):
        found = [[*labels, label] for labels in found for label in range(max(labels) + 2)]
    return found


def keeps(cell_of, rules):
    sizes = np.bincount(cell_of)
    return (
        rules.get("min_cells", 1) <= len(sizes) <= rules.get("max_cells", 99)
        and rules.get("min_cell_size", 1) <= min(sizes)
        and max(sizes) <= rules.get("max_cell_size", 99)
        and all(len({cell_of[int(m) - 1] for m in group}) == 1 for group in rules.get("together", ()))
        and all(len({cell_of[int(m) - 1] for m in group}) == len(group) for group in rules.get("apart", ()))
    )


def best_efficacy(ones, rules=None):
    """None if no grouping keeps the rules."""
    products, best, homes = ones.shape[1], None, {}
    for cells in range(1, min(ones.shape) + 1):
        homes[cells] = np.array([h for h in itertools.product(range(cells), repeat=products) if len(set(h)) == cells])
    for cell_of in partitions(len(ones)):
        if max(cell_of) < products and keeps(cell_of, rules or {}):
            blocks = np.array(cell_of)[None, :, None] == homes[max(cell_of) + 1][:, None, :]
            both, either = (blocks & (ones == 1)).sum(axis=(1, 2)), (blocks | (ones == 1)).sum(axis=(1, 2))
            at = (both / either).argmax()
            best = max(best or 0, Fraction(int(both[at]), int(either[at])))
    return best
