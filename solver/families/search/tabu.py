"""Tabu search for profitable blocks: one bundle joins or leaves the cell at each step, and the products follow.

Each block that is found has its duals raised until it has no profit, so that the next start finds another.
"""

from typing import Any, NamedTuple

import numpy as np

from ....decomposition.runtime.compiled import Flag, Ints, inlined, kernel, spliced, stopped
from .matrix import Marks

RUN = np.dtype([(name, np.int64) for name in ("smallest", "largest", "floor", "moves", "size", "steps")])

_TENURE = 3


class Roam(NamedTuple):
    run: Any  # of RUN
    worth: Ints  # [product, bundle]
    reach: Ints  # the most that one step can change each product's margin
    weight: Ints  # the machines of each bundle
    apart: Marks  # [bundle, bundle]
    dual: Ints  # of the bundles, and then of the products
    margin: Ints  # what each product would add to the cell
    sign: Ints  # -1 for a bundle in the cell, and 1 for one outside
    rivals: Ints  # how many bundles in the cell each must be apart from
    barred: Ints  # the last move in which each bundle must stay as it is
    after: Ints  # the profit after each bundle's step, but for the duals of the cell as it is


@kernel
def improve_blocks(roam: Roam, blocks: Marks, flag: Flag) -> None:
    """Each row marks bundles to start from. It gets the bundles and products of its best block, or no product."""
    bundles = len(roam.sign)
    for row in range(len(blocks)):
        if stopped(flag):
            return
        profit = _roam(roam, blocks, row) - roam.run.floor
        members = 0
        for item in range(len(roam.dual)):
            members += blocks[row, item]
        for item in range(len(roam.dual) if profit > 0 else 0):
            roam.dual[item] += blocks[row, item] * (profit // members + 1)
        roam.run.steps += roam.run.moves * (bundles + len(roam.margin)) // 8


@spliced
def _roam(roam: Roam, blocks: Marks, row: int) -> int:
    run, margin, bundles = roam.run, roam.margin, len(roam.sign)
    run.size, best, paid, flip = 0, run.floor, 0, 0
    for product in range(len(margin)):
        margin[product] = -roam.dual[bundles + product]
    for bundle in range(bundles):
        roam.sign[bundle], roam.rivals[bundle], roam.barred[bundle] = 1, 0, -1
    for bundle in range(bundles):
        if blocks[row, bundle]:
            paid += _flip(roam, bundle)
    for move in range(run.moves + run.smallest):
        first, added = 0, 0  # the first product joins even at a loss
        for product in range(len(margin)):
            added += max(0, margin[product])
            first = product if margin[product] > margin[first] else first
        profit = added + min(0, margin[first]) - paid
        if profit > best and run.smallest <= run.size <= run.largest:
            best = profit
            for bundle in range(bundles):
                blocks[row, bundle] = roam.sign[bundle] < 0
            for product in range(len(margin)):
                blocks[row, bundles + product] = margin[product] > 0 or product == first
        flip = _best_step(roam, first, move)
        if flip < 0:
            break
        paid += _flip(roam, flip)
        roam.barred[flip] = move + _TENURE
    return best


@spliced
def _best_step(roam: Roam, first: int, move: int) -> int:
    """The bundle to take in or leave out, or -1. The cell may pass its limits by one step."""
    run, sign, after, best = roam.run, roam.sign, roam.after, -1
    for bundle in range(len(sign)):
        after[bundle] = -sign[bundle] * roam.dual[bundle]
    for product in range(len(roam.margin)):
        margin, least = roam.margin[product], -(1 << 62) if product == first else 0
        if margin + roam.reach[product] > least:
            run.steps += 1 + len(sign) // 32
            for bundle in range(len(sign)):
                after[bundle] += max(least, margin + sign[bundle] * roam.worth[product, bundle])
    for bundle in range(len(sign)):
        if sign[bundle] > 0:
            allowed = run.size <= run.largest and not roam.rivals[bundle]
        else:
            allowed = run.size >= run.smallest and run.size > roam.weight[bundle]
        if allowed and roam.barred[bundle] < move and (best < 0 or after[bundle] > after[best]):
            best = bundle
    return best


@inlined
def _flip(roam: Roam, bundle: int) -> int:
    """Take a bundle in or leave it out, and return the change in the sum of the cell's duals."""
    sign = roam.sign[bundle]
    roam.sign[bundle] = -sign
    roam.run.size += sign * roam.weight[bundle]
    for product in range(len(roam.margin)):
        roam.margin[product] += sign * roam.worth[product, bundle]
    for other in range(len(roam.sign)):
        roam.rivals[other] += sign * roam.apart[bundle, other]
    return sign * roam.dual[bundle]
