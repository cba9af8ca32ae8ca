"""The bound on transport: column generation over compositions, and then enumeration within its gap."""

import math
from collections.abc import Sequence
from contextlib import closing
from fractions import Fraction

import numpy as np

from ....decomposition.columns.generation import generate_columns
from ....decomposition.engines.choice import Engines
from ....decomposition.model.shop import Shop
from ....decomposition.runtime.compiled import Ints
from ....decomposition.runtime.deadline import Deadline
from ..ledger import RouteLedger
from ..network import RoutingNetwork
from ..parameters import PARAMETERS
from .master import CompositionMaster, Priced
from .partitions import Partitions
from .pricer import Composition, RoutingPricer
from .relaxed import fewest_stations, relaxed_problem


def prove_transport(ledger: RouteLedger, relaxed: RoutingNetwork, engines: Engines, deadline: Deadline) -> list[Ints]:
    """Raise the ledger's bound on transport. Return cells that may beat the best design."""
    best = ledger.best
    if not relaxed.total or (best and best.transport <= ledger.least_transport):
        return []
    pricer = RoutingPricer(relaxed, Shop(relaxed.problem))
    if _scanning_effort(pricer) > min(PARAMETERS.scanning_rate * deadline.remaining, PARAMETERS.most_scanning):
        ledger.remark("There are too many possible cells to prove a close bound on the transport in this time.")
        return []
    starts = [_composition(relaxed, cell) for cell in best.design.cells] if best else []
    with closing(engines.linear_program()) as program:
        master = CompositionMaster(pricer, program, starts, ledger.prove_transport, deadline)
        for _ in generate_columns(master, master, deadline):
            pass
    if master.proven is None:
        return []
    ledger.root_bound = ledger.standing.bound
    return _enumerate(ledger, pricer, master.proven, engines, deadline)


def _enumerate(
    ledger: RouteLedger, pricer: RoutingPricer, proven: Priced, engines: Engines, deadline: Deadline
) -> list[Ints]:
    """First for transport alone. If the best design still costs more, again with each partition's stations."""
    network, problem = pricer.network, pricer.network.problem
    cutoff = min(network.total, ledger.best.transport) if ledger.best else network.total
    partitions = Partitions(pricer, proven, cutoff, deadline)
    finished = cutoff <= ledger.least_transport or partitions.search(engines)
    found = [partitions.cell_of] if partitions.best else []
    if finished:
        ledger.prove_transport(partitions.cutoff)
    if not finished or deadline.passed or not ledger.best:
        return found
    relaxed, wages = relaxed_problem(network), ledger.least_wages

    def surcharge(cells: Sequence[Composition]) -> Fraction | None:
        if (stations := fewest_stations(network, relaxed, cells, deadline)) is None:
            return None
        return max(Fraction(0), problem.station_cost * (stations - problem.fewest_stations) - wages)

    partitions = Partitions(pricer, proven, ledger.best.cost - wages, deadline, surcharge)
    if partitions.search(engines):
        ledger.prove_bound(partitions.cutoff + wages)
    return found + ([partitions.cell_of] if partitions.best else [])


def _composition(network: RoutingNetwork, cell: tuple[str, ...]) -> Composition:
    kinds = [network.kind_of[network.number[machine]] for machine in cell]
    return tuple(np.bincount(kinds, minlength=len(network.counts)).tolist())


def _scanning_effort(pricer: RoutingPricer) -> float:
    """One for each visit and set of types, and some for each composition."""
    sizes, ways = pricer.sizes, np.ones(1)
    for stock in sizes.stock.tolist():
        ways = np.convolve(ways, np.ones(stock + 1))[: sizes.largest + 1].clip(max=1e30)
    sets = sum(math.comb(len(sizes.stock), size) for size in range(min(sizes.largest, 64) + 1))
    return min(sets, 1e30) * pricer.visits + 5 * float(ways.sum())
