"""Sharing the threads between the proof and the heuristic."""

from collections.abc import Generator, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from fractions import Fraction

from ..benders.oracle import Judge
from .deadline import Deadline
from .effort import Meter

Work = Generator[None]
"""A part of the search. It pauses after each piece, and is simply not resumed once the deadline has passed."""

HEURISTIC_SHARE = 0.4
"""On one thread, the heuristic's effort for each unit of the proof's."""


def proof(judge: Judge, bounds: Generator[Fraction]) -> Work:
    """Publish a master's bounds, and retry its doubts: with most of the effort, while they hold the bound back."""
    meter, on_doubts = judge.meter, 0
    with closing(bounds):
        for bound in bounds:
            judge.prove(bound)
            yield
            while on_doubts < (meter.spent - on_doubts) * (2 if judge.search.bound < bound else 0.1):
                before = meter.spent
                if not judge.retry_doubt():
                    break
                on_doubts += meter.spent - before
                judge.prove(bound)
                yield
    judge.prove(None)
    while judge.retry_doubt():
        judge.prove(None)
        yield
    judge.prove(None)


def in_turns(first: Work, first_meter: Meter, second: Work, second_meter: Meter) -> Work:
    """Two parts on one thread, by counted effort. The second is endless."""
    with closing(first), closing(second):
        for _ in first:
            yield
            while second_meter.spent < HEURISTIC_SHARE * first_meter.spent:
                yield next(second)


def side_by_side(main: Work, others: Iterable[Work], deadline: Deadline) -> None:
    """Run each part on a thread of its own until the main one ends, any fails, or the deadline passes."""

    def run(work: Work) -> None:
        try:
            while not deadline.passed:
                next(work)
        except StopIteration:
            pass
        finally:
            deadline.stop()
            work.close()

    others = list(others)
    with ThreadPoolExecutor(max(1, len(others)), "ucell") as threads:
        futures = [threads.submit(run, work) for work in others]
        run(main)
    for future in futures:
        future.result()
