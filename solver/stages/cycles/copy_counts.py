"""The fewest copies where many routings need few of them: choose how many of each machine, then look for a row.

Counts that allow no row have a *conflict*: a few machines that allow none even if every other is at hand everywhere.
One of those must get a further copy. The fewest copies that answer every known conflict are thus a lower bound, and
the least if they allow a row.
"""

from collections.abc import Iterator, Mapping, Sequence

from pyscipopt import Model, quicksum

from ..clock import timely
from .reach import bits

Row = list[int]
Counts = dict[int, int]  # by machine
Conflict = list[tuple[int, int]]  # machines, each with a count that one of them must exceed

_NODES = 200
_STEPS_OF_A_CHOICE, _STEPS_OF_A_CONFLICT = 20_000, 100  # what an integer program is charged, and each of its rows


class _OutOfStepsError(Exception):
    pass


class CopyCounts:
    """Improves `row`, and tries to prove it the shortest within so many steps."""

    def __init__(self, machine: Sequence[int], before: Sequence[tuple[int, ...]], row: Row, steps: int) -> None:
        self.row, self._steps = row, steps
        self._visits = dict.fromkeys(sorted(machine), 0)  # of each machine, as bits
        self._awaited = dict(self._visits)  # the visits to other machines that any of its own comes after
        self._earlier: list[int] = []  # of each visit, all that it comes after
        for visit, (own, direct) in enumerate(zip(machine, before, strict=True)):
            earlier = 0
            for other in direct:
                earlier |= self._earlier[other] | 1 << other
            self._earlier.append(earlier)
            self._visits[own] |= 1 << visit
            self._awaited[own] |= earlier
        self._awaited = {own: awaited & ~self._visits[own] for own, awaited in self._awaited.items()}

    def prove(self, least: Mapping[int, int]) -> bool:
        """Whether `row` is now known to be the shortest. No row has a machine less often than `least` says."""
        conflicts: list[Conflict] = []
        try:
            while sum((counts := self._fewest(least, conflicts)).values()) < len(self.row):
                bound = sum(counts.values())
                # More conflicts come cheaply: answer each with the machine that is in most of them, and go on.
                while (row := self._row(counts)) is None:
                    conflicts.append([(machine, counts[machine]) for machine in self._conflict(counts)])
                    self._spend(len(conflicts))
                    machine, _ = max(conflicts[-1], key=lambda pair: sum(pair in other for other in conflicts))
                    counts[machine] += 1
                self.row = min(self.row, row, key=len)
                if len(self.row) == bound:
                    break
        except _OutOfStepsError:
            return False
        return True

    def _fewest(self, least: Mapping[int, int], conflicts: Sequence[Conflict]) -> Counts:
        """The counts with the least sum that answer every conflict."""
        counts = dict(least)
        if not conflicts:
            return counts
        self._spend(_STEPS_OF_A_CHOICE + _STEPS_OF_A_CONFLICT * len(conflicts))
        model = Model()
        model.hideOutput()
        model.setParams({"limits/nodes": _NODES, "misc/catchctrlc": False, "separating/maxroundsroot": 3})
        pairs = {(m, count) for conflict in conflicts for m, most in conflict for count in range(least[m], most + 1)}
        exceeds = {pair: model.addVar(vtype="B", obj=1) for pair in sorted(pairs)}
        for machine, count in exceeds:
            if count > least[machine]:
                model.addCons(exceeds[machine, count] <= exceeds[machine, count - 1])
        for conflict in conflicts:
            model.addCons(quicksum(exceeds[pair] for pair in conflict) >= 1)
        model.optimizeNogil()
        if model.getStatus() != "optimal":
            raise _OutOfStepsError
        for (machine, _), variable in exceeds.items():
            counts[machine] += round(model.getVal(variable))
        return counts

    def _conflict(self, counts: Counts) -> list[int]:
        """Machines that allow no row, none of which can be left out. Those with copies are the first to go."""
        kept = sorted(counts, key=lambda machine: -counts[machine])
        size = len(kept)
        while size > 1:
            size, start = (size + 1) // 2, 0
            while start < len(kept):
                rest = kept[:start] + kept[start + size :]
                if self._row({machine: counts[machine] for machine in rest}) is None:
                    kept = rest
                else:
                    start += size
        return kept

    def _row(self, counts: Counts) -> Row | None:
        """A row within these counts. Visits to other machines are left out, but the order that they imply is kept."""
        return self._finish(sum(self._visits[machine] for machine in counts), counts, set())

    def _finish(self, left: int, counts: Counts, failed: set[tuple[int, tuple[int, ...]]]) -> Row | None:
        """The rest of a row, for the visits that are left."""
        row, left = self._last_places(left, list(counts))
        if not left:
            return row
        counts = {machine: count for machine, count in counts.items() if self._visits[machine] & left}
        if (state := (left, tuple(counts.values()))) in failed:
            return None
        failed.add(state)
        single = [machine for machine, count in counts.items() if count == 1]
        if self._last_places(left & sum(self._visits[machine] for machine in single), single)[1]:
            return None  # those without a copy to spare wait for each other
        for machine, made in self._early_places(left, counts):
            if (rest := self._finish(left ^ made, counts | {machine: counts[machine] - 1}, failed)) is not None:
                return [*row, machine, *rest]
        return None

    def _last_places(self, left: int, machines: list[int]) -> tuple[Row, int]:
        """Place each machine that can make all its visits, which never does harm. Return them, and the visits left."""
        row: Row = []
        while True:
            self._spend(len(machines))
            waiting = []
            for machine in machines:
                if self._awaited[machine] & left:
                    waiting.append(machine)
                elif self._visits[machine] & left:
                    row.append(machine)
                    left &= ~self._visits[machine]
            if len(waiting) == len(machines):
                return row, left
            machines = waiting

    def _early_places(self, left: int, counts: Counts) -> Iterator[tuple[int, int]]:
        """Each machine with a copy to spare that can make some of its visits, with those."""
        for machine in timely(counts):
            if counts[machine] > 1:
                own, others = self._visits[machine] & left, left & ~self._visits[machine]
                self._spend(2 * own.bit_count())
                if made := sum(1 << visit for visit in bits(own) if not self._earlier[visit] & others):
                    yield machine, made

    def _spend(self, steps: int) -> None:
        self._steps -= steps
        if self._steps < 0:
            raise _OutOfStepsError
