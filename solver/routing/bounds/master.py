"""The master of the bound on transport. A column is a composition, with the share that it does of each visit."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ....decomposition.engines.program import Column, LinearProgram, Row
from ....decomposition.runtime.compiled import Floats
from ....decomposition.runtime.deadline import Deadline
from ..parameters import PARAMETERS
from .pricer import Composition, Filled, RoutingPricer

_SCALE = 1000.0  # of all transport in the program, so that the engines' tolerances are small
_TOLERANCE = 1e-8  # as a share of all transport
_CLIMBS, _MOST_COLUMNS, _FOUND = 3, 24, 16


class Priced(NamedTuple):
    duals: Floats
    excess: float
    bound: float


class CompositionMaster:
    """Both the master and its pricing. Each bound that exact pricing proves is passed to `prove`.

    A row for each visit, for each type's machines and for the number of cells. A visit need not be done in full, since
    what keeps no link fits in the capacity that is left.
    """

    def __init__(
        self,
        pricer: RoutingPricer,
        program: LinearProgram,
        starts: Sequence[Composition],
        prove: Callable[[Fraction], None],
        deadline: Deadline,
    ) -> None:
        self._pricer, self._program, self._prove, self._deadline = pricer, program, prove, deadline
        network, visits = pricer.network, pricer.visits
        sides = [*((stock, stock) for stock in pricer.sizes.stock.tolist()), pricer.cells]
        program.add_rows([Row((), (), upper=1)] * visits + [Row((), (), *pair) for pair in sides])
        artificial = [Column(2 * _SCALE, [visits + row], [sign]) for row in range(len(sides)) for sign in (1, -1)]
        program.add_columns(artificial)
        self._compositions: list[Composition | None] = [None] * len(artificial)  # of each column
        self._random = np.random.default_rng(0)
        self._starts = list(dict.fromkeys(starts)) or [self._any_composition()]
        links = np.diff(network.graphs.first_link)
        halves = network.graphs.weight * np.minimum(links, pricer.sizes.largest - 1 if network.pairs else links) / 2
        duals = np.concatenate([halves, np.zeros(len(sides))])
        self._centre = Priced(duals, 0.0, pricer.least_transport(duals, 0.0))  # later, its bound is only an estimate
        self._value, self._proving_at = 1.0, deadline.remaining * PARAMETERS.proving_share
        self.proven: Priced | None = None
        self.add([pricer.fill(np.zeros(len(duals)), start) for start in self._starts], duals)

    def solve(self, deadline: Deadline) -> Floats | None:
        if (solution := self._program.solve(deadline)) is None:
            return None
        self._value = 1 + solution.value / _SCALE
        if self.proven and self._value <= self.proven.bound + 100 * _TOLERANCE:
            return None
        used = (self._compositions[column] for column in np.flatnonzero(solution.values > 1e-9))
        self._starts = list(dict.fromkeys(filter(None, used))) or self._starts
        self._drop_unused(solution.values, len(solution.duals))
        duals = np.nan_to_num(-solution.duals / _SCALE)
        duals[: self._pricer.visits] = duals[: self._pricer.visits].clip(0)
        return duals

    def add(self, columns: Sequence[Filled], _duals: Floats) -> None:
        self._compositions += (column.composition for column in columns)
        used = ((column, np.flatnonzero(column.entries > 1e-9)) for column in columns)
        self._program.add_columns(
            [Column(-own.kept * _SCALE, at.tolist(), own.entries[at].tolist()) for own, at in used]
        )

    def heuristic(self, duals: Floats) -> list[Filled]:
        return self._climbs(duals) if self._deadline.remaining > self._proving_at else []

    def exact(self, duals: Floats) -> list[Filled]:
        """Prove the best duals so far. Whatever the climbs had missed becomes columns."""
        pricer, centre, left = self._pricer, self._centre, self._deadline.remaining
        if centre is self.proven:
            self._proving_at = left * PARAMETERS.proving_share
            return self._climbs(duals)
        least = centre.excess + _TOLERANCE / len(pricer.network.ids)
        if (scanned := pricer.scan(centre.duals, least, 0.0, _FOUND, self._deadline)) is None:
            return []
        priced = Priced(centre.duals, scanned[0], pricer.least_transport(centre.duals, scanned[0]))
        if self.proven is None or priced.bound > self.proven.bound:
            self.proven = priced
            self._prove(Fraction(priced.bound) * pricer.network.total)
        took = left - self._deadline.remaining
        self._centre, self._proving_at = self.proven, max(1.3 * took, (left - took) * PARAMETERS.proving_share**2)
        missed = [pricer.fill(centre.duals, composition) for _, composition in scanned[1]]
        self._starts += (column.composition for column in missed)
        return self._climbs(duals) + missed

    def _climbs(self, duals: Floats) -> list[Filled]:
        """Columns that gain at the duals, sought first between them and the best so far (Wentges)."""
        pricer, columns = self._pricer, []
        for weight, climbs in ((PARAMETERS.smoothing, _CLIMBS), (0.0, _CLIMBS), (0.0, 8 * _CLIMBS)):
            at = weight * self._centre.duals + (1 - weight) * duals
            found = sorted((pricer.fill(at, start) for start in self._starts), key=lambda own: -own.excess)
            starts = [found[0].composition, self._any_composition()]
            starts += (found[place].composition for place in self._random.integers(len(found), size=climbs - 2))
            found[:0] = [pricer.fill(at, start, self._deadline) for start in dict.fromkeys(starts)]
            self._correct_centre(found[0].composition)
            excess = max(own.excess for own in found)
            bound = pricer.least_transport(at, excess)
            if bound > self._centre.bound or self._centre.bound > self._value:
                self._centre = Priced(at, excess, bound)
            gaining = {own.composition: own for own in found if own.kept - duals @ own.entries > _TOLERANCE}
            if columns := list(gaining.values())[:_MOST_COLUMNS]:
                break
        return columns

    def _correct_centre(self, start: Composition) -> None:
        """The climbs may have missed a composition there, and so have thought too well of it."""
        duals, excess, _ = self._centre
        if (
            self._centre is not self.proven
            and (more := self._pricer.fill(duals, start, self._deadline).excess) > excess
        ):
            self._centre = Priced(duals, more, self._pricer.least_transport(duals, more))

    def _any_composition(self) -> Composition:
        sizes, kinds = self._pricer.sizes, self._pricer.network.kind_of
        drawn = self._random.choice(kinds, sizes.largest, replace=False)
        return tuple(np.bincount(drawn, minlength=len(sizes.stock)).tolist())

    def _drop_unused(self, values: Floats, rows: int) -> None:
        """Keep the program small: the older half of its columns goes, but for those in use."""
        if len(values) > 4 * rows + 200:
            gone = {k for k in range(len(values) // 2) if self._compositions[k] and values[k] <= 0}
            self._program.delete_columns(sorted(gone))
            self._compositions = [own for k, own in enumerate(self._compositions) if k not in gone]
