import math
import random
import tracemalloc
from functools import cache

import numpy as np
import pytest
from exhaustive import fewest_stations, small_problem
from ucell.decomposition.model.line import FREE, Line, Verdict
from ucell.decomposition.runtime.deadline import Deadline
from ucell.decomposition.stations.bounds import choice, patterns
from ucell.decomposition.stations.search import StationSearch, beam, candidates, compile_kernels, exact, sharing

PLENTY = 10**9

NO_TABLES = [(sharing, "BOUNDS", {"tabled_size": 0})]
IMPATIENT = [*NO_TABLES, (exact, "SEARCH", {"patience": 0.01})]
SHRUNK = {
    "nothing": [],
    "no tables": NO_TABLES,
    "few tables": [(sharing, "BOUNDS", {"tabled_subsets": 12, "tabled_shares": 1})],
    "coarse sums": [*NO_TABLES, (candidates, "SEARCH", {"sum_words": 1, "bands": 2})],
    "no patience": [*IMPATIENT, (beam, "SEARCH", {"stretch": 1})],
    "linear program": [
        *IMPATIENT,
        (choice, "BOUNDS", {"head_start": 0, "earnings": 10**6}),
        (patterns, "BOUNDS", {"knapsack": 300}),
    ],
}


@pytest.fixture
def shrink(monkeypatch):
    """Shrinks budgets, so that small lines take the paths of large ones."""
    compile_kernels()  # first, or a shrunk parameter could be compiled in

    def apply(changes):
        for module, name, fields in changes:
            monkeypatch.setattr(module, name, getattr(module, name)._replace(**fields))

    return apply


def make_line(times, cycle, arcs=(), theta=2, shares=2):
    return Line(np.array(times, np.int64), cycle, np.array(arcs, np.int64).reshape(-1, 2), theta, shares)


def decide(line, cell_of, stations, effort=PLENTY, seed=0):
    return StationSearch(line).decide(np.array(cell_of), stations, effort, Deadline(math.inf), seed)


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


@cache
def longer_lines():
    """Lines too long to exhaust, with the fewest stations that the search finds on its full budgets."""
    cases = []
    for seed in range(40):
        line, cell_of = draw(seed, 16, 22)
        fewest = 1
        while decide(line, cell_of, fewest).verdict is Verdict.NO:
            fewest += 1
        cases.append((line, cell_of, fewest))
    return cases


def assert_exact(line, cell_of, fewest, seed=0):
    assert StationSearch(line).lower_bound(np.array(cell_of)) <= fewest
    assert decide(line, cell_of, fewest - 1, seed=seed).verdict is Verdict.NO
    answer = decide(line, cell_of, fewest, seed=seed)
    assert answer.verdict is Verdict.YES
    assert_balance(line, cell_of, fewest, answer.station_of)


def line_of(problem):
    """The problem's line, and its machines' ids in the line's order."""
    ids = []
    while len(ids) < len(problem.machines):
        waiting = {after for before, after in problem.precedence if before not in ids}
        ids += [m for m in problem.times if m not in ids and m not in waiting]
    unit = math.lcm(problem.cycle_time.denominator, *(time.denominator for time in problem.times.values()))
    return ids, make_line(
        [int(problem.times[m] * unit) for m in ids],
        int(problem.cycle_time * unit),
        [(ids.index(before), ids.index(after)) for before, after in problem.precedence],
        problem.limits.max_cells_per_station,
        problem.limits.max_shared_stations_per_cell,
    )


def planted(stations, seed):
    """A chain of stations, each of four machines of one cell and nine tenths full."""
    rng = random.Random(seed)
    times = []
    for _ in range(stations):
        cuts = sorted(rng.sample(range(900), 3))
        times += [b - a for a, b in zip([0, *cuts], [*cuts, 900], strict=True)]
    arcs = [(m, m + rng.randint(1, 9)) for m in range(len(times) - 9)]
    return make_line(times, 1000, arcs), [m // 8 for m in range(len(times))]


@pytest.mark.parametrize("budget", SHRUNK)
def test_small_problems_match_exhaustive_search(budget, shrink):
    shrink(SHRUNK[budget])
    for seed in range(0, 75, 3):
        problem, rng = small_problem(seed), random.Random(seed)
        ids, line = line_of(problem)
        for labels in ([0], [0, 1], [0, 1, 2], [FREE, 0, 1, 7]):
            cell_of = rng.choices(labels, k=len(ids))
            cells = [[m for m, k in zip(ids, cell_of, strict=True) if k == cell] for cell in set(labels) - {FREE}]
            assert_exact(line, cell_of, fewest_stations(problem, cells), seed)


@pytest.mark.parametrize("budget", SHRUNK)
def test_small_lines_match_trying_every_subset(budget, shrink):
    shrink(SHRUNK[budget])
    for seed in range(160):
        assert_exact(*solved(seed), seed)
    for seed in range(15):
        assert_exact(*solved(seed, 10, 12), seed)


def test_tables_change_no_answer_on_lines_too_long_to_exhaust(shrink):
    cases = longer_lines()
    shrink(NO_TABLES)
    for case in cases:
        assert_exact(*case)


def test_bitsets_of_several_words():
    """Seventy machines that each fill a station push the others past the first word, and add seventy stations."""
    lines = [case for seed in range(120) if (case := solved(seed))[0].times.all()]
    assert len(lines) > 30
    for line, cell_of, fewest in lines:
        padded = line._replace(times=np.array([line.cycle] * 70 + line.times.tolist()), arcs=line.arcs + 70)
        assert_exact(padded, [9] * 70 + cell_of, fewest + 70)


@pytest.mark.parametrize("memory", [0, 1000])
def test_a_full_memory_proves_nothing_false(memory, shrink):
    cases, verdicts = longer_lines(), set()
    shrink([*NO_TABLES, (beam, "SEARCH", {"memory": memory})])
    for line, cell_of, fewest in cases:
        verdicts.add(decide(line, cell_of, fewest - 1, 20_000).verdict)
        answer = decide(line, cell_of, fewest, 20_000)
        assert answer.verdict is not Verdict.NO
        if answer.verdict is Verdict.YES:
            assert_balance(line, cell_of, fewest, answer.station_of)
    assert verdicts == {Verdict.NO, Verdict.UNDECIDED}


@pytest.mark.parametrize("effort", [0, 30, 300])
def test_running_out_of_effort_proves_nothing_false(effort, shrink):
    shrink([(exact, "BOUNDS", {"table_steps": 150})])  # so that tables are abandoned half full
    verdicts = {decide(*solved(seed), effort).verdict for seed in range(160)}
    assert verdicts == {Verdict.YES, Verdict.UNDECIDED}


def test_a_passed_deadline_proves_nothing_false():
    deadline = Deadline(math.inf)
    deadline.stop()
    for seed in range(100):
        line, cell_of, fewest = solved(seed)
        verdict = StationSearch(line).decide(np.array(cell_of), fewest, PLENTY, deadline).verdict
        assert verdict is (Verdict.UNDECIDED if fewest < len(cell_of) else Verdict.YES)


def test_a_pass_that_is_stopped_proves_nothing(monkeypatch):
    deadline, beam_pass, outcomes = Deadline(math.inf), exact.beam_pass, []

    def stop_and_beam_pass(*arguments):
        deadline.stop()
        outcomes.append(beam_pass(*arguments))
        return outcomes[-1]

    monkeypatch.setattr(exact, "beam_pass", stop_and_beam_pass)
    line, cell_of = planted(10, 0)
    assert StationSearch(line).decide(np.array(cell_of), 10, PLENTY, deadline).verdict is Verdict.UNDECIDED
    assert outcomes == [exact.HALTED]


def test_one_search_answers_many_questions_alike():
    for seed in range(15):
        line, cell_of, fewest = solved(seed, 10, 12)
        reused, cells = StationSearch(line), np.array(cell_of)
        for effort in (0, 10, 100):
            reused.decide(cells[::-1], fewest, effort, Deadline(math.inf))
        answer = reused.decide(cells, fewest, PLENTY, Deadline(math.inf))
        assert answer.station_of.tolist() == decide(line, cell_of, fewest).station_of.tolist()


def test_stations_nest_along_the_u():
    """Only {1, 2} and {0, 3} fill two stations, and only with {0, 3} at the mouth of the U."""
    line = make_line([3, 5, 5, 7], 10, [(0, 1), (1, 2), (2, 3)])
    assert decide(line, [0] * 4, 2).station_of.tolist() == [0, 1, 1, 0]
    assert_exact(line._replace(times=np.array([3, 5, 7, 5])), [0] * 4, 3)


@pytest.mark.parametrize(
    ("line", "cell_of", "bound"),
    [
        pytest.param(make_line([4, 4, 1], 10, shares=0), [0, 1, 2], 3, id="idle"),
        pytest.param(make_line([1] * 5, 10), [0, 1, 2, 3, 4], 3, id="claim"),
        pytest.param(make_line([3, 5, 7, 5], 10, [(0, 1), (1, 2), (2, 3)], shares=0), [0] * 4, 3, id="own order"),
        pytest.param(
            make_line([1] * 5, 10, [(0, 1), (1, 2), (2, 3), (3, 4)], shares=0), [0, 1, 0, 1, 0], 3, id="parted"
        ),
    ],
)
def test_the_lower_bound_uses_the_cells(line, cell_of, bound):
    assert StationSearch(line).lower_bound(np.array([FREE] * len(cell_of))) < bound
    assert StationSearch(line).lower_bound(np.array(cell_of)) == bound == fewest_by_subsets(line, cell_of)


def test_two_thousand_machines_in_bounded_memory():
    line, cell_of = planted(500, 0)
    compile_kernels()
    tracemalloc.start()
    answer = decide(line, cell_of, 500)
    widest = beam.new_beam(2000, 2000, 2**24, 500)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_balance(line, cell_of, 500, answer.station_of)
    assert widest.states.nbytes < peak < 400e6
