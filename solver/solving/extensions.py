"""A user's own cuts and pricers: loading them, and noting which of them a result rests on."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from ...decomposition.extensions import Cut, name_of
from ...decomposition.model.search import Search
from ...instances.errors import Fault, InputError, quote
from .methods import from_script, is_script

Extension = str | Callable[..., Any]
Extensions = Extension | Iterable[Extension] | None


def listed(extensions: Any) -> list[Any]:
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
    """A search that notes which of the user's functions it called."""

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self._given = {"cuts": list(map(name_of, self.cuts)), "pricers": list(map(name_of, self.pricers))}
        self._called: set[tuple[str, str]] = set()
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

    def _watched(self, kind: str, function: Callable[[Any], Iterable[Any]]) -> Callable[[Any], Iterator[Any]]:
        name = name_of(function)

        def watched(question: Any) -> Iterator[Any]:
            self._called.add((kind, name))
            answers = function(question)
            for answer in () if answers is None else [answers] if isinstance(answers, Cut) else answers:
                if kind == "cuts" and not isinstance(answer, Cut):
                    raise InputError(Fault(f"cut {name}", f"it gave {quote(answer)}", "Have it yield Cut objects."))
                yield answer

        watched.__name__ = name
        return watched
