"""The order in which people count names: M2 before M10."""

import re

_DIGITS = re.compile(r"([0-9]+)")

Pieces = tuple[tuple[int, str], ...]


def pieces(name: str) -> Pieces:
    """Text and numbers in turn, starting with text. A number compares by its length first, so any length will do."""
    parts = enumerate(_DIGITS.split(name))
    return tuple((len(digits := part.lstrip("0")), digits) if index % 2 else (0, part) for index, part in parts)


def natural(name: str) -> tuple[Pieces, str]:
    """A sorting key without ties, so that the order of a plant's rows is irrelevant."""
    return pieces(name), name


def natural_key(label: str) -> Pieces:
    """A sorting key for what people number by hand, where `Op 9` and `op09` are alike."""
    return tuple((length, piece.strip()) for length, piece in pieces(label.casefold()))
