"""Work, counted instead of timed, so that a search that shares one thread among its parts repeats exactly."""

from dataclasses import dataclass

MILLISECOND = 50_000
"""The effort that takes about this long."""


@dataclass
class Meter:
    """The effort that one part of the search has spent."""

    spent: int = 0
