"""An acyclic graph that grows an arc at a time, and refuses the arcs that would close a cycle."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self


@dataclass
class Reach:
    """For each node, as bits, the nodes that it leads to and those that lead to it. Both include the node itself."""

    below: list[int]
    above: list[int]

    @classmethod
    def of(cls, nodes: int) -> Self:
        return cls([1 << node for node in range(nodes)], [1 << node for node in range(nodes)])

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

    def joined(self, arcs: Sequence[tuple[int, int]]) -> "Reach | None":
        """A new graph with all these arcs as well, or None if it would have a cycle."""
        if self.opposes(arcs):
            return None
        joined = Reach(self.below.copy(), self.above.copy())
        return joined if all(joined.add(*arc) for arc in arcs) else None

    def opposes(self, arcs: Iterable[tuple[int, int]]) -> bool:
        """Whether one of the arcs would close a cycle by itself."""
        return any(self.below[target] >> source & 1 for source, target in arcs)


def bits(mask: int) -> Iterator[int]:
    """The positions of the bits that are set."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest
