"""The tuning of the search for families. None of it bears on whether a bound is true."""

from dataclasses import dataclass

from ....decomposition.runtime.effort import MILLISECOND


@dataclass(frozen=True)
class FamilyParameters:
    first_runs: int = 32  # of the annealing, before the tree starts
    sweeps: int = 300  # moves for each machine and product in the first runs; later ones grow
    annealing_share: float = 0.4  # on one thread, its effort for each unit of the tree's
    box: float = 0.015  # how far a dual may stray from its centre at first, for each one of its row or column
    box_growth: float = 1.5
    steady_pull: float = 0.97  # the box grows unless its hold on the duals has fallen to this share
    tabu_steps: int = 12
    rows_per_dual: int = 2  # beyond this many blocks in the master, the slackest go
    master_entries: int = 10_000_000  # or beyond this many entries, to cap its memory
    pricing_effort: int = 400 * MILLISECOND  # for one exact pricing; raised whenever that was too little
