"""Mixed-model sequences: level schedules, and the sequence and balance that load the stations of a U most evenly."""

from .run import sequence
from .schedule import Schedule

__all__ = ["Schedule", "sequence"]
