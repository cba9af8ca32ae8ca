"""Column generation, for any master and pricer. It knows neither the shop nor the stations."""

from collections.abc import Iterator, Sized
from typing import Protocol, TypeVar

from ..runtime.deadline import Deadline

Duals = TypeVar("Duals")
Columns = TypeVar("Columns", bound=Sized)
_Given = TypeVar("_Given", contravariant=True)
_Found = TypeVar("_Found", bound=Sized, covariant=True)
_Added = TypeVar("_Added", bound=Sized, contravariant=True)


class Master(Protocol[Duals, _Added]):
    """A linear program over the columns that it has been given. Its duals include those of its cuts."""

    def solve(self, deadline: Deadline, /) -> Duals | None:
        """None ends the generation: the simplex failed, time ran out, or the bound is good enough."""
        ...

    def add(self, columns: _Added, duals: Duals, /) -> None: ...


class Pricing(Protocol[_Given, _Found]):
    """Finds new columns with negative reduced cost. Only `exact` can tell that there is none, so it keeps the bound."""

    def heuristic(self, duals: _Given, /) -> _Found | None: ...

    def exact(self, duals: _Given, /) -> _Found | None: ...


def generate_columns(
    master: Master[Duals, Columns], pricing: Pricing[Duals, Columns], deadline: Deadline
) -> Iterator[Duals]:
    """Add columns with negative reduced cost until none is left. Pauses after each round, and gives its duals."""
    while not deadline.passed and (duals := master.solve(deadline)) is not None:
        columns = pricing.heuristic(duals) or pricing.exact(duals)
        if not columns:
            return
        master.add(columns, duals)
        yield duals
