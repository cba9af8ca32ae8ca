"""What goes from each cell to each other: the from-to chart."""

from collections import defaultdict
from fractions import Fraction

from ..solving.result import Result
from .units import UnitNames

Area = int | str
"""The number of a cell, or the name of a shared or outside type."""

MOST_IN_A_TABLE = 16


class FromTo:
    """For a plant, the units that go straight from one area to another. A problem has only costs, with no direction."""

    def __init__(self, result: Result) -> None:
        cells = result.design.cells if result.design else ()
        cell_of = {machine: number for number, cell in enumerate(cells, 1) for machine in cell}
        amounts: defaultdict[tuple[Area, Area], Fraction] = defaultdict(Fraction)
        if plant := result.preparation:
            for lot in plant.lots:
                for source, target in lot.trips:
                    amounts[cell_of.get(source, source), cell_of.get(target, target)] += lot.units
        else:
            for one, other, cost in result.problem.transport:
                low, high = sorted((cell_of[one], cell_of[other]))
                amounts[low, high] += cost
        self.directed = plant is not None
        self.unit = "parts" if plant else UnitNames().of_cost
        self.amounts = {pair: amount for pair, amount in amounts.items() if amount and pair[0] != pair[1]}
        self.largest = max(self.amounts.values(), default=Fraction(1))
        beyond = sorted({area for pair in self.amounts for area in pair if isinstance(area, str)})
        self.areas: list[Area] = [*range(1, len(cells) + 1), *beyond]

    @property
    def fits_a_table(self) -> bool:
        return len(self.areas) <= MOST_IN_A_TABLE

    @property
    def heaviest_first(self) -> list[tuple[Area, Area, Fraction]]:
        return sorted(((*pair, amount) for pair, amount in self.amounts.items()), key=lambda flow: -flow[2])

    def total(self, area: Area, end: int) -> Fraction:
        """What leaves the area, for `end` 0, or enters it, for 1."""
        return sum((amount for pair, amount in self.amounts.items() if pair[end] == area), Fraction(0))

    @staticmethod
    def name(area: Area) -> str:
        return area if isinstance(area, str) else f"Cell {area}"
