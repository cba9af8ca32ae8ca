"""`cycles = duplicate`: the fewest copies of machines that leave no cycle.

An acyclic graph of machines and copies can be laid out as a row that every routing passes from left to right. So the
fewest copies make the shortest such row: a shortest common supersequence, of routings that may branch and join.
"""

import heapq
import random
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import cycle

from ..clock import timely
from .reach import bits

Row = list[int]

IMPROVING_STEPS = 1_000_000
EXACT_STEPS = 1_000_000
_SEARCHED_OPERATIONS = 1_000
_COUNTED_OPERATIONS, _COUNTED_COPIES = 5_000, 60


@dataclass(frozen=True)
class Visits:
    """The operations of all routings in one list: each one's machine, and the earlier ones directly before it."""

    machine: list[int]
    before: list[tuple[int, ...]]

    @cached_property
    def following(self) -> list[list[int]]:
        following: list[list[int]] = [[] for _ in self.machine]
        for visit, earlier in enumerate(self.before):
            for other in earlier:
                following[other].append(visit)
        return following

    @cached_property
    def mirrored(self) -> "Visits":
        """The same routings, run backwards."""
        last = len(self.machine) - 1
        return Visits(self.machine[::-1], [tuple(last - v for v in later) for later in reversed(self.following)])


def shortest_row(visits: Visits, order: Sequence[int], share: float = 1) -> tuple[Row, bool]:
    """A row for machines that lie on cycles, and whether none is shorter. `share` is its part of the steps."""
    row = _trimmed(visits, _laps(visits, order))
    fewest = len(order) + 1  # there is a cycle, so one copy at least
    rng, size = random.Random(0), len(visits.machine)
    for _ in timely(range(min(20 * len(row), int(share * IMPROVING_STEPS) // (size + len(row))))):
        if len(row) == fewest:
            break
        row = min(_shaken(visits, row, rng), row, key=len)
    if len(row) == fewest:
        return row, True
    # Counting copies suits many routings that need few. The search suits a few routings, however many they need.
    if size <= _COUNTED_OPERATIONS and len(row) - len(order) <= _COUNTED_COPIES:
        from .copy_counts import CopyCounts

        counts = CopyCounts(visits.machine, visits.before, row, int(3 * share * EXACT_STEPS))
        if counts.prove(Counter(machine for machine, _ in _needs(visits))):
            return counts.row, True
        row = counts.row
    return _search(visits, row, int(share * EXACT_STEPS)) if size <= _SEARCHED_OPERATIONS else (row, False)


def places(visits: Visits, row: Row) -> list[int]:
    """For each visit, the last place in the row that leaves room for all that follow it."""
    at = defaultdict(list)
    for place, machine in enumerate(row):
        at[machine].append(place)
    latest = [len(row)] * len(visits.machine)
    for visit in reversed(range(len(latest))):
        options = at[visits.machine[visit]]
        latest[visit] = place = options[bisect_right(options, latest[visit]) - 1]
        for earlier in visits.before[visit]:
            latest[earlier] = min(latest[earlier], place)
    return latest


class _Follower:
    """Follows the routings along a row: at each machine, every visit is made that can be."""

    def __init__(self, visits: Visits) -> None:
        self._visits = visits
        self._waiting = [len(earlier) for earlier in visits.before]
        self._ready: dict[int, list[int]] = defaultdict(list)
        for visit, count in enumerate(self._waiting):
            if not count:
                self._ready[visits.machine[visit]].append(visit)

    def work_at(self, machine: int) -> list[int]:
        made = self._ready[machine]
        for visit in made:  # grows while it is read, when a routing stays at the machine
            for later in self._visits.following[visit]:
                self._waiting[later] -= 1
                if not self._waiting[later]:
                    self._ready[self._visits.machine[later]].append(later)
        del self._ready[machine]
        return made


def _laps(visits: Visits, order: Sequence[int]) -> Row:
    """The order, repeated until every routing is through, without the machines that nothing waits for."""
    follower, row, left = _Follower(visits), [], len(visits.machine)
    for machine in timely(cycle(order)):
        if made := follower.work_at(machine):
            row.append(machine)
            left -= len(made)
        if not left:
            break
    return row


def _trimmed(visits: Visits, row: Row) -> Row:
    """The row without each machine that no visit needs, given those kept before it and all after it."""
    latest, follower, kept = places(visits, row), _Follower(visits), []
    due = Counter(latest)
    for place, machine in enumerate(row):
        if due[place]:
            kept.append(machine)
            for visit in follower.work_at(machine):
                due[latest[visit]] -= 1
    return kept


def _shaken(visits: Visits, row: Row, rng: random.Random) -> Row:
    """Add a few copies at random, and trim from a random end: they may let others go."""
    longer = row.copy()
    for _ in range(1 + len(row) // 2):
        longer.insert(rng.randint(0, len(longer)), rng.choice(row))
    return _trimmed(visits, longer) if rng.random() < 0.5 else _trimmed(visits.mirrored, longer[::-1])[::-1]


def _search(visits: Visits, known: Row, steps: int) -> tuple[Row, bool]:
    """A* over the sets of visits still to make. Making a visit as soon as it can be made never lengthens a row."""
    needs, everything = list(_needs(visits).values()), (1 << len(visits.machine)) - 1
    before = [sum(1 << other for other in set(earlier)) for earlier in visits.before]
    shortest = {everything: 0}
    queue: list[tuple[int, int, int, Row]] = [(0, 0, everything, [])]
    while queue:
        _, _, left, row = heapq.heappop(queue)
        if not left:
            return row, True
        if steps < 0:
            return known, False
        if shortest[left] < len(row):
            continue
        for machine, rest in timely(_next_steps(visits, before, left)):
            steps -= len(needs) + left.bit_count()
            bound = len(row) + 1 + sum(1 for mask in needs if mask & rest)
            if bound < len(known) and len(row) + 1 < shortest.get(rest, len(known)):
                shortest[rest] = len(row) + 1
                heapq.heappush(queue, (bound, rest.bit_count(), rest, [*row, machine]))
    return known, True


def _next_steps(visits: Visits, before: list[int], left: int) -> Iterator[tuple[int, int]]:
    """Each machine that can come next, with the visits left after it."""
    rest: dict[int, int] = {}
    unfinished = set()
    for visit in bits(left):
        machine = visits.machine[visit]
        if before[visit] & rest.get(machine, left):
            unfinished.add(machine)
        else:
            rest[machine] = rest.get(machine, left) ^ 1 << visit
    # A machine that can make all its visits now is needed once whatever comes first, so it may as well be next.
    finished = [machine for machine in rest if machine not in unfinished]
    return ((machine, rest[machine]) for machine in finished[:1] or rest)


def _needs(visits: Visits) -> dict[tuple[int, int], int]:
    """Sets of visits, as bits, such that the rest of a row has a place for each set with a visit still to make.

    The k-th set of a machine has its visits from which a routing leaves it and comes back k - 1 more times.
    """
    needs: dict[tuple[int, int], int] = defaultdict(int)
    ahead: list[Counter[int]] = [Counter() for _ in visits.machine]  # from each visit on, the stays at each machine
    for visit in timely(reversed(range(len(ahead)))):
        machine, stays = visits.machine[visit], 1
        for later in visits.following[visit]:
            ahead[visit] |= ahead[later]
            stays = max(stays, ahead[later][machine] + (visits.machine[later] != machine))
        ahead[visit][machine] = stays
        for stay in range(stays):
            needs[machine, stay] |= 1 << visit
    return needs
