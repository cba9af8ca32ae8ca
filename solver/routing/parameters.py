"""What tunes the search for routes."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class RoutingParameters:
    levelled_share: float = 0.12
    """Of the time, the most that the method gets for the levelled lots, if it has a design by then."""
    closing_share: float = 0.15
    """The same for the lots that are chosen."""
    bounding_share: float = 0.3
    """The same for the bound, where it has no thread of its own."""
    staffing_share: float = 0.015
    """The same for the stations of one candidate."""
    relaxing_share: float = 0.02
    """The same for each problem that relaxes all routings."""

    first_sweeps: int = 400
    """Moves for each lot and machine in the first round of annealing."""
    most_sweeps: int = 100_000
    growth: float = 1.5
    """Of the moves, from round to round."""
    patience: int = 12
    """Rounds in a row without a better design, after which annealing ends."""
    hottest: float = 0.2
    """The first temperature, as a share of the transport for each machine."""
    coldest: float = 0.004
    reheats: tuple[float, ...] = (1.0, 0.35, 0.6)
    """Shares of the first temperature, taken in turn. All but the first go on from the best cells."""
    temperatures: int = 60
    lot_fee: float = 1.0
    """What a lot costs while annealing, in temperatures."""
    strictness: tuple[float, ...] = (1.5, 8.0)
    """How many times an overload is counted at the last temperature, taken in turn."""

    roundings: int = 12
    """How often capacities are drawn in, to make room for rounding to whole units."""
    smoothing: float = 0.7
    """The weight of the best duals so far in those that are priced."""
    proving_share: float = 0.5
    """Of the bound's time, what is left when the best duals so far are first priced exactly."""
    scanning_rate: float = 6e7
    """The effort of exact pricing that is tried for each second of the bound's time."""
    most_scanning: float = 2e10
    most_listed: int = 20_000
    """The compositions that may lie within the gap, for their partitions to be enumerated."""
    most_covers: int = 300_000
    """The steps that enumerating them may take."""


PARAMETERS = RoutingParameters()
