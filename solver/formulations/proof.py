"""From a model in rounded units to an exact verdict."""

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import partial
from typing import Protocol

from ...decomposition.model.search import Search
from ...decomposition.runtime.deadline import OutOfTimeError
from ...instances.model.design import Design, Station
from .units import Units


class TooLargeError(Exception):
    """A model would fill the memory before a solver could start on it."""

    def remark(self) -> str:
        return f"Not solved: {self}. Lower max_cells or max_stations, or use the method auto."


def check_size(terms: int, most: int = 5_000_000) -> None:
    if terms > most:
        raise TooLargeError(f"the model would have about {terms:,} terms, over the limit of {most:,}")


class Translator:
    """Passes a solver's designs and bounds on to the search, in exact arithmetic."""

    def __init__(self, search: Search, units: Units) -> None:
        self.search, self.units = search, units
        self.latest: Design | None = None

    @property
    def cutoff(self) -> int | None:
        """The most that a design can cost in the model's units, if it is to beat the best one."""
        return None if self.search.cost is None else self.units.below(self.search.cost)

    def see(self, cell_of: Sequence[int], place_of: Sequence[int]) -> None:
        """Take a solution. With S stations, place h is the front of station h, and place 2S-1-h is its back."""
        self.latest = _design(self.units, cell_of, place_of)
        if not self.overloaded(self.latest):
            self.search.offer(self.latest)

    def bound(self, units: float) -> None:
        """Take a solver's bound. Costs are whole, so it rounds up, after a margin for floating point."""
        if units == math.inf:
            self.search.prove_exhausted()
        elif units > 0:
            self.search.prove(self.units.at_least(math.ceil(units - 0.1)))

    def overloaded(self, design: Design) -> list[Station]:
        problem = self.search.problem
        return [s for s in design.stations if sum(problem.times[m] for m in s.machines) > problem.cycle_time]


class Model(Protocol):
    def solve(self, translator: Translator) -> bool:
        """Look for the cheapest solution within the translator's cutoff. Return whether the search was completed."""
        ...

    def limit_crew(self, machines: Collection[int], most: int) -> None:
        """No station may have more than `most` of these machines."""

    def forbid(self, parted: Collection[tuple[int, int]], extra_stations: int) -> None:
        """No solution may part all these pairs and have this many extra stations or more."""


def solve_exactly(search: Search, units: Units, build: Callable[[], Model]) -> None:
    """Solve a relaxation, and cut off its optimum, until its bound meets the best design.

    One round is enough unless the units are rounded.
    """
    problem, translator = search.problem, Translator(search, units)
    if problem.fewest_stations > units.stations:
        search.prove_exhausted(
            f"the work needs {problem.fewest_stations} stations, but max_stations is {units.stations}"
        )
        return
    try:
        with search.measures.timing("master"):
            model = build()
            while not search.deadline.passed and model.solve(translator) and search.status in ("unknown", "feasible"):
                if translator.latest is None:
                    return
                _cut_off(translator.latest, model, translator)
                translator.latest = None
    except TooLargeError as error:
        search.remark(error.remark())
    except OutOfTimeError:
        pass


def _cut_off(design: Design, model: Model, translator: Translator) -> None:
    problem, units = translator.search.problem, translator.units
    note_cut = translator.search.measures.note_cut
    if stations := translator.overloaded(design):
        for station in stations:
            crew = sorted(station.machines, key=problem.times.__getitem__, reverse=True)
            while sum(problem.times[machine] for machine in crew[:-1]) > problem.cycle_time:
                crew.pop()
            # Trading one of the crew for a machine no shorter than its longest keeps it over the cycle time.
            longer = {machine for machine, time in problem.times.items() if time >= problem.times[crew[0]]}
            model.limit_crew(sorted(units.number[machine] for machine in longer.union(crew)), len(crew) - 1)
            note_cut("cover", partial("one operator cannot run all of {}".format, ", ".join(crew)))
    else:
        # Whatever this forbids costs at least as much as this design, which the search has been offered.
        cell_of = {units.number[machine]: k for k, cell in enumerate(design.cells) for machine in cell}
        parted = [(a, b) for a, b in units.transport if cell_of[a] != cell_of[b]]
        model.forbid(parted, len(design.stations) - problem.fewest_stations)
        note_cut("no-good", lambda: "in rounded costs, this design seemed cheaper than it is")


def _design(units: Units, cell_of: Sequence[int], place_of: Sequence[int]) -> Design:
    def machines(group_of: Sequence[int], group: int, order: Iterable[int]) -> tuple[str, ...]:
        return tuple(units.ids[i] for i in order if group_of[i] == group)

    last, flow = 2 * units.stations - 1, units.flow_order
    used = sorted({min(place, last - place) for place in place_of})
    return Design(
        tuple(machines(cell_of, k, range(len(cell_of))) for k in dict.fromkeys(cell_of)),
        tuple(Station(machines(place_of, h, flow), machines(place_of, last - h, flow)) for h in used),
    )
