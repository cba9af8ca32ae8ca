import math
import random
from functools import cache

import numpy as np
import pytest

from ucell.decomposition.deadline import Deadline
from ucell.decomposition.stations.line import FREE, Line, Verdict
from ucell.decomposition.stations.peeling import Peeler

PLENTY = 10**9


def make_line(times, cycle, arcs=(), theta=2, shares=2):
    return Line(np.array(times, np.int64), cycle, np.array(arcs, np.int64).reshape(-1, 2), theta, shares)


def decide(line, cell_of, stations, effort=PLENTY, seed=0):
    return Peeler(line).decide(np.array(cell_of), stations, effort, Deadline(math.inf), seed)


def fewest_by_subsets(line, cell_of):
    """Try every subset that fits as the next station, with no bound and no dominance."""
    count = len(cell_of)
    before = [{a for a, b in line.arcs.tolist() if b == m} for m in range(count)]
    for m in range(count):
        before[m] = before[m].union(*(before[a] for a in before[m]))
    above = [sum(1 << a for a in before[m]) for m in range(count)]
    below = [sum(1 << b for b in range(count) if m in before[b]) for m in range(count)]
    loads = [(0, 0, ())]
    for m, time in enumerate(line.times.tolist()):
        loads += [(bits | 1 << m, work + time, (*crew, m)) for bits, work, crew in loads if work + time <= line.cycle]
    options = [(bits, crew, {cell_of[m] for m in crew} - {FREE}) for bits, _, crew in loads[1:]]
    options = [option for option in options if len(option[2]) <= line.max_cells_per_station]

    @cache
    def next_stations(left):
        return [
            (left ^ bits, served if len(served) > 1 else ())
            for bits, crew, served in options
            if bits & left == bits and all(not above[m] & (left ^ bits) or not below[m] & (left ^ bits) for m in crew)
        ]

    states, seen, stations = {(2**count - 1, ())}, set(), 0
    while all(left for left, _ in states):
        seen |= states
        stations += 1
        states = {
            (rest, tuple(sorted((*used, *shared))))
            for left, used in states
            for rest, shared in next_stations(left)
            if all(used.count(cell) < line.max_shared_stations for cell in shared)
        } - seen
    return stations


def assert_balance(line, cell_of, stations, station_of):
    assert 0 <= min(station_of) <= max(station_of) < stations
    crews = [np.flatnonzero(station_of == station) for station in range(stations)]
    assert all(line.times[crew].sum() <= line.cycle for crew in crews)
    shared = [served for crew in crews if len(served := {cell_of[m] for m in crew} - {FREE}) > 1]
    assert all(len(served) <= line.max_cells_per_station for served in shared)
    assert all(sum(cell in served for served in shared) <= line.max_shared_stations for cell in set(cell_of))
    place = station_of.copy()
    for before, after in sorted(line.arcs.tolist()):
        if place[after] < place[before]:
            place[after] = 2 * stations - 1 - station_of[after]
    assert all(place[before] <= place[after] for before, after in line.arcs)


def draw(seed, smallest, largest):
    """Nearly full stations cut into pieces, or times of a few values, so that bounds alone seldom decide."""
    rng = random.Random(seed)
    count, cycle = rng.randint(smallest, largest), rng.choice([6, 10, 12, 30, 64, 200, 1000, 10**6 + 3, 2**48])
    times = []
    while len(times) < count:
        load = cycle - rng.choice([0, 0, 0, 1, cycle // 20])
        cuts = sorted(rng.randint(0, load) for _ in range(rng.choice([1, 1, 2, 2, 3])))
        times += [b - a for a, b in zip([0, *cuts], [*cuts, load], strict=True)]
    if rng.random() < 0.25:
        times = rng.choices([0, cycle // 2, *times[:4], *times[:4]], k=count)
    times = rng.sample(times[:count], count)
    density = rng.choice([0, 0.1, 0.2, 0.3, 0.5, 0.8])
    arcs = [(a, b) for b in range(count) for a in range(b) if rng.random() < density]
    cells, free = rng.choice([1, 2, 3, 3, 4, 6]), rng.choice([0, 0, 0, 0.3, 1, 1])
    cell_of = [FREE if rng.random() < free else rng.randrange(cells) for _ in times]
    return make_line(times, cycle, arcs, rng.choice([1, 2, 2, 2, 3]), rng.choice([0, 1, 1, 2, 2, 3])), cell_of


@cache
def solved(seed, smallest=4, largest=9):
    line, cell_of = draw(seed, smallest, largest)
    return line, cell_of, fewest_by_subsets(line, cell_of)


def assert_exact(line, cell_of, fewest, seed=0):
    assert Peeler(line).lower_bound(np.array(cell_of)) <= fewest
    assert decide(line, cell_of, fewest - 1, seed=seed).verdict is Verdict.NO
    answer = decide(line, cell_of, fewest, seed=seed)
    assert answer.verdict is Verdict.YES
    assert_balance(line, cell_of, fewest, answer.station_of)


@pytest.mark.parametrize("batch", range(5))
def test_small_lines_match_trying_every_subset(batch):
    for seed in range(100 * batch, 100 * batch + 100):
        assert_exact(*solved(seed), seed)
