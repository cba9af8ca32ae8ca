"""Cooling runs of the annealing kernel, and what they suggest: cells, and a cell for each visit of each lot."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...decomposition.runtime.compiled import Ints, record
from ...decomposition.runtime.deadline import Deadline
from .annealing import RUN, SLOT, State, anneal, recount
from .network import Network
from .packing import Wish, whole_units
from .parameters import PARAMETERS

_MOST_GRAINS = 1 << 30
_LOTS_FOR_A_MACHINE = 3  # that a product may have, for each machine that its longest visit fills


class Sketch(NamedTuple):
    """A state of the annealing, and about what its transport is, as a share of all."""

    transport: float
    cell_of: Ints
    units: Ints
    at: Ints


class Annealer:
    """Its numbers are rounded, and its lots may overload machines. So what it suggests has still to be packed."""

    def __init__(self, network: Network, seed: int) -> None:
        self._network, limits, count = network, network.problem.limits, len(network.ids)
        run = self._run = record(RUN)
        run.random, run.smallest, run.largest = seed, min(limits.min_cell_size, count), min(limits.max_cell_size, count)
        run.fewest = min(count, max(limits.min_cells, -(-count // int(run.largest))))
        groups = max(map(len, network.problem.apart), default=0)
        cells = max(int(run.fewest), min(limits.max_cells, count, 2 * int(run.fewest) + 2 + groups))
        self._state = _new_state(network, cells)
        self._random = np.random.default_rng(seed)
        self.sweep = len(self._state.units) + count

    def cool(
        self,
        start: Sketch | None,
        allowed: Sequence[Fraction],
        heat: float,
        strictness: float,
        moves: int,
        deadline: Deadline,
    ) -> Sketch | None:
        """The best state of one run whose cells keep the limits. `allowed` is each machine's share of an operator."""
        network, state, run = self._network, self._state, self._run
        needs = (network.needs[kind] for kind in network.kind_of)
        state.room[:] = [
            min(1, most * max(own) / own[1]) if own[1] else 1 for most, own in zip(allowed, needs, strict=True)
        ]
        self._begin(start)
        best, count, unit = None, PARAMETERS.temperatures, 1 / len(network.ids)
        for stage, temperature in enumerate(np.geomspace(heat * PARAMETERS.hottest, PARAMETERS.coldest, count)):
            done = stage / (count - 1)
            run.temperature, run.fee = unit * temperature, unit * temperature * PARAMETERS.lot_fee
            run.strictness, run.fine = strictness ** (done * done), unit * 0.3 * (10 / unit) ** (done**3)
            recount(network.graphs, state, run)
            anneal(network.graphs, state, run, moves // count, deadline.flag)
            run.strictness = strictness
            transport = recount(network.graphs, state, run)
            if not run.faults and (best is None or transport <= best.transport + 1e-12):
                best = Sketch(transport, state.cell_of.copy(), state.units.copy(), state.at.copy())
            if deadline.passed:
                break
        return best

    def wishes(self, sketch: Sketch) -> list[Wish]:
        network, state, found = self._network, self._state, []
        for product, demand in enumerate(network.demands):
            visits, parts = network.visits(product), dict[tuple[int, ...], float]()
            for lot in range(state.first_lot[product], state.first_lot[product + 1]):
                cells = tuple(sketch.at[state.offset[lot] + visits.start : state.offset[lot] + visits.stop].tolist())
                parts[cells] = parts.get(cells, 0) + sketch.units[lot] / state.grains[product]
            units = whole_units(demand, list(parts.values()), split=state.grains[product] > math.ceil(demand))
            found += (Wish(product, own, cells) for cells, own in zip(parts, units, strict=True) if own)
        return found

    def _begin(self, start: Sketch | None) -> None:
        state = self._state
        if start:
            state.cell_of[:], state.units[:], state.at[:] = start.cell_of, start.units, start.at
        else:
            state.cell_of[:] = self._random.permutation(len(state.cell_of)) % self._run.fewest
            state.units[:] = 0
            state.units[state.first_lot[:-1]] = state.grains
            state.at[:] = self._random.integers(self._run.fewest, size=len(state.at))


def _new_state(network: Network, cells: int) -> State:
    graphs, grains, lots = network.graphs, [], []
    for product, demand in enumerate(network.demands):
        visits = network.visits(product)
        longest, units = float(graphs.share[visits].max(initial=0)), min(_MOST_GRAINS, math.ceil(demand))
        grains.append((units if longest <= units else math.ceil(8 * longest)) if visits else 0)
        lots.append(max(1, min(grains[-1], 1 + math.ceil(_LOTS_FOR_A_MACHINE * longest))))
    product = np.repeat(np.arange(len(lots)), lots)
    lengths = np.diff(graphs.first_visit)[product]
    rules = _rules(network)
    slots = cells * len(network.counts)
    return State(
        cell_of=np.zeros(len(network.ids), np.int64),
        kind_of=np.array(network.kind_of, np.int64),
        room=np.ones(len(network.ids)),
        first_rule=np.searchsorted(rules[:, 0], np.arange(len(network.ids) + 1)).astype(np.int64),
        rules=rules[:, 1:].copy(),
        size=np.zeros(cells, np.int64),
        grains=np.array(grains, np.int64),
        first_lot=np.cumsum([0, *lots], dtype=np.int64),
        product=product.astype(np.int64),
        units=np.zeros(len(product), np.int64),
        offset=np.cumsum(lengths) - lengths - graphs.first_visit[product],
        at=np.zeros(lengths.sum(), np.int64),
        slots=np.zeros(slots, SLOT),
        touched=np.zeros(slots, np.int64),
        changed=np.zeros((lengths.max(), 2), np.int64),
    )


def _rules(network: Network) -> Ints:
    """Each machine with each other of its groups, and whether they are to be together."""
    rules = {
        (network.number[one], network.number[other], together)
        for together, groups in enumerate((network.problem.apart, network.problem.together))
        for group in groups
        for pair in combinations(group, 2)
        for one, other in (pair, pair[::-1])
    }
    return np.array(sorted(rules), np.int64).reshape(-1, 3)
