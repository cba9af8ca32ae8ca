"""Whole times that fit in 64 bits, under which every load that keeps the cycle time still does."""

import math
from fractions import Fraction

LONGEST_CYCLE = 2**48
SIMPLE_CYCLE = 2**20


def whole_times(shares: list[Fraction], exact_cycle: int) -> tuple[list[int], int]:
    """The machines' times and the cycle, from each one's share of it. They are exact if `exact_cycle` allows."""
    if exact_cycle > LONGEST_CYCLE and (magnified := _with_hairs_magnified(shares)):
        return magnified
    cycle = min(exact_cycle, LONGEST_CYCLE)
    return [math.floor(share * cycle) for share in shares], cycle


def _with_hairs_magnified(shares: list[Fraction]) -> tuple[list[int], int] | None:
    """For shares that are a hair off simple fractions, as floats are. Rounding would make too many loads fit.

    All hairs together are less than one step of the simple fractions. So a load fits if its fractions come to less
    than 1, or to just 1 with hairs that add nothing. That stays so when the hairs are scaled and rounded down.
    """
    simple = [share.limit_denominator(SIMPLE_CYCLE) for share in shares]
    hairs = [share - fraction for share, fraction in zip(shares, simple, strict=True)]
    steps, all_hairs = math.lcm(*(fraction.denominator for fraction in simple)), sum(map(abs, hairs))
    if steps > SIMPLE_CYCLE or all_hairs * steps >= 1:
        return None
    step = LONGEST_CYCLE // steps
    scale = (step >> 10) / all_hairs
    return [
        int(f * steps) * step + math.floor(hair * scale) for f, hair in zip(simple, hairs, strict=True)
    ], steps * step
