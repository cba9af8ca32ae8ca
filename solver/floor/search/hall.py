"""The search of a hall: schemes of aisles compete, and the winner is improved and, if it can be, proven."""

from collections.abc import Iterator
from functools import partial
from itertools import islice

import numpy as np

from ....decomposition.model.ledger import Ledger
from ....decomposition.runtime.compiled import Ints
from ....decomposition.runtime.deadline import Deadline
from ..geometry.boxes import apart
from ..geometry.spots import Spots
from ..parameters import HALL
from ..traffic import Traffic
from .annealing import anneal
from .bays import Bays
from .branching import best_arrangement
from .memetic import on_threads
from .placing import Placing

Entry = tuple[Placing, Ints]


def entered(traffic: Traffic, spots: Spots) -> Entry:
    assert spots.packed is not None
    return Placing(traffic, spots), spots.packed


def best_scheme(first: Entry, others: Iterator[Spots], threads: int, seed: int, deadline: Deadline) -> Entry:
    """In heats, each three times as long as the last, after which the best third stays."""
    traffic, size, entries = first[0].traffic, first[0].size, [first]
    for spots in islice(others, max(2, HALL.most_schemes * 50 // max(50, size) - 1)):
        if deadline.passed:
            break
        entries.append(entered(traffic, spots))

    def run_heat(numbers: range, moves: int) -> None:
        for number in numbers:
            placing, known = entries[number]
            if size and not deadline.passed:
                found = anneal(placing, known, moves, HALL.hot, seed + moves, deadline)
                entries[number] = placing, min(known, found, key=placing.value)

    moves = HALL.screening * size
    while len(entries) > 1:
        shares = (range(thread, len(entries), threads) for thread in range(min(threads, len(entries))))
        on_threads((partial(run_heat, numbers, moves) for numbers in shares), deadline)
        entries.sort(key=_merit)
        entries, moves = entries[: -(-len(entries) // 3)], 3 * moves
    return entries[0]


def improve(placing: Placing, ledger: Ledger[Ints], threads: int, seed: int) -> None:
    """Anneal on every thread until that has stopped paying, and then try for a proof."""
    deadline, seeds = ledger.deadline, np.random.SeedSequence(seed).spawn(threads)
    if not placing.size:
        ledger.prove_bound(placing.value(_best(ledger)))
        return
    on_threads((partial(_anneal_in_rounds, placing, ledger, np.random.default_rng(own)) for own in seeds), deadline)
    if not deadline.passed and (proven := best_arrangement(placing, _best(ledger), deadline)):
        ledger.offer(proven[0])
        ledger.prove_bound(placing.exact(proven[1]))


def _anneal_in_rounds(placing: Placing, ledger: Ledger[Ints], random: np.random.Generator) -> None:
    """Short rounds come first, so that a short time limit still sees one through."""
    full, deadline, fruitless = min(HALL.full_round * placing.size**2, HALL.longest_round), ledger.deadline, 0
    for number in range(-3, HALL.most_rounds):
        if deadline.passed or fruitless == HALL.patience:
            return
        start, heat, before = _best(ledger), HALL.hot, ledger.standing.value
        if number % 2:
            start, heat = _reassigned(placing, start, random, deadline), HALL.warm
        found = anneal(placing, start, full >> 2 * max(0, -number), heat, int(random.integers(2**62)), deadline)
        if not placing.faults(found):
            ledger.offer(found)
        fruitless = fruitless + 1 if number >= 0 and ledger.standing.value == before else 0


def _reassigned(placing: Placing, arrangement: Ints, random: np.random.Generator, deadline: Deadline) -> Ints:
    """The blocks dealt out anew over the mouths as they are, by the search for given bays. They may not quite fit."""
    stops = placing.stop_of[arrangement]
    flows = placing.flows + placing.shares * placing.flows.sum(1).max()
    bays = Bays(flows, placing.distances[stops][:, stops].astype(np.int64), random, 2 * placing.rents[:, arrangement])
    return arrangement[bays.improve(np.arange(placing.size), deadline)]


def _best(ledger: Ledger[Ints]) -> Ints:
    arrangement = ledger.standing.solution
    assert arrangement is not None
    return arrangement


def _merit(entry: Entry) -> tuple[object, ...]:
    """A jog, by which an aisle just misses a door, must pay for itself."""
    (placing, arrangement), aisles = entry, entry[0].spots.aisles
    unreached = sum(access.shortfall > 0 for access in aisles.accesses)
    jogs = sum(2 * apart(*line.corners) < aisles.site.aisle for line in aisles.lines)
    return unreached, len(placing.parted(arrangement)), placing.travel(arrangement) * (1 + HALL.jog * jogs)
