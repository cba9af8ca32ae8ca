"""A user's own cuts and pricers: loading them, and holding each cut to the designs that pass the audit."""

import math
import threading
from collections.abc import Callable, Iterable
from typing import Any

from ...decomposition.extensions import Cut, name_of
from ...decomposition.model.ledger import FalseClaimError
from ...decomposition.model.search import Search
from ...instances.errors import Fault, InputError, quote
from ...instances.model.audit import audit
from ...instances.model.design import Design
from .methods import from_script, is_script

Extension = str | Callable[..., Any]
Extensions = Extension | Iterable[Extension] | None

_TOLERANCE = 1e-9  # of the sizes of a cut's terms


def listed(extensions: object) -> list[Any]:
    """One will do for a list, and "" is none."""
    many = isinstance(extensions, Iterable) and not isinstance(extensions, str)
    return [each for each in (extensions if many else [extensions]) if each is not None and each != ""]


def find_extension(extension: object, place: str) -> Callable[..., Any]:
    if callable(extension):
        return extension
    if isinstance(extension, str) and is_script(extension):
        return from_script(extension, place)
    raise InputError(Fault(place, f"{quote(extension)} is not a function", "Give one, or script.py:function."))


class ExtendedSearch(Search):
    """A search that notes which of the user's functions it called, and fails if a cut removes a valid design.

    Each new cut is tried on the best design, and each design that is offered on all cuts so far.
    """

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self._given = {"cuts": list(map(name_of, self.cuts)), "pricers": list(map(name_of, self.pricers))}
        self._called: set[tuple[str, str]] = set()
        self._offered: list[tuple[str, Cut]] = []
        self._checking = threading.RLock()  # so that no cut and design can pass each other unseen
        self.cuts = tuple(self._watched("cuts", separator) for separator in self.cuts)
        self.pricers = tuple(self._watched("pricers", pricer) for pricer in self.pricers)

    @property
    def rests_on(self) -> dict[str, list[str]]:
        """The names of the cuts and of the pricers that were called."""
        called = {kind: [name for name in names if (kind, name) in self._called] for kind, names in self._given.items()}
        return {kind: names for kind, names in called.items() if names}

    @property
    def unused(self) -> list[str]:
        return [name for kind, names in self._given.items() for name in names if (kind, name) not in self._called]

    def offer(self, design: Design) -> bool:
        if not self.cuts:
            return super().offer(design)
        with self._checking:
            if self._offered and not audit(self.problem, design):
                _check(self._offered, design)
            return super().offer(design)

    def _watched(self, kind: str, function: Callable[[Any], Iterable[Any]]) -> Callable[[Any], list[Any]]:
        name = name_of(function)

        def watched(question: Any) -> list[Any]:
            self._called.add((kind, name))
            answers = list(function(question) or ())
            if kind == "cuts":
                self._take(name, answers)
            return answers

        watched.__name__ = name
        return watched

    def _take(self, name: str, cuts: list[Cut]) -> None:
        for cut in cuts:
            if not isinstance(cut, Cut):
                raise InputError(Fault(f"cut {name}", f"it gave {quote(cut)}", "Have it yield Cut objects."))
        named = [(name, cut) for cut in cuts]
        with self._checking:
            self._offered += named
            if self.design:
                _check(named, self.design)


def _check(cuts: list[tuple[str, Cut]], design: Design) -> None:
    cells = list(map(frozenset, design.cells))
    for name, cut in cuts:
        terms = [float(cut.coefficient(cell)) for cell in cells]
        total, most = math.fsum(terms), cut.limit + cut.per_station * len(design.stations)
        slack = _TOLERANCE * (abs(most) + sum(map(abs, terms)))
        called = f"the cut {name}" + (f" ({cut.reason})" if cut.reason else "")
        if not total <= most + slack:
            cause = f"its cells' coefficients add up to {total:g}, and the cut allows {most:g}"
            raise FalseClaimError(f"{called} removes a valid design: {cause}")
        if min(terms) < cut.least - slack:
            cause = f"the coefficient {min(terms):g}, below its least of {cut.least:g}"
            raise FalseClaimError(f"{called} gives a cell of a valid design {cause}")
