"""Compiling this room's kernels before the clock starts."""

import math
from collections.abc import Callable

import numpy as np

from ...decomposition.model.ledger import Progress
from ...decomposition.runtime.deadline import Deadline
from ..solving.compiling import compile_first
from .search import annealing, branching
from .search.bays import Bays
from .search.single_row import Lineup, best_row

_PAIR, _ORDER = np.array([[0, 1], [1, 0]], np.int64), np.arange(2)


def for_bays() -> None:
    Bays(_PAIR, _PAIR, np.random.default_rng(0)).improve(_ORDER, Deadline(math.inf))


def for_rows() -> None:
    Lineup(_ORDER + 1, _PAIR, np.random.default_rng(0)).improve(_ORDER, Deadline(math.inf))
    best_row(_ORDER + 1, _PAIR, Deadline(math.inf))


def for_halls() -> None:
    for_bays()
    annealing.compile_kernel()
    branching.compile_kernel()


def compile_kernels(kernels: Callable[[], None], progress: Callable[[Progress], None] | None) -> None:
    compile_first(kernels, "the floor's", progress)
