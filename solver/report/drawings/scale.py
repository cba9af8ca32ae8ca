"""The numbers along an axis."""

import math


def ticks(lowest: float, highest: float, most: int = 6) -> list[float]:
    """Round numbers in this range, evenly spaced, and no more than `most`."""
    span = highest - lowest
    power = 10.0 ** math.floor(math.log10(span / most))
    step = next(power * factor for factor in (1, 2, 5, 10, 20) if span / (power * factor) < most)
    return [step * count for count in range(math.ceil(lowest / step - 1e-9), math.floor(highest / step + 1e-9) + 1)]
