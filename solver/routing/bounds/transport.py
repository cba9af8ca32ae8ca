"""The bound on transport: column generation over compositions, and then enumeration within its gap."""

import math
from contextlib import closing

import numpy as np

from ....decomposition.columns.generation import generate_columns
from ....decomposition.engines.choice import Engines
from ....decomposition.model.shop import Shop
from ....decomposition.runtime.compiled import Ints
from ....decomposition.runtime.deadline import Deadline
from ..ledger import RouteLedger
from ..network import Network
from ..parameters import PARAMETERS
from .master import CompositionMaster
from .partitions import Partitions
from .pricer import Composition, Pricer


def prove_transport(ledger: RouteLedger, relaxed: Network, engines: Engines, deadline: Deadline) -> Ints | None:
    """Raise the ledger's bound on transport. Return the cells with the least, if those were found and are new."""
    best = ledger.best
    if not relaxed.total or (best and best.transport <= ledger.least_transport):
        return None
    pricer = Pricer(relaxed, Shop(relaxed.problem))
    if _scanning_effort(pricer) > min(PARAMETERS.scanning_rate * deadline.remaining, PARAMETERS.most_scanning):
        ledger.remark("A cell can be made up in too many ways to bound the transport by column generation in time.")
        return None
    starts = [_composition(relaxed, cell) for cell in best.design.cells] if best else []
    with closing(engines.linear_program()) as program:
        master = CompositionMaster(pricer, program, starts, ledger.prove_transport, deadline)
        for _ in generate_columns(master, master, deadline):
            pass
    if master.proven is None:
        return None
    ledger.root_bound = ledger.standing.bound
    cutoff = min(relaxed.total, ledger.best.transport) if ledger.best else relaxed.total
    partitions = Partitions(pricer, master.proven, cutoff, deadline)
    if cutoff > ledger.least_transport and partitions.search(engines):
        ledger.prove_transport(partitions.cutoff)
    return partitions.cell_of if partitions.best else None


def _composition(network: Network, cell: tuple[str, ...]) -> Composition:
    kinds = [network.kind_of[network.number[machine]] for machine in cell]
    return tuple(np.bincount(kinds, minlength=len(network.counts)).tolist())


def _scanning_effort(pricer: Pricer) -> float:
    """One for each visit and set of types, and some for each composition."""
    sizes, ways = pricer.sizes, np.ones(1)
    for stock in sizes.stock.tolist():
        ways = np.convolve(ways, np.ones(stock + 1))[: sizes.largest + 1].clip(max=1e30)
    sets = sum(math.comb(len(sizes.stock), size) for size in range(min(sizes.largest, 64) + 1))
    return min(sets, 1e30) * pricer.visits + 5 * float(ways.sum())
