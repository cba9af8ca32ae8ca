"""Puts each product's rows in order, from the columns `step` and `after`."""

import heapq
import re
from fractions import Fraction
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter

from ...errors import quote
from ...model.natural import natural_key
from ...model.numbers import NumberError
from ..grids.cells import Cell, shown
from ..recognition.findings import some_of
from ..recognition.names import parse_name
from ..recognition.notation import Notation
from ..recognition.table import Table
from ..schema import AFTER, STEP

START = "start"
"""In `after`, says outright that nothing comes first. Only so can all of a product's steps be unconnected."""

Step = int | Fraction | str
Routing = list[tuple[int, tuple[int, ...]]]
"""For each operation in order: its row's index, and the positions in this list of those directly before it."""

_NOTHING = ("-", "–", "—")


class Routings:
    """The steps of a table of operations."""

    def __init__(self, table: Table, notation: Notation) -> None:
        self._table, self._notation = table, notation
        self._steps = table.read(STEP, self._step)
        self._after = table.read(AFTER, lambda cell: None if cell in _NOTHING else parse_name(cell))

    def of(self, product: str, indices: list[int]) -> Routing:
        """The routing of a product's rows. After a fault it is incomplete."""
        linked = AFTER in self._table.cells and any(self._after[index] for index in indices)
        if not linked and all(self._table.is_empty(index, STEP) for index in indices):
            return _chain(indices)
        steps = self._distinct_steps(product, indices)
        if steps is None:
            return []
        order = _sorted(steps)
        if linked:
            return self._graph(product, steps, order or [steps[step] for step in sorted(steps, key=str)])
        if order is None and len(steps) > 1:
            header = quote(self._table.headers[STEP])
            self._table.findings.warn(f"{self._table.place}: where {header} has no numbers, rows give the order.")
        return _chain(order or indices)

    def _step(self, cell: Cell) -> Step:
        """0010 and 10.0 are both step 10. Anything that is no number is a label."""
        try:
            number = self._notation.number(cell)
        except NumberError:
            return parse_name(cell).casefold()
        return number.numerator if number.denominator == 1 else number

    def _distinct_steps(self, product: str, indices: list[int]) -> dict[Step, int] | None:
        """The row of each step, or None if any step is missing or repeated."""
        table = self._table
        steps: dict[Step, int] = {}
        if STEP not in table.cells:
            first = next(index for index in indices if self._after[index])
            table.fault(first, AFTER, "after names steps, but there is no column of steps", 'Add the column "step".')
            return None
        for index in indices:
            step = self._steps[index]
            if step is None and table.is_empty(index, STEP):
                remedy = f"Number every step of {quote(product)}, or delete the row."
                table.fault(index, STEP, "step is empty", remedy)
            elif step is not None and (earlier := steps.setdefault(step, index)) != index:
                where = table.row_of(earlier, seen_from=index)
                cause = f"product {quote(product)} has step {self._shown(index)} in {where} too"
                table.fault(index, STEP, cause, "Give each step its own number, and keep only one of two alternatives.")
        return steps if len(steps) == len(indices) else None

    def _graph(self, product: str, steps: dict[Step, int], order: list[int]) -> Routing:
        """Operations as early in `order` as their predecessors allow, so that the order of the rows has no effect."""
        rank = {index: place for place, index in enumerate(order)}
        before = {index: self._predecessors(product, index, steps) for index in order}
        sorter = TopologicalSorter(before)
        try:
            sorter.prepare()
        except CycleError as error:
            cycle = error.args[1]
            path = some_of([self._shown(index) for index in cycle], 12).replace('", "', '" -> "')
            cause = f"the steps of product {quote(product)} come after each other in a cycle, {path}"
            self._table.fault(min(cycle), AFTER, cause, "Remove one entry. A return to a machine is a new step.")
            return []
        position: dict[int, int] = {}
        ready: list[int] = []
        while sorter.is_active():
            for index in sorter.get_ready():
                heapq.heappush(ready, rank[index])
            index = order[heapq.heappop(ready)]
            position[index] = len(position)
            sorter.done(index)
        return [(index, tuple(sorted(position[each] for each in before[index]))) for index in position]

    def _predecessors(self, product: str, index: int, steps: dict[Step, int]) -> set[int]:
        found = set()
        for label in _labels(self._after[index] or "", steps):
            if (step := _plain_step(label)) in steps:
                found.add(steps[step])
            elif step != START:
                cause = f"after names step {quote(label)}, which product {quote(product)} does not have"
                self._table.fault(index, AFTER, cause, "List steps of the same product, with spaces between them.")
        return found

    def _shown(self, index: int) -> str:
        return quote(shown(self._table.cells[STEP][index]))


def _chain(indices: list[int]) -> Routing:
    return list(zip(indices, _one_after_another(len(indices)), strict=True))


@lru_cache(maxsize=64)
def _one_after_another(count: int) -> list[tuple[int, ...]]:
    return [(position - 1,) if position else () for position in range(count)]


def _sorted(steps: dict[Step, int]) -> list[int] | None:
    """The rows by step. None if the steps are words such as Cut and Weld, whose alphabetical order means nothing."""
    if not any(isinstance(step, str) for step in steps):
        return [index for _, index in sorted(steps.items())]
    keys = {index: natural_key(str(step)) for step, index in steps.items()}
    numbered_alike = len({key[0] for key in keys.values()}) == 1
    lettered = all(len(str(step)) == 1 for step in steps)
    return sorted(keys, key=keys.__getitem__) if numbered_alike or lettered else None


def _labels(entry: str, steps: dict[Step, int]) -> list[str]:
    """The steps that an entry lists. A space separates them, unless it is part of one, as in `Op 10`."""
    pieces = [piece.strip() for piece in re.split("[,;|]", entry)]
    return [label for piece in pieces for label in ([piece] if piece.casefold() in steps else piece.split())]


def _plain_step(label: str) -> Step:
    if re.fullmatch(r"[0-9]{1,18}(\.[0-9]{1,18})?", label):
        return Fraction(label) if "." in label else int(label)
    return label.casefold()
