"""The one error that bad input raises, and the means to word it."""

import difflib
import reprlib
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Self

MAX_FAULTS = 50
_LONGEST_QUOTE = 60


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input: where it is, what it is, and how to mend it."""

    place: str
    cause: str
    remedy: str

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}. {self.remedy}"


class InputError(ValueError):
    """Input that cannot be used, with every fault that was found in it."""

    def __init__(self, *faults: Fault) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


class Faults:
    """Gathers faults, so that the user sees them all at once. Leaving its `with` block raises those found."""

    def __init__(self) -> None:
        self._found: list[Fault] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        if error is None and self._found:
            raise InputError(*self._found)

    def add(self, place: str, cause: str, remedy: str) -> None:
        """Note a fault. Too many end the check at once, so that a large file of nonsense is refused quickly."""
        if len(self._found) == MAX_FAULTS:
            more = Fault(place, f"the check stopped here, after {MAX_FAULTS} faults", "Mend those above first.")
            raise InputError(*self._found, more)
        self._found.append(Fault(place, cause, remedy))

    @contextmanager
    def gather(self) -> Iterator[None]:
        """Note the faults that a block raises, and go on after it."""
        try:
            yield
        except InputError as error:
            for fault in error.faults:
                self.add(fault.place, fault.cause, fault.remedy)


@contextmanager
def within(place: str) -> Iterator[None]:
    """Put a file's name before the place of each fault that a block raises."""
    try:
        yield
    except InputError as error:
        faults = (replace(fault, place=f"{place}, {fault.place}" if fault.place else place) for fault in error.faults)
        raise InputError(*faults) from None


def quote(value: object) -> str:
    """A user's value as a message shows it: short, and on one line."""
    if isinstance(value, str):
        shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in value[:_LONGEST_QUOTE])
        return f'"{shown}{"..." if len(value) > _LONGEST_QUOTE else ""}"'
    if isinstance(value, int) and value.bit_length() > 1000:  # Python refuses to print the longest integers
        return "a huge number"
    return reprlib.repr(value)


def counted(count: int, noun: str) -> str:
    """As in "1 cell" and "1,200 cells"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def closest(word: object, known: Iterable[str]) -> str | None:
    """The known word that this one is most likely a slip for, if any."""
    by_key = {_plain(name): name for name in known}
    matches = difflib.get_close_matches(_plain(str(word)), by_key, n=1)
    return by_key[matches[0]] if matches else None


def did_you_mean(word: object, known: Iterable[str], otherwise: str) -> str:
    """The remedy for an unknown word."""
    match = closest(word, known)
    return otherwise if match is None else f"Did you mean {quote(match)}?"


def _plain(word: str) -> str:
    return unicodedata.normalize("NFKC", word[:_LONGEST_QUOTE]).strip().casefold()
