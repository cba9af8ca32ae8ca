"""The search of a benchmark file: facilities into given bays, or along one aisle."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Literal

import numpy as np

from ...decomposition.model.ledger import Ledger, Standing
from ...decomposition.runtime.compiled import Ints
from ...decomposition.runtime.deadline import Deadline
from ...instances.formats.layouts import Facilities, QuadraticAssignment
from ..solving.autosave import Autosave
from ..solving.options import Options
from ..solving.supervision import Supervisor
from . import compiling
from .answers import FacilityOrder
from .parameters import MEMETIC
from .search.bays import Bays, best_assignment, gilmore_lawler
from .search.memetic import Species, evolve, on_threads
from .search.single_row import Lineup, best_row, star_bound


@dataclass(frozen=True)
class _Kind:
    """What the two problems do not have in common. Their costs are whole multiples of `unit`."""

    name: Literal["bays", "row"]
    unit: Fraction
    species: Callable[[np.random.Generator], Species]
    bound: int
    exact: Callable[[Deadline], Ints | None] | None
    kernels: Callable[[], None]


def order_facilities(facilities: Facilities, options: Options, autosave: Autosave) -> FacilityOrder:
    """Search on every thread until a proof, the deadline, or a long while without a better order."""
    kind = _kind(facilities)
    compiling.compile_kernels(kind.kernels, options.progress)
    species = kind.species(np.random.default_rng(0))

    def audit(order: Ints) -> list[str]:
        return [] if sorted(order.tolist()) == list(range(species.size)) else ["it is no permutation"]

    def search(thread: int, seed: np.random.SeedSequence) -> None:
        random = np.random.default_rng(seed)
        if thread == 0 and kind.exact:
            ledger.offer(kind.species(random).improve(random.permutation(species.size), deadline))
            if (best := kind.exact(deadline)) is not None:
                ledger.offer(best)
                ledger.prove_bound(kind.unit * species.cost(best))
        evolve(kind.species(random), random, ledger.offer, deadline)

    def answer(standing: Standing[Ints], *, interrupted: bool = True) -> FacilityOrder:
        assert standing.solution is not None and standing.value is not None
        return FacilityOrder(
            name=facilities.name,
            kind=kind.name,
            status=standing.status,
            order=tuple((standing.solution + 1).tolist()),
            exact_cost=standing.value,
            exact_bound=standing.bound,
            seconds=deadline.elapsed,
            interrupted=interrupted,
        )

    with Deadline(float(options.time_limit)) as deadline, Supervisor(deadline, options.progress) as supervisor:
        ledger = Ledger(
            audit,
            lambda order: kind.unit * species.cost(order),
            deadline,
            bound=kind.unit * kind.bound,
            gap=float(options.gap),
            listener=supervisor.tell,
        )
        autosave.follow(ledger, answer)
        ledger.offer(np.arange(species.size))
        seeds = np.random.SeedSequence(int(options.seed)).spawn(options.thread_count)
        supervisor.run(lambda: on_threads((partial(search, *own) for own in enumerate(seeds)), deadline))
    return answer(ledger.standing, interrupted=supervisor.interrupted)


def _kind(facilities: Facilities) -> _Kind:
    if isinstance(facilities, QuadraticAssignment):
        given = np.array(facilities.first, np.int64), np.array(facilities.second, np.int64)
        exact = partial(best_assignment, *given) if len(given[0]) <= MEMETIC.largest_assignment else None
        return _Kind("bays", facilities.unit, partial(Bays, *given), gilmore_lawler(*given), exact, compiling.for_bays)
    given = np.array(facilities.lengths, np.int64), np.array(facilities.flows, np.int64)
    exact = partial(best_row, *given) if len(given[0]) <= MEMETIC.largest_row else None
    return _Kind("row", facilities.unit / 2, partial(Lineup, *given), star_bound(*given), exact, compiling.for_rows)
