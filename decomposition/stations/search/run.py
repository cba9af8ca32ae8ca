"""The numbers that the parts of a pass share."""

import numpy as np

FOUND, REFUTED, MISSED, HALTED = range(4)
"""How a pass ends: with a balance, a proof that there is none, neither, or out of steps or time."""

RUN = np.dtype(
    [
        # The question.
        ("cycle", np.int64),
        ("cells_per_station", np.int64),
        ("stations", np.int64),
        # The means.
        ("steps", np.int64),  # left to spend; one is about 3 ns
        ("width", np.int64),  # states kept for each station
        ("patience", np.int64),  # steps for listing one state's loads, when the beam is full
        ("unit", np.float64),  # steers only: the idle time at which a load is e times less welcome than a full one
        ("grain", np.int64),  # the time that one bit of `Candidates.sums` stands for, as a power of two
        ("band", np.int64),  # the same for one row of `Candidates.fitting`
        # The outcome.
        ("dropped", np.int64),  # whether the beam has overflowed
        ("hurried", np.int64),  # whether a list of loads was cut short
        # The state being expanded.
        ("state", np.int64),
        ("stations_left", np.int64),  # after the one being filled
        ("machines_left", np.int64),
        ("slack", np.int64),  # the time of all stations from this one on, less the work left
        ("free_work", np.int64),  # of machines in no cell
        ("merit", np.float64),
        ("idle", np.int64),  # the cells' needs, summed; so too the next two
        ("claim", np.int64),
        ("outlook", np.float64),
        # The station being filled.
        ("listed", np.int64),  # items on the candidates
        ("enough", np.int64),  # the steps left at which to stop listing loads, once one has been of use
        ("give_up", np.int64),  # the same, as things stand
        ("crowd", np.int64),  # the most cells that it may serve
        ("picked", np.int64),
        ("served", np.int64),
        ("admitted", np.int64),  # the row of `Candidates.masks` that may join it
        ("room", np.int64),
        # The states that it leads to.
        ("start", np.int64),
        ("kept", np.int64),
        ("places", np.int64),
        ("buckets", np.int64),
    ]
)
