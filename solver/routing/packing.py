"""From lots that wish for cells or machines to lots that fit them, in exact numbers and whole units."""

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from ...decomposition.runtime.compiled import Ints
from ..stages.clock import timely
from .network import ProductFlow, RoutingNetwork

Number = int | Fraction  # whole wherever it can be, since integers are many times faster
Work = tuple[Number, Number]  # of a machine, and of its operator
Shares = list[tuple[Number, int]]  # units, each with their machine


class Wish(NamedTuple):
    """Units of a product, with the cell and perhaps the machine at which each visit should be."""

    product: int
    units: Fraction
    cells: tuple[int, ...]
    machines: tuple[int, ...] = ()


class _Job(NamedTuple):
    """One visit of one wish."""

    wish: int
    place: int
    units: Number
    work: Work
    machine: int | None
    cells: list[int]  # where it would keep links, the best first


def whole_units(demand: Fraction, parts: Sequence[float], *, split: bool = False) -> list[Fraction]:
    """The demand in about these parts, by largest remainders. Unless units are `split`, only the largest is broken."""
    grain = Fraction(1, 1000) if split else Fraction(1)
    total, count = sum(map(Fraction, parts)), demand // grain
    exact = [count * Fraction(part) / total for part in parts]
    grains = [math.floor(own) for own in exact]
    for place in sorted(range(len(parts)), key=lambda place: grains[place] - exact[place])[: count - sum(grains)]:
        grains[place] += 1
    units = [own * grain for own in grains]
    units[max(range(len(parts)), key=parts.__getitem__)] += demand % grain
    return units


class Packer:
    """Packs for given cells. `allowed` is the share of an operator that each machine may take."""

    def __init__(self, network: RoutingNetwork, cell_of: Ints, allowed: Sequence[Fraction]) -> None:
        self._network, self._cell_of, self._cells = network, cell_of, cell_of.tolist()
        scales = [1] * len(network.counts)
        for kind, work in zip(network.kinds, network.work, strict=True):
            scales[kind] = math.lcm(scales[kind], work[0].denominator, work[1].denominator)
        visits = zip(network.kinds, network.work, strict=True)
        self._work = [(int(run * scales[kind]), int(tend * scales[kind])) for kind, (run, tend) in visits]
        self._limits = [
            (_plain(network.limits[kind][0] * scales[kind]), _plain(network.shift * share * scales[kind]))
            for kind, share in zip(network.kind_of, allowed, strict=True)
        ]
        self._room: list[Work] = []

    def pack(self, wishes: Sequence[Wish], *, whole: bool) -> list[ProductFlow] | None:
        """Lots as near to the wishes as fit. Unless they must be `whole`, units are broken as a last resort."""
        self._room, shares = list(self._limits), [[Shares() for _ in wish.cells] for wish in wishes]
        for kind, jobs in timely(self._jobs(wishes).items()):
            found = self._share(kind, jobs, patient=True) or self._share(kind, jobs, patient=False)
            if not (found := found or (not whole and self._share(kind, jobs, patient=True, whole=False))):
                return None
            for job, own in zip(jobs, found, strict=True):
                shares[job.wish][job.place] = own
        lots: dict[int, dict[tuple[int, ...], Number]] = defaultdict(lambda: defaultdict(int))
        for wish, own in timely(zip(wishes, shares, strict=True)):
            ends = [list(accumulate(units for units, _ in visit)) for visit in own]
            cuts = sorted({_plain(wish.units), *(end for visit in ends for end in visit)})
            for begin, end in zip([0, *cuts], cuts, strict=False):
                route = tuple(visit[bisect_left(at, end)][1] for visit, at in zip(own, ends, strict=True))
                lots[wish.product][route] += end - begin
        while sum(self._merge(product, own) for product, own in timely(lots.items())):
            pass
        return [
            ProductFlow(p, Fraction(units), route)
            for p, own in sorted(lots.items())
            for route, units in sorted(own.items())
        ]

    def _jobs(self, wishes: Sequence[Wish]) -> dict[int, list[_Job]]:
        network, jobs = self._network, defaultdict(list)
        first_link, linked = network.graphs.first_link.tolist(), network.graphs.linked.tolist()
        for number, wish in enumerate(timely(wishes)):
            visits = network.visits(wish.product)
            for place, visit in enumerate(visits):
                near = Counter(wish.cells[v - visits.start] for v in linked[first_link[visit] : first_link[visit + 1]])
                cells = sorted(near, key=lambda cell, own=wish.cells[place], near=near: (cell != own, -near[cell]))
                machine = wish.machines[place] if wish.machines else None
                jobs[network.kinds[visit]].append(
                    _Job(number, place, _plain(wish.units), self._work[visit], machine, cells)
                )
        return jobs

    def _share(self, kind: int, jobs: Sequence[_Job], *, patient: bool, whole: bool = True) -> list[Shares] | None:
        """Share one type's jobs. If they are `patient`, each gets its first choice before any gets its second."""
        machines, by_cell = self._network.machines(kind), defaultdict(list)
        for machine in machines:
            self._room[machine] = self._limits[machine]
            by_cell[self._cells[machine]].append(machine)
        shares, left = [Shares() for _ in jobs], [job.units for job in jobs]

        def choices(job: _Job) -> Sequence[Sequence[Sequence[int]]]:
            near = [by_cell[cell] for cell in job.cells if cell in by_cell]
            return [[] if job.machine is None else [[job.machine]], near[:1], near[1:], [machines]]

        options = [choices(job) for job in jobs]
        order = sorted(range(len(jobs)), key=lambda j: -max(jobs[j].work) * (jobs[j].units if patient else 1))
        turns = (
            [(rank, j) for rank in range(4) for j in order] if patient else [(r, j) for j in order for r in range(4)]
        )
        for rank, j in turns:
            for group in options[j][rank]:
                left[j] = self._put(left[j], jobs[j].work, group, shares[j], whole=True)
        for j in () if whole else order:
            for group in (group for rank in options[j] for group in rank):
                left[j] = self._put(left[j], jobs[j].work, group, shares[j], whole=False)
        return None if any(left) else shares

    def _put(self, units: Number, work: Work, machines: Sequence[int], shares: Shares, *, whole: bool) -> Number:
        """On the fullest machine that takes all or, failing that, on the emptiest ones. Return the units left."""
        while units:
            fitting = [(self._fit(machine, work, units, whole), machine) for machine in machines]
            most, machine = max(fitting, key=lambda pair: (pair[0], -min(self._room[pair[1]])))
            if not most:
                break
            self._load(machine, work, most)
            shares.append((most, machine))
            units -= most
        return units

    def _fit(self, machine: int, work: Work, units: Number, whole: bool) -> Number:
        for room, time in zip(self._room[machine], work, strict=True):
            if units * time > room:
                units = room // time if whole else Fraction(room, time)
        return units

    def _load(self, machine: int, work: Work, units: Number) -> None:
        running, tending = self._room[machine]
        self._room[machine] = running - units * work[0], tending - units * work[1]

    def _merge(self, product: int, lots: dict[tuple[int, ...], Number]) -> bool:
        """Hand units to cheaper lots, and whole lots to those that are no dearer. Return whether any moved."""
        cost = {route: self._network.cut_links(product, route, self._cell_of) for route in lots}
        free, moved = not self._network.prices[product], False
        for route in timely(sorted(lots, key=lambda route: (-cost[route], lots[route]))):
            handed = []
            for other in sorted(lots, key=cost.__getitem__):
                if other != route and (free or cost[other] <= cost[route]) and lots[route]:
                    handed.append((other, self._hand_over(product, lots, route, other, lots[route])))
            while lots[route] and handed and (free or cost[handed[-1][0]] == cost[route]):  # that would gain nothing
                other, units = handed.pop()
                self._hand_over(product, lots, other, route, units)
            moved |= any(units for _, units in handed)
            if not lots[route]:
                del lots[route]
        return moved

    def _hand_over(
        self,
        product: int,
        lots: dict[tuple[int, ...], Number],
        old: tuple[int, ...],
        new: tuple[int, ...],
        units: Number,
    ) -> Number:
        """Move as many of these units as fit from one route to another."""
        more: dict[int, Work] = {}
        for visit, before, after in zip(self._network.visits(product), old, new, strict=True) if units else ():
            for machine, sign in ((before, -1), (after, 1)) if before != after else ():
                (running, tending), work = more.get(machine, (0, 0)), self._work[visit]
                more[machine] = running + sign * work[0], tending + sign * work[1]
        for machine, work in more.items():
            if not (units := self._fit(machine, work, units, True)):
                return 0
        for machine, work in more.items():
            self._load(machine, work, units)
        lots[old] -= units
        lots[new] += units
        return units


def _plain(number: Fraction) -> Number:
    return number.numerator if number.denominator == 1 else number
