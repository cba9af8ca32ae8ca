"""What is grouped, the user's rules, and the exact audit of a grouping. It shares nothing with the search."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from ...instances.errors import counted, quote
from ...instances.model.groups import Groups
from ...instances.model.settings import Settings


@dataclass(frozen=True)
class Incidence:
    """The machines that each product visits. Of `rules`, the four limits on cells and the groups count, if given."""

    name: str
    machines: tuple[str, ...]
    visits: Mapping[str, tuple[str, ...]]
    rules: Settings = field(default_factory=Settings)
    split: Mapping[str, str] = field(default_factory=dict)  # the product of each that is only a lot of one
    warnings: tuple[str, ...] = ()

    @property
    def products(self) -> tuple[str, ...]:
        return tuple(self.visits)

    @property
    def ones(self) -> int:
        return sum(map(len, self.visits.values()))


class Blocks(NamedTuple):
    """A grouping: the machines of each cell, and in the same order the products of its family."""

    cells: Groups
    families: Groups


def numbered(groups: Groups) -> dict[str, int]:
    """The number of each member's group, from 1."""
    return {member: number for number, group in enumerate(groups, 1) for member in group}


def inside_and_voids(incidence: Incidence, blocks: Blocks) -> tuple[int, int]:
    """The ones and the zeros within the blocks."""
    cell_of, home_of = numbered(blocks.cells), numbered(blocks.families)
    inside = sum(cell_of[each] == home_of[product] for product, visited in incidence.visits.items() for each in visited)
    return inside, sum(len(cell) * len(family) for cell, family in zip(*blocks, strict=True)) - inside


def efficacy(incidence: Incidence, blocks: Blocks) -> Fraction:
    inside, voids = inside_and_voids(incidence, blocks)
    return Fraction(inside, incidence.ones + voids)


def audit(incidence: Incidence, blocks: Blocks) -> list[str]:
    """Every rule that a grouping breaks."""
    faults = cell_faults(incidence, blocks.cells)
    faults += _misplaced("product", incidence.products, blocks.families)
    if len(blocks.cells) != len(blocks.families) or not all(blocks.families):
        faults.append("a cell has no family")
    return faults


def cell_faults(incidence: Incidence, cells: Groups) -> list[str]:
    """The rules that the cells break, whatever their families."""
    return list(_misplaced("machine", incidence.machines, cells)) or list(_broken_limits(incidence, cells))


def _misplaced(kind: str, members: Sequence[str], groups: Groups) -> Iterator[str]:
    places = Counter(member for group in groups for member in group)
    for member in members:
        if (count := places.pop(member, 0)) != 1:
            yield f"{kind} {quote(member)} is in {counted(count, 'cell')}"
    yield from (f"there is no {kind} {quote(stranger)}" for stranger in places)


def _broken_limits(incidence: Incidence, cells: Groups) -> Iterator[str]:
    rules, cell_of, most = incidence.rules, numbered(cells), len(incidence.machines)
    if len(cells) > len(incidence.visits):
        yield "there are more cells than products"
    if not (rules.min_cells or 1) <= len(cells) <= (rules.max_cells or most):
        yield f"the number of cells, {len(cells)}, is outside its limits"
    for number, cell in enumerate(cells, 1):
        if not (rules.min_cell_size or 1) <= len(cell) <= (rules.max_cell_size or most):
            yield f"cell {number} has {counted(len(cell), 'machine')}, outside the limits"
    for group in rules.together:
        if len({cell_of[machine] for machine in group}) > 1:
            yield f"{', '.join(map(quote, group))} are not together"
    for group in rules.apart:
        if len({cell_of[machine] for machine in group}) < len(group):
            yield f"{', '.join(map(quote, group))} are not apart"
