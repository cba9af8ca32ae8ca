"""Making new ids, and listing ids."""

from collections.abc import Iterable, Sequence

from ...instances.errors import quote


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


def listed(names: Sequence[str], most: int = 8) -> str:
    """Names for a message, which stays short however many there are."""
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(quote, names[:most])) + rest
