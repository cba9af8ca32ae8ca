"""What tunes the search for the least imbalance. Effort is counted, not timed, so that a run repeats."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class SequencingParameters:
    first_effort: int = 500_000
    """Of the first round of annealing, in loads computed. About 50 million take a second."""
    last_effort: int = 30_000_000
    """Each round has twice the effort of the one before, up to this."""
    patience: int = 12
    """Rounds in a row without a better answer, after which annealing ends."""
    most_rounds: int = 28
    heats: tuple[float, ...] = (0.02, 0.15, 0.6, 2.5)
    """Starting temperatures, taken in turn, as shares of one station's imbalance."""
    coldest: float = 0.01
    """The last temperature, as a share of one station's imbalance in one cycle."""
    penalties: tuple[float, ...] = (1e6, 12.0, 3.0)
    """Prices of a mean load above the cycle time, and of wrong sharing, taken in turn. The first forbids both."""
    most_machines: int = 60
    """No more are balanced exactly."""
    most_legs: int = 600_000
    """The sets of machines that may be listed as legs, to bound all balances."""
    most_balances: int = 300_000
    """The whole and partial balances that may then be visited."""
    most_positions: int = 4_000_000
    """All sequences are tried if they have no more positions together."""
    most_lookups: int = 4_000_000_000
    """The loads that may be looked up in trying them."""
