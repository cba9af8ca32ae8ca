"""Ordering ids, and making new ones."""

import re
from collections.abc import Iterable

_DIGITS = re.compile(r"([0-9]+)")


def natural(name: str) -> tuple[list[tuple[int, str]], str]:
    """A sorting key that puts M2 before M10. Sorting by it makes the order of a plant's rows irrelevant."""
    parts = _DIGITS.split(name)
    key = [(len(part.lstrip("0")), part.lstrip("0")) if i % 2 else (0, part) for i, part in enumerate(parts)]
    return key, name


class Names:
    """Hands out `Saw#1`, `Saw#2` and so on, passing over any that the user has taken."""

    def __init__(self, taken: Iterable[str]) -> None:
        self._taken = set(taken)

    def numbered(self, stem: str, count: int, first: int = 1) -> tuple[str, ...]:
        names: list[str] = []
        number = first
        while len(names) < count:
            if (name := f"{stem}#{number}") not in self._taken:
                names.append(name)
            number += 1
        self._taken.update(names)
        return tuple(names)
