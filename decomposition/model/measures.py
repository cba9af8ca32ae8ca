"""What a search measures, in terms that mean the same in every method. What does not apply is absent, never 0."""

import threading
import time
from collections import Counter
from collections.abc import Callable, Generator
from contextlib import contextmanager
from fractions import Fraction
from typing import Literal, NamedTuple

from ..runtime.deadline import Deadline

Part = Literal["master", "pricing", "subproblem", "heuristic"]

LOGGED_CUTS = 100_000


class LoggedCut(NamedTuple):
    seconds: float
    family: str
    reason: str


class Measures:
    """Safe to share between threads."""

    def __init__(self, deadline: Deadline, *, log_cuts: bool = False) -> None:
        self.root_bound: Fraction | None = None
        """On the cost, before any branching or enumeration. None if the search ended sooner."""
        self.seconds: dict[Part, float] = {}
        """Summed over threads."""
        self.cuts_by_family: Counter[str] = Counter()
        self.cut_log: list[LoggedCut] | None = [] if log_cuts else None
        """The first `LOGGED_CUTS`."""
        self.bounds_by_stations: dict[int, Fraction | None] = {}
        """No design with just so many stations beats both this cost and the best design. None: no such design exists.

        It runs from the stations that the work needs up to a number beyond which the last bound, plus wages, holds.
        """
        self._deadline, self._lock, self._thread = deadline, threading.Lock(), threading.local()

    def note_root(self, bound: Fraction | float) -> None:
        """Only the first call counts, since an engine may be restarted."""
        if self.root_bound is None:
            self.root_bound = Fraction(bound)

    def note_cut(self, family: str, reason: Callable[[], str]) -> None:
        with self._lock:
            self.cuts_by_family[family] += 1
            if self.cut_log is not None and len(self.cut_log) < LOGGED_CUTS:
                self.cut_log.append(LoggedCut(self._deadline.elapsed, family, reason()))

    @contextmanager
    def timing(self, part: Part) -> Generator[None]:
        """Count a block for this part, and not for the one around it. All that the heuristic calls is its own."""
        outer: Part | None = getattr(self._thread, "part", None)
        if outer in (part, "heuristic"):
            yield
            return
        self._thread.part, began = part, time.perf_counter()
        try:
            yield
        finally:
            self._thread.part, seconds = outer, time.perf_counter() - began
            with self._lock:
                self.seconds[part] = self.seconds.get(part, 0.0) + seconds
                if outer:
                    self.seconds[outer] = self.seconds.get(outer, 0.0) - seconds
