"""Cooling runs of the annealing kernel, and what they suggest: cells, and a cell for each visit of each lot."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...decomposition.runtime.compiled import Ints, record
from ...decomposition.runtime.deadline import Deadline
from .annealing import RUN, SLOT, RoutedState, anneal, measure_strain, recount
from .network import RoutingNetwork
from .packing import Wish, whole_units
from .parameters import PARAMETERS

_NOTHING = 1e-12  # as a share of all transport
_MOST_GRAINS = 1 << 30


class Sketch(NamedTuple):
    """A state of the annealing, and about what its transport is, as a share of all."""

    transport: float
    cell_of: Ints
    units: Ints
    at: Ints


class RouteAnnealer:
    """Its numbers are rounded, and its lots may overload machines. So what it suggests has still to be packed."""

    def __init__(self, network: RoutingNetwork, seed: int) -> None:
        self._network, limits, count = network, network.problem.limits, len(network.ids)
        run = self._run = record(RUN)
        run.random, run.smallest, run.largest = seed, min(limits.min_cell_size, count), min(limits.max_cell_size, count)
        run.fewest = min(count, max(limits.min_cells, -(-count // int(run.largest))))
        groups = max(map(len, network.problem.apart), default=0)
        cells = max(int(run.fewest), min(limits.max_cells, count, 2 * int(run.fewest) + 2 + groups))
        self._state = _new_state(network, cells)
        self._random = np.random.default_rng(seed)
        self.sweep = len(self._state.units) + count

    def improve(
        self, start: Sketch | None, allowed: Sequence[Fraction], strictness: float, moves: int, deadline: Deadline
    ) -> Sketch | None:
        """Cool the whole plant, and then one neighbourhood after another.

        `allowed` is each machine's share of an operator. Return the best state whose cells keep the limits.
        """
        network, state, random = self._network, self._state, self._random
        needs = zip(allowed, (network.needs[kind] for kind in network.kind_of), strict=True)
        state.room[:] = [min(1, most * max(own) / own[1]) if own[1] else 1 for most, own in needs]
        self._begin(start)
        best = self._better(None, strictness) if start else None
        spent = int(moves * PARAMETERS.whole_share)
        whole = np.arange(len(state.size)) < (
            len(state.size) if start else random.uniform(*PARAMETERS.spread) * self._run.fewest
        )
        heat = PARAMETERS.reheat if start else PARAMETERS.hottest
        best = self._cool(
            self._freed(whole), best, heat, 0 if start else PARAMETERS.crowding, strictness, spent, deadline
        )
        while best and spent < moves and best.transport > _NOTHING and not deadline.passed:
            self._begin(best)
            part = self._freed(self._neighbourhood())
            sweeps = min(moves / self.sweep, PARAMETERS.local_sweeps)
            effort = 1 + int(sweeps * (len(part.free_lots) + len(part.free_machines)))
            heat, crowding = PARAMETERS.hottest * random.uniform(0.4, 1), PARAMETERS.crowding * random.integers(4) / 2
            best = self._cool(part, best, heat, crowding, strictness, effort, deadline)
            spent += effort + PARAMETERS.temperatures * self.sweep
        return best

    def _cool(
        self,
        part: RoutedState,
        best: Sketch | None,
        hottest: float,
        crowding: float,
        strictness: float,
        moves: int,
        deadline: Deadline,
    ) -> Sketch | None:
        graphs, run, count, unit = self._network.graphs, self._run, PARAMETERS.temperatures, 1 / len(self._network.ids)
        for stage, temperature in enumerate(unit * np.geomspace(hottest, PARAMETERS.coldest, count)):
            done, is_last = stage / (count - 1), stage == count - 1
            run.temperature, run.fee = temperature / (1 + 20 * is_last), temperature * PARAMETERS.lot_fee
            run.strictness, run.fine = strictness ** (done * done), unit * PARAMETERS.fine * (10 / unit) ** (done**4)
            run.crowding = unit * crowding * max(0.0, 1 - done / PARAMETERS.crowded_share)
            recount(graphs, part, run)
            anneal(graphs, part, run, moves // count, deadline.flag)
            if deadline.passed:
                break
        return self._better(best, strictness)

    def _better(self, best: Sketch | None, strictness: float) -> Sketch | None:
        state, run = self._state, self._run
        run.strictness = strictness
        transport = recount(self._network.graphs, state, run)
        if run.faults or (best and transport > best.transport + _NOTHING):
            return best
        return Sketch(transport, state.cell_of.copy(), state.units.copy(), state.at.copy())

    def _neighbourhood(self) -> NDArray[np.bool_]:
        """A cell under strain, some that it trades with or that have the room that it lacks, and a new one."""
        graphs, state, random, cells = self._network.graphs, self._state, self._random, len(self._state.size)
        recount(graphs, state, self._run)
        measure_strain(graphs, state, strain := np.zeros((cells, cells)))
        slots = state.slots.reshape(cells, -1)
        spare = (slots["room"] - slots["load"]).clip(0) ** 2
        strain += slots["cost"].clip(0) @ (spare / (spare.sum(axis=0) + _NOTHING)).T
        strain += strain.T
        free, chances = np.zeros(cells, bool), strain.sum(axis=1)
        size = random.uniform(*PARAMETERS.neighbourhood) * self._run.largest
        while state.size[free].sum() < size and (others := ~free & (state.size > 0)).any():
            chances = (chances + PARAMETERS.chance * chances[others].mean() + _NOTHING) * others
            free[random.choice(cells, p=chances / chances.sum())] = True
            chances = strain[free].sum(axis=0)
        free[np.flatnonzero(state.size == 0)[:1]] = True
        return free

    def _freed(self, free: NDArray[np.bool_]) -> RoutedState:
        """The state, with the lists of what is in these cells."""
        state, lengths = self._state, np.diff(self._network.graphs.first_visit)[self._state.product]
        machines = np.flatnonzero(free[state.cell_of])
        inside = (
            np.bincount(np.repeat(np.arange(len(lengths)), lengths), free[state.at], len(lengths)) * state.units > 0
        )
        lots = np.flatnonzero(inside | (np.isin(state.product, state.product[inside]) & (state.units == 0)))
        return state._replace(
            is_free=free.astype(np.int64),
            free_cells=np.flatnonzero(free),
            free_machines=machines,
            free_lots=lots if len(lots) else np.zeros(1, np.int64),
            first_free=np.searchsorted(machines, self._network.first_machine),
        )

    def run_kernels(self) -> None:
        self.improve(None, [Fraction(1)] * len(self._network.ids), 1.0, 0, Deadline(0))
        self._neighbourhood()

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


def _new_state(network: RoutingNetwork, cells: int) -> RoutedState:
    graphs, grains, lots = network.graphs, [], []
    for product, demand in enumerate(network.demands):
        visits = network.visits(product)
        longest, units = float(graphs.share[visits].max(initial=0)), min(_MOST_GRAINS, math.ceil(demand))
        grains.append(units if longest <= units else math.ceil(8 * longest))
        lots.append(max(1, min(grains[-1], 1 + math.ceil(PARAMETERS.lots_for_a_machine * longest))))
    product = np.repeat(np.arange(len(lots)), lots)
    lengths = np.diff(graphs.first_visit)[product]
    rules = _rules(network)
    slots = cells * len(network.counts)
    return RoutedState(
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
        **dict.fromkeys(("is_free", "free_cells", "free_machines", "free_lots", "first_free"), np.zeros(0, np.int64)),
        touched=np.zeros(slots, np.int64),
        changed=np.zeros((lengths.max(), 2), np.int64),
    )


def _rules(network: RoutingNetwork) -> Ints:
    """Each machine with each other of its groups, and whether they are to be together."""
    rules = {
        (network.number[one], network.number[other], together)
        for together, groups in enumerate((network.problem.apart, network.problem.together))
        for group in groups
        for pair in combinations(group, 2)
        for one, other in (pair, pair[::-1])
    }
    return np.array(sorted(rules), np.int64).reshape(-1, 3)
