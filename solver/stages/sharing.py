"""Sharing one type's work among its identical machines (Fig. 2)."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple


class Job(NamedTuple):
    """One product's work on one type: its demand, and the time of a unit over all its visits."""

    demand: Fraction
    time: Fraction


class Share(NamedTuple):
    """A job's units go to this machine from where its last share ended up to `end`."""

    job: int
    machine: int
    end: Fraction


def share_work(jobs: Sequence[Job], machines: int, capacity: Fraction) -> Iterator[Share]:
    """Fill one machine after another to the levelled load, splitting a job only where it would exceed the capacity.

    A machine is left only when the work that remains fits those after it. So the last one has room for all the rest.
    """
    left = sum((job.demand * job.time for job in jobs), Fraction(0))
    level = left / machines
    machine, load, in_use = 0, Fraction(0), False
    for index, job in enumerate(jobs):
        begin = Fraction(0)
        while begin < job.demand:
            later = machines - 1 - machine
            overflow = left - later * capacity  # what this machine must still take
            fits = load + (job.demand - begin) * job.time <= capacity
            # A machine that would otherwise stand idle takes the job, even though this one is below the level.
            if later and in_use and overflow <= 0 and (load >= level or (fits and len(jobs) - index <= later)):
                machine, load, in_use = machine + 1, Fraction(0), False
                continue
            end = job.demand if fits else _cut(job, begin, level - load, overflow, capacity - load, in_use=in_use)
            if end > begin:
                yield Share(index, machine, end)
            work = (end - begin) * job.time
            begin, left, load, in_use = end, left - work, load + work, True
            if not fits:
                machine, load, in_use = machine + 1, Fraction(0), False


def _cut(job: Job, begin: Fraction, wanted: Fraction, least: Fraction, most: Fraction, *, in_use: bool) -> Fraction:
    """Where to end a share whose work must be from `least` to `most`: near `wanted`, at a whole unit if one does."""
    exact = begin + max(wanted, least) / job.time
    for whole in (math.ceil(exact), math.floor(exact)):
        if max(least, Fraction(0)) <= (whole - begin) * job.time <= most and (in_use or whole > begin):
            return Fraction(whole)
    return exact
