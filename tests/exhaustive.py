"""Small random problems, and their optima by trying everything. Shares no logic with the solver."""

import math
import random
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import combinations

from ucell.instances import Limits, Machine, Problem

HAIR = Fraction(1, 10**21 + 117)


def partitions(items):
    """Every way to divide the items into non-empty groups."""
    if not items:
        yield []
        return
    first, *rest = items
    for groups in partitions(rest):
        yield [[first], *groups]
        for i, group in enumerate(groups):
            yield [*groups[:i], [first, *group], *groups[i + 1 :]]


def fits_a_u(crews, arcs):
    """Whether the crews have an order, and each machine a side, such that no arc runs to an earlier place."""

    @cache
    def rest_fits(left):
        inside = {m for i in left for m in crews[i]}
        for i in left:
            crew = crews[i]
            for sides in range(2 ** len(crew)):
                place = dict.fromkeys(inside, 1) | {m: 2 * (sides >> k & 1) for k, m in enumerate(crew)}
                ordered = all(place[a] <= place[b] for a, b in arcs if a in inside and b in inside)
                if ordered and rest_fits(left - {i}):
                    return True
        return not left

    return rest_fits(frozenset(range(len(crews))))


@cache
def balances(problem):
    """Every division into stations that keeps the cycle time and the precedence, the fewest stations first."""
    time = {machine.id: machine.time for machine in problem.machines}
    in_time = cache(lambda crew: sum(time[m] for m in crew) <= problem.cycle_time)
    light = (crews for crews in partitions(list(time)) if all(in_time(tuple(crew)) for crew in crews))
    return sorted((crews for crews in light if fits_a_u(crews, problem.precedence)), key=len)


def fewest_stations(problem, cells):
    """The fewest stations for these cells, `max_stations` aside. A machine in no cell counts as no cell."""
    return _first_to_share_well(balances(problem), problem, cells)


def _first_to_share_well(options, problem, cells):
    limits, cell_of = problem.limits, {m: k for k, cell in enumerate(cells) for m in cell}
    links = [{cell_of.get(a), cell_of.get(b)} for a, b, cost in problem.transport if cost]
    for crews in options:
        shared = [served for crew in crews if len(served := {cell_of[m] for m in crew if m in cell_of}) > 1]
        if (
            all(len(served) <= limits.max_cells_per_station for served in shared)
            and all(sum(k in each for each in shared) <= limits.max_shared_stations_per_cell for k in range(len(cells)))
            and (problem.sharing == "any" or all({*two} in links for each in shared for two in combinations(each, 2)))
        ):
            return len(crews)
    return math.inf


def allowed_partitions(problem):
    """Every partition into cells that keeps the limits and the groups, with its transport cost."""
    limits = problem.limits
    for cells in partitions([machine.id for machine in problem.machines]):
        cell_of = {m: k for k, cell in enumerate(cells) for m in cell}
        if (
            limits.min_cells <= len(cells) <= limits.max_cells
            and all(limits.min_cell_size <= len(cell) <= limits.max_cell_size for cell in cells)
            and all(len({cell_of[m] for m in group}) <= 1 for group in problem.together)
            and all(len({cell_of[m] for m in group}) == len(group) for group in problem.apart)
        ):
            yield cells, sum(cost for a, b, cost in problem.transport if cell_of[a] != cell_of[b])


@cache
def _optima(problem):
    """The least cost, and the least among the partitions with the least transport. Infinite without a design."""
    free = math.ceil(sum(machine.time for machine in problem.machines) / problem.cycle_time)
    options = [crews for crews in balances(problem) if len(crews) <= problem.limits.max_stations]
    priced = sorted(allowed_partitions(problem), key=lambda pair: pair[1])
    best = sequential = math.inf
    for cells, transport in priced:
        if transport >= best:
            break
        if (stations := _first_to_share_well(options, problem, cells)) < math.inf:
            best = min(best, transport + problem.station_cost * (stations - free))
        if transport == priced[0][1]:
            sequential = best
    return best, sequential


def optimum(problem):
    """The least cost, or None if there is no design."""
    best, _ = _optima(problem)
    return None if best == math.inf else best


def stations_decide(problem):
    """Whether the stations rule out every partition with the least transport."""
    best, sequential = _optima(problem)
    return best < sequential


def _draw(rng):
    count = rng.choice([1, 2, 4, 5, 6, 6, 6, 7, 7, 7, 7, 8])
    ids = [f"m{i}" for i in range(count)]
    cycle = rng.choice([10, 12, 30])
    times = []
    while len(times) < count:  # nearly full stations cut into pieces, so that there is little idle time
        load = cycle - rng.choice([0, 0, 0, 1])
        cuts = sorted(rng.randint(0, load) for _ in range(rng.choice([1, 1, 2])))
        times += [b - a for a, b in zip([0, *cuts], [*cuts, load], strict=True)]
    times = rng.sample(times[:count], count) if rng.random() > 0.02 else [0] * count
    unit, money = rng.choice([1, 1, Fraction(1, 7), Fraction(3, 1000)]), rng.choice([1, 1, Fraction(1, 3)])
    order = rng.sample(ids, count)
    pairs = [(a, b) for i, a in enumerate(order) for b in order[i + 1 :]]
    arc_share, flow_share = rng.choice([0, 0.2, 0.4, 0.7]), rng.choice([0, 0.4, 0.6, 0.6, 0.9, 0.9])
    largest = rng.randint(min(2, count), min(4, count))
    groups = [
        (tuple(rng.sample(ids, rng.choice([2, 2, 3]))),) if count > 3 and rng.random() < 0.12 else () for _ in "ta"
    ]
    return Problem(
        machines=tuple(Machine(m, Fraction(t) * unit) for m, t in zip(ids, times, strict=True)),
        cycle_time=Fraction(cycle) * unit,
        station_cost=Fraction(rng.choice([0, 3, 10, 40, 40, 100])) * money,
        precedence=tuple(pair for pair in pairs if rng.random() < arc_share),
        transport=tuple((a, b, Fraction(rng.randint(1, 9)) * money) for a, b in pairs if rng.random() < flow_share),
        together=groups[0],
        apart=groups[1],
        limits=Limits(
            min_cells=min(count, rng.choice([1, 1, 2, 3])),
            max_cells=min(count, -(-count // largest) + rng.choice([0, 1, 1, 3])),
            min_cell_size=min(largest, rng.choice([1, 1, 2])),
            max_cell_size=largest,
            max_stations=max(1, -(-sum(times) // cycle) + rng.choice([0, 1, 2, 4])),
            max_cells_per_station=rng.choice([1, 2, 2, 3]),
            max_shared_stations_per_cell=rng.choice([0, 1, 1, 2]),
        ),
    )


@cache
def small_problem(seed):
    """A problem of 1 to 8 machines. For two seeds in three, its stations decide its cells."""
    rng = random.Random(seed)
    problem = _draw(rng)
    while seed % 3 and not (problem.transport and len(problem.machines) in (5, 6, 7) and stations_decide(problem)):
        problem = _draw(rng)
    return problem


def _draw_few_flows(rng):
    """Small cells with few flows between them. A flow that costs nothing links nothing."""
    problem = _draw(rng)
    while len(problem.machines) not in (5, 6, 7) or not problem.station_cost:
        problem = _draw(rng)
    ids, largest = [machine.id for machine in problem.machines], rng.choice([2, 2, 3])
    pairs = rng.sample(list(combinations(ids, 2)), rng.randint(2, len(ids) + 1))
    limits = replace(
        problem.limits,
        min_cell_size=1,
        max_cell_size=largest,
        max_cells=min(len(ids), max(3, -(-len(ids) // largest) + rng.choice([0, 1, 2]))),
        max_cells_per_station=rng.choice([2, 2, 3]),
        max_shared_stations_per_cell=rng.choice([1, 1, 2]),
    )
    transport = tuple((a, b, Fraction(rng.randint(0, 9))) for a, b in pairs)
    return replace(problem, transport=transport, limits=limits, sharing="linked")


def _draw_three_cells(rng):
    """Three light machines that fill one station, each drawn by its flow to a heavy machine of its own."""
    ids = rng.sample([f"m{i}" for i in range(7)], rng.choice([6, 7]))
    times = [3, 3, 4, *(rng.randint(8, 10) for _ in ids[3:])]
    costs = {pair: rng.randint(0, 3) for pair in rng.sample(list(combinations(ids, 2)), rng.randint(2, 6))}
    costs |= {(ids[i], ids[i + 3]): rng.randint(5, 9) for i in range(3)}
    return Problem(
        machines=tuple(Machine(m, Fraction(t)) for m, t in sorted(zip(ids, times, strict=True))),
        cycle_time=Fraction(10),
        station_cost=Fraction(rng.choice([3, 10, 40])),
        precedence=tuple(pair for pair in combinations(rng.sample(ids, len(ids)), 2) if rng.random() < 0.15),
        transport=tuple((a, b, Fraction(cost)) for (a, b), cost in costs.items()),
        limits=Limits(
            min_cells=1,
            max_cells=4,
            min_cell_size=1,
            max_cell_size=2,
            max_stations=len(ids),
            max_cells_per_station=3,
            max_shared_stations_per_cell=rng.choice([1, 2]),
        ),
        sharing="linked",
    )


@cache
def linked_problem(seed):
    """A problem of 5 to 7 machines with `sharing="linked"`. For odd seeds, it pays to serve three cells at once.

    Unless the seed is a multiple of five, there is a design, and the rule raises the optimum.
    """
    rng, draw = random.Random(seed), _draw_three_cells if seed % 2 else _draw_few_flows
    problem = draw(rng)
    while seed % 5 and optimum(problem) in (None, optimum(replace(problem, sharing="any"))):
        problem = draw(rng)
    return problem


def awkward(seed):
    """A small problem whose exact fits and ties are broken by less than a float can hold, at any scale."""
    problem, rng = small_problem(seed), random.Random(seed)
    hair = rng.choice([HAIR, Fraction(1, 10**7 + 19), Fraction(1, 10**4 + 7)])
    scale = rng.choice([1, 10**12, Fraction(1, 10**12)])

    def nudged(number):
        return number * (1 + hair * rng.randint(-2, 2))

    return replace(
        problem,
        machines=tuple(Machine(m.id, min(nudged(m.time), problem.cycle_time)) for m in problem.machines),
        transport=tuple((a, b, nudged(cost) * scale) for a, b, cost in problem.transport),
        station_cost=problem.station_cost * scale * rng.choice([1, 1, 10**15, Fraction(1, 10**15)]),
    )
