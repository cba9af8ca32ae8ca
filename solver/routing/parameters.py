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

    first_sweeps: int = 30
    """In the first round of annealing: the moves for each lot and machine, times the machines."""
    most_sweeps: int = 600
    most_moves: int = 3_000_000
    """In the first round, and twice as many in each next one."""
    growth: float = 1.5
    """Of the moves, from round to round."""
    patience: int = 15
    """Rounds in a row without a better design, after which annealing ends."""
    whole_share: float = 0.25
    """Of a round's moves, those for the whole plant at once."""
    local_sweeps: int = 1500
    """The moves for each lot and machine of a neighbourhood."""
    neighbourhood: tuple[float, float] = (1.5, 4.0)
    """Its least and most machines, in largest cells."""
    chance: float = 0.3
    """Of any cell to join it, against that of an average cell by its strain."""
    hottest: float = 0.4
    """The first temperature, as a share of the transport for each machine."""
    reheat: float = 0.08
    """The same, where the whole plant goes on from an earlier round."""
    coldest: float = 0.01
    temperatures: int = 24
    crowding: float = 0.2
    """What a machine first pays for each other in its cell, in the same unit.

    Without it all cells fill up while they are hot, and small families then find no room for one of their own.
    """
    crowded_share: float = 0.7
    """Of the temperatures, those over which that falls to nothing."""
    spread: tuple[float, float] = (1.0, 1.6)
    """The least and most cells of a fresh start, as multiples of the fewest."""
    lots_for_a_machine: float = 2
    """The lots that a product may have while annealing, for each machine that its longest visit fills."""
    lot_fee: float = 0.3
    """What each then costs, in temperatures."""
    fine: float = 0.03
    """The first for a broken rule on cells, as a share of the transport for each machine."""
    strictness: tuple[float, ...] = (1.5, 8.0)
    """How many times an overload is counted at the last temperature, taken in turn."""

    nudges: int = 100
    """The routings of a small plant that are solved exactly at the end."""
    most_nudged: int = 12
    """The machines of such a plant."""
    roundings: int = 12
    """How often capacities are drawn in, to make room for rounding to whole units."""
    smoothing: float = 0.9
    """The weight of the best duals so far in those that are priced."""
    proving_share: float = 0.5
    """Of the bound's time, what is left when the best duals so far are first priced exactly."""
    scanning_rate: float = 5e7
    """The effort of exact pricing that is tried for each second of the bound's time."""
    most_scanning: float = 2e10
    most_listed: int = 20_000
    """The compositions that may lie within the gap, for their partitions to be enumerated."""
    most_covers: int = 300_000
    """The steps that enumerating them may take."""


PARAMETERS = RoutingParameters()
