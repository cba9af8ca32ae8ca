"""From one layout to another: the machines that move, and what that saves."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from fractions import Fraction
from typing import Any

Cells = tuple[tuple[str, ...], ...]


@dataclass(frozen=True)
class Move:
    """A machine that leaves its cell. Cells count from 1, in the start and in the new design.

    `old_name` is what the plant calls the old cell, if the start is today's layout.
    """

    machine: str
    old_cell: int
    new_cell: int
    campaign: int | None = None
    old_name: str | None = None


def moves_between(old: Cells, new: Cells) -> tuple[Cells, list[Move], list[tuple[int, int]]]:
    """The new cells, numbered as far as possible like the old ones, and the fewest moves that lead to them.

    Last come the old and the new number of each cell that stays but, there being fewer cells, cannot keep its number.
    """
    import networkx as nx

    old_of = {machine: number for number, cell in enumerate(old) for machine in cell}
    staying = Counter((old_of[m], len(old) + k) for k, cell in enumerate(new) for m in cell if m in old_of)
    graph = nx.Graph((one, other, {"weight": machines}) for (one, other), machines in staying.items())
    forerunner = {max(pair) - len(old): min(pair) for pair in nx.max_weight_matching(graph)}

    heirs = {number: k for k, number in forerunner.items() if number < len(new)}
    others = (k for k in range(len(new)) if k not in heirs.values())
    order = [heirs[number] if number in heirs else next(others) for number in range(len(new))]
    moves = [
        Move(machine, old_of[machine] + 1, number)
        for number, k in enumerate(order, 1)
        for machine in new[k]
        if machine in old_of and old_of[machine] != forerunner.get(k)
    ]
    numbers = ((forerunner[k] + 1, number) for number, k in enumerate(order, 1) if k in forerunner)
    return tuple(new[k] for k in order), moves, [(was, now) for was, now in numbers if was != now]


def comparison(
    old: Fraction | None, new: Fraction | None, faults: Sequence[str], moves: Sequence[Move], remarks: Sequence[str]
) -> dict[str, Any]:
    """What a design file holds under `start`, given the start's cost and the new one."""
    return {
        "cost": None if old is None else float(old),
        "saving": None if old is None or new is None else float(old - new),
        "faults": list(faults),
        "moves": [{key: value for key, value in asdict(move).items() if value is not None} for move in moves],
        "remarks": list(remarks),
    }
