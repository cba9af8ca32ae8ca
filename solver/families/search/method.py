"""The search for families from start to end."""

import math

from ....decomposition.engines.choice import Engines
from ....decomposition.runtime.deadline import Deadline
from ....decomposition.runtime.threads import in_turns, side_by_side
from ..grouping import Incidence
from .annealing import BlockAnnealer
from .formation import Formation, Target
from .pricer import BlockDuals, BlockPricer
from .tree import BlockTree, Witness


def form(formation: Formation, *, threads: int = 1, proving: bool = True, witness: Witness | None = None) -> None:
    """Anneal for a while, and then branch and price, with more annealing beside it."""
    deadline, parameters = formation.deadline, formation.parameters
    if obstacle := formation.matrix.obstacle():
        formation.prove_infeasible(obstacle)
        return
    annealer = BlockAnnealer(formation)
    runs = annealer.runs()
    for _ in range(parameters.first_runs):
        next(runs)  # even with no time left, this offers some grouping
        if deadline.passed:
            return
    others = [BlockAnnealer(formation, stream).runs() for stream in range(1, threads - proving)]
    if not proving:
        side_by_side(runs, others, deadline)
        return

    with Engines(formation) as engines:
        tree = BlockTree(formation, engines, witness)
        if threads > 1:
            side_by_side(tree.search(), [runs, *others], deadline)
        else:
            turns = in_turns(tree.search(), tree.meter, runs, annealer.meter, lambda: parameters.annealing_share)
            side_by_side(turns, [], deadline)


def run_each_kernel() -> None:
    formation = Formation(Incidence("", ("a", "b"), {"p": ("a",), "q": ("b",)}), Deadline(math.inf))
    annealer, matrix = BlockAnnealer(formation), formation.matrix
    pricer = BlockPricer(formation, Target(matrix.ones, None), matrix.ties, annealer.meter, 1000)
    duals = BlockDuals(matrix.ones.ravel().astype("int64"), 0, matrix.ones)
    pricer.heuristic(duals)
    pricer.exact(duals)
    next(annealer.runs())
