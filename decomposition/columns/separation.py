"""Asking the separators for cuts, the user's and the built-in ones alike. None goes in before it has been tried on the
best design, so an invalid cut shows as a false claim."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ...instances.model.design import Design
from ..extensions import Cut, name_of
from ..model.graph import as_members
from ..model.ledger import FalseClaimError
from ..model.search import check_cut
from ..model.worker import Worker
from ..runtime.compiled import Floats
from . import cuts
from .cells import Cells, costed
from .cuts import AtOnce, CutRow, NumberedPoint, Staffer
from .master import USED

MOST_AT_ONCE = 20


class Separated(NamedTuple):
    """A cut on some number of stations. A user's is divided by `unit`, which brings its numbers near 1."""

    family: str
    cut: Cut
    limit: float
    unit: float

    def is_built_in(self, family: str) -> bool:
        return self.family == family and isinstance(self.cut.coefficient, AtOnce)


class Separation:
    """For one thread at a time. `families` names the built-in ones that may be used."""

    def __init__(
        self, worker: Worker, families: Iterable[str] = ("station", "span", "subset-row"), *, users: bool = True
    ) -> None:
        built_in = {"station": cuts.station_cuts, "span": cuts.span_cuts, "subset-row": cuts.subset_row_cuts}
        self.staffer = Staffer(worker)
        self._worker = worker
        self._separators: list[tuple[str, Callable[[NumberedPoint], Iterable[Cut]]]] = [
            *((family, built_in[family]) for family in families if worker.uses(family)),
            *((name_of(separator), separator) for separator in worker.search.cuts if users),
        ]
        self._best: tuple[Design, Cells] | None = None

    def violated(self, cells: Cells, amounts: Floats, stations: int, but: Iterable[str] = ()) -> list[Separated]:
        """Cuts against so much of each cell on so many stations."""
        cells, amounts, shop = cells[amounts > USED], amounts[amounts > USED], self._worker.shop
        named = cells.named(shop) if self._worker.search.cuts else []
        point = NumberedPoint(shop.problem, named, amounts.tolist(), stations, cells, amounts, self.staffer)
        return [
            separated
            for family, separator in self._separators
            if family not in but
            for separated in itertools.islice(self._among(family, separator(point), point), MOST_AT_ONCE)
        ]

    def accept(self, family: str, cut: Cut, stations: int, unit: float = 1.0) -> Separated:
        """Vet and count a cut that goes into a master."""
        search, shop = self._worker.search, self._worker.shop
        if not isinstance(cut.coefficient, AtOnce):
            search.vet(family, cut, keep=True)
        elif design := search.design:
            if not self._best or self._best[0] is not design:
                self._best = design, costed(shop, as_members(shop.numbered(design.cells), shop.largest))
            check_cut(family, cut, cut.coefficient.of_cells(self._best[1]).tolist(), len(design.stations))
        search.note_cut(family, lambda: cut.reason)
        slack = 0 if isinstance(cut.coefficient, AtOnce) else 1e-7  # for the rounding of the user's sums
        return Separated(family, cut, float(cut.limit + cut.per_station * stations) / unit + slack, unit)

    def row(self, separated: Separated, cells: Cells) -> CutRow:
        return CutRow(self._coefficients(separated.family, separated.cut, cells) / separated.unit, separated.limit)

    def _among(self, family: str, offered: Iterable[Cut], point: NumberedPoint) -> Iterator[Separated]:
        for cut in offered:
            coefficients = self._coefficients(family, cut, point.columns)
            limit, unit = float(cut.limit + cut.per_station * point.stations), 1.0
            if not isinstance(cut.coefficient, AtOnce):
                self._worker.search.vet(family, cut, keep=False)
                unit = float(max(abs(limit) / len(coefficients), np.abs(coefficients).max())) or 1.0
            if coefficients @ point.weights > limit + 1e-4 * unit:
                yield self.accept(family, cut, point.stations, unit)

    def _coefficients(self, family: str, cut: Cut, cells: Cells) -> Floats:
        if isinstance(cut.coefficient, AtOnce):
            return cut.coefficient.of_cells(cells)
        self._worker.meter.spent += 200 * len(cells)
        coefficients = np.array([float(cut.coefficient(cell)) for cell in cells.named(self._worker.shop)])
        if not (
            math.isfinite(cut.least) and np.isfinite(coefficients).all() and (coefficients >= float(cut.least)).all()
        ):
            cause = f"has a coefficient of {coefficients.min(initial=math.inf):g}, where its `least` is {cut.least}"
            raise FalseClaimError(f'the cut "{family}" {cause}. Both must be finite, and no coefficient lower')
        return coefficients
