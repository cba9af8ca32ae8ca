"""What every station search is asked, and what it answers."""

from enum import Enum
from typing import NamedTuple

from ..runtime.compiled import Ints

FREE = -1
"""In place of a machine's cell: it may join any station, and counts as no cell there."""


class Line(NamedTuple):
    """The machines' times and order, in whole numbers. Machines are numbered so that every arc runs upwards."""

    times: Ints  # each from 0 to `cycle`
    cycle: int  # at least 1, and at most 2**48
    arcs: Ints  # one row (before, after) for each precedence arc
    max_cells_per_station: int  # at least 1
    max_shared_stations: int  # for each cell


class Verdict(Enum):
    YES = "yes"
    NO = "no"
    UNDECIDED = "undecided"


class Answer(NamedTuple):
    """Whether so many stations, or fewer, are enough. A yes comes with each machine's station."""

    verdict: Verdict
    station_of: Ints | None = None
