"""What a search measures, in terms that mean the same in every method. What does not apply is absent, never 0."""

import threading
from collections import Counter
from collections.abc import Callable
from contextlib import AbstractContextManager
from fractions import Fraction
from typing import NamedTuple

from ..runtime.deadline import Deadline
from ..runtime.effort import Meter, Part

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
        self.cuts_by_family: Counter[str] = Counter()
        self.cut_log: list[LoggedCut] | None = [] if log_cuts else None
        """The first `LOGGED_CUTS`."""
        self.bounds_by_stations: dict[int, Fraction | None] = {}
        """No design with just so many stations beats both this cost and the best design. None: no such design exists.

        It runs from the stations that the work needs up to a number beyond which the last bound, plus wages, holds.
        """
        self._deadline, self._lock = deadline, threading.Lock()
        self._meters: list[Meter] = []

    @property
    def seconds(self) -> dict[Part, float]:
        """Summed over threads."""
        seconds: dict[Part, float] = {}
        for meter in self._meters:
            for part, spent in meter.seconds.copy().items():
                seconds[part] = seconds.get(part, 0.0) + spent
        return seconds

    def new_meter(self) -> Meter:
        meter = Meter()
        self._meters.append(meter)
        return meter

    def note_root(self, bound: Fraction | float) -> None:
        """Only the first call counts, since an engine may be restarted."""
        if self.root_bound is None:
            self.root_bound = Fraction(bound)

    def note_cut(self, family: str, reason: Callable[[], str]) -> None:
        with self._lock:
            self.cuts_by_family[family] += 1
            if self.cut_log is not None and len(self.cut_log) < LOGGED_CUTS:
                self.cut_log.append(LoggedCut(self._deadline.elapsed, family, reason()))

    def include(self, inner: "Measures") -> None:
        """Count the work of a finished search on another problem. Its bounds say nothing of this one."""
        self._meters += inner._meters
        self.cuts_by_family += inner.cuts_by_family
        if self.cut_log is not None:
            self.cut_log += inner.cut_log or []

    def timing(self, part: Part) -> AbstractContextManager[None]:
        return self.new_meter().timing(part)
