"""The bound that takes no search: in a cell of at most k machines, each keeps at most its k - 1 heaviest flows.

Any way of splitting each pair's flow between its two machines gives such a bound, since a cell's flows are then the
sum of its machines' shares. Where all flows are about as heavy as a machine's own volume makes them, an uneven split
bounds far better than halves. The best one comes from the dual of the b-matching problem.
"""

import numpy as np

from ..runtime.compiled import Ints

ROUNDS = 12


def heaviest(shares: Ints, most: int) -> Ints:
    """Row r has each machine's r heaviest shares together, for r up to `most`."""
    count = len(shares)
    top = np.partition(shares, count - most - 1, axis=1)[:, count - most :] if most < count else shares
    sums = np.cumsum(-np.sort(-top, axis=1), axis=1)
    return np.vstack([np.zeros(count, np.int64), sums.T])


def shifted_flows(flows: Ints, mates: int) -> Ints:
    """Machine i's share of the flow that it saves with j. None is negative, and those of a pair add up to twice theirs.

    Each machine has a threshold, at which just `mates` of its flows are worth more than the two machines' thresholds.
    """
    count = len(flows)
    if not 0 < mates < count - 1 or np.count_nonzero(flows, axis=1).max() <= mates:
        return flows
    saved, thresholds, last = 2 * flows.astype(np.float32), np.zeros(count, np.float32), count - mates
    for _ in range(ROUNDS):
        ranked = np.partition(saved - thresholds, (last - 1, last), axis=1)
        thresholds = (thresholds + np.maximum(0, ranked[:, last - 1 : last + 1].mean(axis=1))) / 2
    shift = (thresholds / 2).astype(np.int64)
    shares = flows + np.clip(shift[:, None] - shift, -flows, flows)
    return min(shares, flows, key=lambda split: heaviest(split, mates)[-1].sum())
