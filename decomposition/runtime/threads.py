"""Sharing the threads among the parts of a search."""

from collections.abc import Callable, Generator, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

from .deadline import Deadline
from .effort import Meter, Part

Work = Generator[None]
"""A part of the search. It pauses after each piece, and is simply not resumed once the deadline has passed."""


def timed(work: Work, meter: Meter, part: Part) -> Work:
    with closing(work):
        while True:
            with meter.timing(part):
                if next(work, True):
                    return
            yield


def in_turns(first: Work, first_meter: Meter, second: Work, second_meter: Meter, share: Callable[[], float]) -> Work:
    """Two parts on one thread, until the first ends. For each unit of the first's effort, the second gets `share`.

    The second loses what it is owed when it has nothing to do, which it shows by spending nothing.
    """
    owed, counted = 0.0, 0
    with closing(first), closing(second):
        for _ in first:
            yield
            owed, counted = owed + share() * (first_meter.spent - counted), first_meter.spent
            while owed > second_meter.spent:
                before = second_meter.spent
                yield next(second, None)
                if second_meter.spent == before:
                    owed = before


def side_by_side(main: Work, others: Iterable[Work], deadline: Deadline) -> None:
    """Run each part on a thread of its own until any ends or fails, or the deadline passes."""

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
