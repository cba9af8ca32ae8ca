"""Adding up many fractions quickly, and still exactly."""

import math
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction

_LARGEST_SCALE = 1 << 128


def common_scale(values: Iterable[Fraction]) -> int:
    """A multiple of the commonest denominators: of all of them, unless that would be huge."""
    scale = 1
    for denominator, _ in Counter(value.denominator for value in values).most_common():
        if (wider := math.lcm(scale, denominator)) <= _LARGEST_SCALE:
            scale = wider
    return scale


def scaled(value: Fraction, scale: int) -> int | Fraction:
    """The value times the scale. Integers add many times faster, so it is one wherever it can be."""
    product = value * scale
    return product.numerator if product.denominator == 1 else product
