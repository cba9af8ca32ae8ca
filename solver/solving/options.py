"""The options of a search, checked before any work is done."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from numbers import Integral, Real

from ...decomposition.model.ledger import Progress
from ...decomposition.runtime.cores import usable_cores
from ...instances.errors import Fault, InputError

ENGINES = ("auto", "gurobi", "scip")
MAX_THREADS = 1024
MAX_SEED = 2**31 - 1


@dataclass(frozen=True, kw_only=True)
class Options:
    """How to search. Raises `InputError` with every option that is out of range."""

    time_limit: float = 600
    engine: str = "auto"
    gap: float = 0
    threads: int | None = None
    seed: int = 0
    progress: Callable[[Progress], None] | None = None

    def __post_init__(self) -> None:
        if faults := list(self._faults()):
            raise InputError(*faults)

    @property
    def thread_count(self) -> int:
        return int(self.threads or min(2, usable_cores()))

    def _faults(self) -> Iterator[Fault]:
        if not (_within(self.time_limit, Real, 0, math.inf) and self.time_limit > 0):
            yield Fault("time_limit", f"{self.time_limit!r} is not a time above zero", "Give seconds, such as 60.")
        if self.engine not in ENGINES:
            yield Fault("engine", f'there is no engine "{self.engine}"', f"Choose from {', '.join(ENGINES)}.")
        if not _within(self.gap, Real, 0, 1):
            yield Fault("gap", f"{self.gap!r} is not a fraction from 0 to 1", "For 1%, give 0.01.")
        if self.threads is not None and not _within(self.threads, Integral, 1, MAX_THREADS):
            yield Fault("threads", f"{self.threads!r} is not a count from 1 to {MAX_THREADS}", "Give 1 or 2, say.")
        if not _within(self.seed, Integral, 0, MAX_SEED):
            yield Fault("seed", f"{self.seed!r} is not a whole number from 0 to {MAX_SEED}", "Give 0 or 1, say.")
        if self.progress is not None and not callable(self.progress):
            yield Fault("progress", f"{self.progress!r} is not a function", "Give one, such as print.")


def _within(value: object, kind: type, least: float, most: float) -> bool:
    return (
        isinstance(value, Real)
        and isinstance(value, kind)
        and not isinstance(value, bool)
        and (value <= most and not value < least)
    )
