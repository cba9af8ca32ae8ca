"""Rounds of annealing with growing effort, each under one plan for pairing machines, and each ending in a design."""

import math
import time
from fractions import Fraction

from ...decomposition.runtime.deadline import Deadline
from .annealer import RouteAnnealer, Sketch
from .candidates import RoutedDesigns
from .ledger import RouteLedger
from .network import RoutingNetwork
from .pairing import Plan, pairing_plans
from .parameters import PARAMETERS


class Rounds:
    """Two rounds in three keep to the main plan, and the third tries another. Plans are known by their numbers."""

    def __init__(self, ledger: RouteLedger, network: RoutingNetwork, candidates: RoutedDesigns) -> None:
        self._ledger, self._candidates, self._machines = ledger, candidates, len(network.ids)
        self._annealer, self._plans = RouteAnnealer(network, ledger.seed), pairing_plans(network)
        self._done = self._in_vain = self._trials = self._best_plan = 0
        self._cost: Fraction | None = None  # of the best design that a round made
        self._sketches: dict[int, Sketch] = {}
        self._rate = math.inf  # moves in a second

    @property
    def best_plans(self) -> list[Plan]:
        return [self._plans[number] for number in dict.fromkeys([self._best_plan, 0, len(self._plans) - 1])]

    def run(self, deadline: Deadline, most: int | None = None) -> None:
        while not deadline.passed and self._in_vain < PARAMETERS.patience and self._done != most:
            sweeps = min(PARAMETERS.most_sweeps, PARAMETERS.first_sweeps * PARAMETERS.growth ** min(self._done, 100))
            wanted, possible = sweeps * self._machines * self._annealer.sweep, self._rate * deadline.remaining / 2
            if possible < wanted / 20 and self._done > 3:
                return
            self._round(int(min(wanted, possible, PARAMETERS.most_moves * 2 ** min(self._done, 30))), deadline)
            self._done += 1
            self._ledger.statistics["routing_rounds"] += 1

    def _round(self, moves: int, deadline: Deadline) -> None:
        """Go on from the plan's last sketch, or from the main plan's, or every third time start afresh."""
        annealer, main, turn = self._annealer, self._main_plan(), self._done
        number = self._other_plan() if turn % 3 == 1 else main
        last = self._sketches.get(number)
        start = None if turn % 3 == 2 else last or self._sketches.get(main)
        strictness, began = PARAMETERS.strictness[turn // 2 % len(PARAMETERS.strictness)], time.monotonic()
        with deadline.part(0.7 * deadline.remaining) as part:
            sketch = annealer.improve(start, self._plans[number], strictness, moves, part)
        self._rate = moves / max(1e-6, time.monotonic() - began)
        self._in_vain += 1
        if sketch is None:
            return
        if start or not last or sketch.transport < last.transport:
            self._sketches[number] = sketch
        with deadline.part(min(deadline.remaining / 2, max(1.0, time.monotonic() - began))) as part:
            cost = self._candidates.attempt(sketch.cell_of, self._plans[number], annealer.wishes(sketch), part)
        if cost is not None and (self._cost is None or cost < self._cost):
            self._cost, self._best_plan, self._in_vain = cost, number, 0
            self._sketches = {kept: own for kept, own in self._sketches.items() if kept == 0} | {number: sketch}

    def _main_plan(self) -> int:
        """Pairs make the transport harder to lower. So while that is the greater prize, there are none."""
        best, saving = self._ledger.best, self._best_plan * self._ledger.base.problem.station_cost
        return 0 if best and saving < best.transport and not self._candidates.unstaffed else self._best_plan

    def _other_plan(self) -> int:
        """More pairs than the best plan's or fewer, by ever smaller steps, while operators might yet be saved."""
        best, plan, last = self._ledger.best, self._best_plan, len(self._plans) - 1
        if best and best.cost - best.transport <= self._ledger.least_wages and not (plan or self._candidates.unstaffed):
            return 0
        trial, self._trials = self._trials, self._trials + 1
        step = (last >> trial or trial % 3) * (-1 if trial % 2 else 1)
        return next((near for near in (plan + step, plan - step) if 0 <= near <= last), last * (trial % 2))
