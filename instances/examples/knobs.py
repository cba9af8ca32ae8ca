"""The generator's knobs. Each changes one part of a problem, and leaves the others as they were drawn."""

import bisect
import itertools
import math
import random
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

from ..errors import Fault, InputError, quote
from ..model.numbers import parse_number
from ..model.problem import Problem

KNOBS = ("tightness", "flow_density", "order_strength")

Arc = tuple[str, str]


def parse_knob(value: object, place: str) -> Fraction:
    share = parse_number(value, place)
    if share > 1:
        raise InputError(Fault(place, f"{quote(value)} is more than 1", "Give a share from 0 to 1, such as 0.5."))
    return share


def with_tightness(problem: Problem, tightness: Fraction) -> Problem:
    """The cycle at which the work needs as many stations as before, and fills this share of the last one."""
    stations, tenths = problem.fewest_stations, 10 * problem.work  # times are in tenths, so a finer cycle is no other
    if stations == 1:
        cycle = math.ceil(tenths / max(tightness, Fraction(1, 100)))
    else:
        longest = math.ceil(tenths / (stations - 1)) - 1
        cycle = min(math.ceil(tenths / (stations - 1 + tightness)), longest)
    return replace(problem, cycle_time=max(Fraction(cycle, 10), *problem.times.values()))


def with_flow_density(problem: Problem, density: Fraction, rng: random.Random) -> Problem:
    """Flow between this share of the pairs. The lightest flows go first, and new ones are like the lighter half."""
    flows = sorted(rng.sample(problem.transport, len(problem.transport)), key=lambda flow: -flow[2])
    wanted = round(density * math.comb(len(problem.machines), 2))
    if wanted > len(flows):
        light = [cost for *_, cost in flows[len(flows) // 2 :]] or [Fraction(1)]
        linked = {flow[:2] for flow in flows}
        unlinked = [pair for pair in itertools.combinations(problem.times, 2) if pair not in linked]
        rng.shuffle(unlinked)
        flows += [(*pair, rng.choice(light)) for pair in unlinked[: wanted - len(flows)]]
    return replace(problem, transport=tuple(sorted(flows[:wanted])))


def with_order_strength(problem: Problem, strength: Fraction, order: Sequence[str], rng: random.Random) -> Problem:
    """A precedence that orders this share of the pairs. `order` is a topological one.

    It is a first part of one list: the problem's own arcs, then ever shorter ones, down to the chain.
    """
    arcs = rng.sample(problem.precedence, len(problem.precedence))
    for power in reversed(range(len(order).bit_length())):
        spans = [(start, start + rng.randrange(1 << power, 2 << power)) for start in range(len(order))]
        arcs += [(order[start], order[end]) for start, end in rng.sample(spans, len(spans)) if end < len(order)]

    def reach(count: int) -> list[int]:
        return _close(arcs[:count], order)[1]

    wanted = round(strength * math.comb(len(order), 2))
    fitting = bisect.bisect_right(range(len(arcs) + 1), wanted, key=lambda count: _pairs(reach(count))) - 1
    # The next arc orders too many pairs. The furthest apart of them imply none of the nearer, so they can come alone.
    before, after = reach(fitting), reach(fitting + 1)
    gained = [new & ~old for old, new in zip(before, after, strict=True)]
    pairs = (
        (order[start], order[start + span])
        for span in reversed(range(1, len(order)))
        for start in range(len(order) - span)
        if gained[start] >> (start + span) & 1
    )
    chosen = [*arcs[:fitting], *itertools.islice(pairs, wanted - _pairs(before))]
    return replace(problem, precedence=direct_arcs(chosen, order))


def direct_arcs(arcs: Iterable[Arc], order: Sequence[str]) -> tuple[Arc, ...]:
    """The arcs that no others imply. All of them follow `order`."""
    return tuple(sorted(_close(arcs, order)[0]))


def _pairs(reach: list[int]) -> int:
    return sum(map(int.bit_count, reach))


def _close(arcs: Iterable[Arc], order: Sequence[str]) -> tuple[list[Arc], list[int]]:
    """The direct arcs, and for each place in the order the later ones that it reaches, as bits."""
    place = {machine: position for position, machine in enumerate(order)}
    successors: list[set[int]] = [set() for _ in order]
    for earlier, later in arcs:
        successors[place[earlier]].add(place[later])
    direct: list[Arc] = []
    reach = [0] * len(order)
    for start in reversed(range(len(order))):
        for end in sorted(successors[start]):
            if not reach[start] >> end & 1:
                direct.append((order[start], order[end]))
                reach[start] |= reach[end] | 1 << end
    return direct, reach
