"""Sharing a type's work so that no machine is over its capacity, and one operator can tend each."""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from fractions import Fraction

from .clock import timely
from .sharing import Job, Share, share_work

Blend = list[tuple[int, Fraction]]  # jobs, each with some of its units

_ROUNDINGS = (0, 2, 6)  # decimals of a unit at which a cut is tried, before it is left exact


def share_within_both(
    jobs: Sequence[Job], tending: Sequence[Fraction], machines: int, capacity: Fraction, shift: Fraction | None
) -> list[Share]:
    """`tending` has the operator's time for a unit of each job, and `shift` is the most of it for one machine.

    The machines must have room for the whole of both kinds of work. The ways that split fewer jobs are tried first.
    """
    plain = list(timely(share_work(jobs, machines, capacity)))
    if shift is None or _keeps(plain, tending, shift):
        return plain
    # A unit that counts as the larger of its two shares of a machine can overfill neither.
    bulky = [Job(job.demand, max(job.time / capacity, time / shift)) for job, time in zip(jobs, tending, strict=True)]
    if sum(job.demand * job.time for job in bulky) <= machines:
        return list(timely(share_work(bulky, machines, Fraction(1))))
    even = _in_equal_parts(jobs, tending, machines)
    for decimals in _ROUNDINGS:
        rounded = list(_rounded(even, jobs, decimals))
        if _keeps(rounded, tending, shift) and _keeps(rounded, [job.time for job in jobs], capacity):
            return rounded
    return even


def _keeps(shares: Sequence[Share], times: Sequence[Fraction], most: Fraction) -> bool:
    loads: dict[int, Fraction] = defaultdict(Fraction)
    begins: dict[int, Fraction] = {}
    for job, machine, end in timely(shares):
        loads[machine] += (end - begins[job] if job in begins else end) * times[job]
        begins[job] = end
    return max(loads.values()) <= most


def _in_equal_parts(jobs: Sequence[Job], tending: Sequence[Fraction], machines: int) -> list[Share]:
    """Every machine gets the same work, and so does every operator, since both are in proportion in each blend."""
    blends = list(_blends(jobs, tending))
    wholes = [Job(Fraction(1), sum((units * jobs[job].time for job, units in blend), Fraction(0))) for blend in blends]
    level = sum((whole.time for whole in wholes), Fraction(0)) / machines
    made, ends = [Fraction(0)] * len(jobs), dict[tuple[int, int], Fraction]()
    begin = Fraction(0)
    for blend, machine, end in timely(share_work(wholes, machines, level)):
        for job, units in blends[blend]:
            made[job] = ends[job, machine] = made[job] + (end - begin) * units
        begin = end % 1
    return [Share(job, machine, end) for (job, machine), end in sorted(ends.items())]


def _blends(jobs: Sequence[Job], tending: Sequence[Fraction]) -> Iterator[Blend]:
    """All units, with those that need more tending than the average set against those that need less."""
    attended = sum(job.demand * time for job, time in zip(jobs, tending, strict=True))
    ratio = attended / sum((job.demand * job.time for job in jobs), Fraction(0))
    excess = [time - ratio * job.time for job, time in zip(jobs, tending, strict=True)]
    yield from ([(index, job.demand)] for index, job in enumerate(jobs) if not excess[index])
    left = [abs(more) * job.demand for more, job in zip(excess, jobs, strict=True)]
    sides = [deque(index for index, more in enumerate(excess) if sign * more > 0) for sign in (1, -1)]
    while all(sides):
        cancelled = min(left[side[0]] for side in sides)
        yield [(side[0], cancelled / abs(excess[side[0]])) for side in sides]
        for side in sides:
            left[side[0]] -= cancelled
            if not left[side[0]]:
                side.popleft()


def _rounded(shares: Sequence[Share], jobs: Sequence[Job], decimals: int) -> Iterator[Share]:
    begins: dict[int, Fraction] = {}
    for job, machine, exact in shares:
        demand = jobs[job].demand
        end = demand if exact == demand else min(demand, round(exact, decimals))
        if end > begins.get(job, 0):
            begins[job] = end
            yield Share(job, machine, end)
