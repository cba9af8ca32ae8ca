"""An acyclic graph that grows an arc at a time, and refuses the arcs that would close a cycle."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self


@dataclass
class Reach:
    """For each node, as bits, the nodes that it leads to and those that lead to it. Both include the node itself."""

    below: dict[int, int]
    above: dict[int, int]

    @classmethod
    def of(cls, nodes: Iterable[int]) -> Self:
        alone = {node: 1 << node for node in nodes}
        return cls(alone, alone.copy())

    def add(self, source: int, target: int) -> bool:
        """Add the arc unless it closes a cycle, and return whether it was added."""
        below, above = self.below, self.above
        if below[target] >> source & 1:
            return False
        newly_above, newly_below = above[source] & ~above[target], below[target] & ~below[source]
        for node in bits(newly_above):
            below[node] |= newly_below
        for node in bits(newly_below):
            above[node] |= newly_above
        return True

    def admits(self, arcs: Sequence[tuple[int, int]]) -> bool:
        """Whether all these arcs can be added. Only the paths between their own ends matter."""
        if any(self.below[target] >> source & 1 for source, target in arcs):
            return False
        ends = {node for arc in arcs for node in arc}
        mask = sum(1 << node for node in ends)
        part = Reach({node: self.below[node] & mask for node in ends}, {node: self.above[node] & mask for node in ends})
        return all(part.add(*arc) for arc in arcs)

    def joined(self, arcs: Iterable[tuple[int, int]]) -> "Reach":
        """A new graph that also has these arcs, which this one admits."""
        joined = Reach(self.below.copy(), self.above.copy())
        for arc in arcs:
            joined.add(*arc)
        return joined


def bits(mask: int) -> Iterator[int]:
    """The positions of the bits that are set."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest
