"""A design as the pictures see it: operators with their colours, and cells in flow order."""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction

from ...instances.model.design import Design, Station
from ...instances.model.problem import Problem
from ..solving.order import along_the_u
from ..stages.preparation import Preparation

# Each is dark enough to carry white text, at a contrast of 4.5 or more.
COLOURS = ("#1f6fc5", "#c4510a", "#0b8068", "#8a4bc4", "#c42f6c", "#966c00", "#0a7a9e", "#4d7c1b", "#4d55c7", "#8c564b")


@dataclass(frozen=True, eq=False)
class Operator:
    """The person at one station. Operators and cells are numbered from 1, in the design's order."""

    number: int
    station: Station
    load: Fraction
    cells: tuple[int, ...]
    colour: str

    @property
    def shared(self) -> bool:
        return len(self.cells) > 1


@dataclass(frozen=True)
class Stop:
    """A machine along a cell's U."""

    machine: str
    operator: Operator
    on_back: bool


@dataclass(frozen=True)
class Cell:
    number: int
    stops: tuple[Stop, ...]

    @property
    def operators(self) -> list[Operator]:
        return list(dict.fromkeys(stop.operator for stop in self.stops))

    @property
    def machines(self) -> list[str]:
        return [stop.machine for stop in self.stops]


class Roster:
    """Who works where, in a valid design. Loads are shares of `cycle_time`, which `max_load` does not cap."""

    def __init__(self, problem: Problem, design: Design, plant: Preparation | None = None) -> None:
        self.problem = problem
        self.cycle_time = plant.full_cycle_time if plant else problem.cycle_time
        self.cell_of = {machine: number for number, cell in enumerate(design.cells, 1) for machine in cell}
        self.operators = self._operators(design)
        operator_of = {machine: operator for operator in self.operators for machine in operator.station.machines}
        backs = {machine for station in design.stations for machine in station.back}
        stops: list[list[Stop]] = [[] for _ in design.cells]
        for machine in along_the_u(problem, design):
            stops[self.cell_of[machine] - 1].append(Stop(machine, operator_of[machine], machine in backs))
        self.cells = [Cell(number, tuple(along)) for number, along in enumerate(stops, 1)]

    def _operators(self, design: Design) -> list[Operator]:
        """Colours go in turn, passing over those already seen in the operator's cells."""
        seen: Counter[tuple[int, str]] = Counter()
        operators = []
        for index, station in enumerate(design.stations):
            cells = tuple(sorted({self.cell_of[machine] for machine in station.machines}))
            turn = index % len(COLOURS)
            colour = min(COLOURS[turn:] + COLOURS[:turn], key=lambda colour: sum(seen[cell, colour] for cell in cells))
            seen.update((cell, colour) for cell in cells)
            load = sum((self.problem.times[machine] for machine in station.machines), Fraction(0))
            operators.append(Operator(index + 1, station, load, cells, colour))
        return operators
