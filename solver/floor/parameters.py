"""What a plan assumes, and how its searches are tuned. No choice here can make a proof false."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Room:
    """In millimetres."""

    machine_length: int = 2000  # of one whose footprint is not given
    machine_width: int = 1500
    aisle: int = 3000
    between_machines: int = 600
    inside: int = 1800  # between the legs of a U
    behind: int = 300  # between a machine and its cell's edge
    standing: int = 500  # from a machine's face to where its operator stands
    step: int = 500  # between the spots along an aisle where a mouth can be
    largest_hall: int = 2_000_000  # each way
    longest_machine: int = 200_000
    widest_aisle: int = 20_000


@dataclass(frozen=True)
class MemeticParameters:
    """The search of permutations. Efforts are for each facility."""

    population: int = 12
    tabu_moves: int = 50  # that improve one assignment to bays
    kicks: int = 1  # that improve one row
    stale: int = 40  # children in a row that do not get in, before a new population
    patience: int = 2  # times the squared size: children without a better best, before the search ends
    largest_row: int = 25  # that is proven. The table takes 8 bytes for each subset
    largest_assignment: int = 12  # that is proven


@dataclass(frozen=True)
class HallParameters:
    """The search of a hall. Efforts are annealing moves."""

    most_schemes: int = 36  # of aisles, that compete
    jog: float = 0.015  # the share of the travel that one must save
    screening: int = 600  # for each block, in the first heat
    full_round: int = 2500  # times the squared number of blocks,
    longest_round: int = 30_000_000  # but no more than this
    patience: int = 3  # full rounds without a better best, before the search ends
    most_rounds: int = 12
    levels: int = 60  # of temperature
    hot: float = 3  # in the cost of moving a typical block by its own width
    warm: float = 0.12
    cold: float = 0.004
    parting: float = 4  # of two cells that share an operator, in the same cost of the busiest block
    largest_proof: int = 10  # blocks
    proof_effort: int = 3_000_000_000  # entries of the bound's table
    slack: float = 1.06  # of a hall's chosen length, so that not only one order fits


ROOM, MEMETIC, HALL = Room(), MemeticParameters(), HallParameters()
