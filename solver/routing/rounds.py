"""Rounds of annealing with growing effort, each under one plan for pairing machines, and each ending in a design."""

import time
from fractions import Fraction

from ...decomposition.runtime.deadline import Deadline
from .annealer import Annealer, Sketch
from .candidates import Candidates
from .ledger import RouteLedger
from .network import Network
from .pairing import Plan, pairing_plans
from .parameters import PARAMETERS


class Rounds:
    def __init__(self, ledger: RouteLedger, network: Network, candidates: Candidates) -> None:
        self._ledger, self._candidates = ledger, candidates
        self._annealer, self._plans = Annealer(network, ledger.seed), pairing_plans(network)
        self._done = self._in_vain = self._trials = self._plan = 0
        self._cost: Fraction | None = None  # of the best design that a round made, whose plan and sketch are kept
        self._sketch: Sketch | None = None
        self._rate = float("inf")  # moves in a second

    @property
    def best_plans(self) -> list[Plan]:
        return [self._plans[number] for number in dict.fromkeys([self._plan, 0, len(self._plans) - 1])]

    def run(self, deadline: Deadline, most: int | None = None) -> None:
        while not deadline.passed and self._in_vain < PARAMETERS.patience and self._done != most:
            self._round(deadline)
            self._done += 1
            self._ledger.statistics["routing_rounds"] += 1

    def _round(self, deadline: Deadline) -> None:
        annealer, number, turn = self._annealer, self._next_plan(), self._done
        sweeps = min(PARAMETERS.most_sweeps, PARAMETERS.first_sweeps * PARAMETERS.growth ** min(turn, 100))
        moves = int(min(sweeps * annealer.sweep, self._rate * deadline.remaining / 2, 1e15))
        heat = PARAMETERS.reheats[turn % len(PARAMETERS.reheats)]
        start = self._sketch if turn % len(PARAMETERS.reheats) else None
        strictness = PARAMETERS.strictness[turn // 2 % len(PARAMETERS.strictness)]
        began = time.monotonic()
        sketch = annealer.cool(start, self._plans[number], heat if start else 1.0, strictness, moves, deadline)
        self._rate = moves / max(1e-6, time.monotonic() - began)
        self._in_vain += 1
        if sketch is None or deadline.passed:
            return
        with deadline.part(deadline.remaining / 3) as part:
            cost = self._candidates.attempt(sketch.cell_of, self._plans[number], annealer.wishes(sketch), part)
        if cost is not None and (self._cost is None or cost < self._cost):
            self._cost, self._plan, self._sketch, self._in_vain = cost, number, sketch, 0

    def _next_plan(self) -> int:
        """Every other round tries more pairs or fewer, by ever smaller steps, while operators might yet be saved."""
        best = self._ledger.best
        if self._done % 2 == 0 or (best and not self._plan and best.cost - best.transport <= self._ledger.least_wages):
            return self._plan
        last, trial = len(self._plans) - 1, self._trials
        self._trials += 1
        step = max(1, last >> (trial + 1) // 2) * (-1 if trial % 2 else 1)
        return next((near for near in (self._plan + step, self._plan - step) if 0 <= near <= last), last * (trial % 2))
