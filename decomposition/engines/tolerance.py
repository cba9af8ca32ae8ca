"""How the masters keep the engines' floating point out of a proof.

An engine sees the highest cost that still matters as `RANGE`, and is told to look `MARGIN` beyond it, which is far
more than its tolerances, of a millionth on each variable, can move a cost. Whatever it proposes is costed exactly.
"""

RANGE = 10_000
MARGIN = 0.25
