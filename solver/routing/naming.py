"""Which of a type's identical machines is which: so that as few as can be leave their cells of today."""

from collections.abc import Sequence

import numpy as np

from ...decomposition.runtime.compiled import Ints
from .network import ProductFlow, RoutingNetwork


def renamed(
    network: RoutingNetwork, cell_of: Ints, flows: Sequence[ProductFlow], former: Ints
) -> tuple[Ints, list[ProductFlow]]:
    """The same cells and lots with identical machines exchanged. `former` has each machine's cell in the start."""
    from scipy.optimize import linear_sum_assignment

    new, old = (np.zeros((cells.max() + 1, len(network.counts)), int) for cells in (cell_of, former))
    np.add.at(new, (cell_of, np.array(network.kind_of)), 1)
    np.add.at(old, (former, np.array(network.kind_of)), 1)
    heir = np.full(len(old), -1)
    ours, theirs = linear_sum_assignment([np.minimum(own, old).sum(axis=1) for own in new], maximize=True)
    heir[theirs] = ours
    name = np.zeros(len(cell_of), np.int64)
    for own in map(np.array, map(network.machines, range(len(network.counts)))):
        name[own] = own[linear_sum_assignment(cell_of[own][:, None] != heir[former[own]])[1]]
    lots = [flow._replace(machines=tuple(name[list(flow.machines)].tolist())) for flow in flows]
    return cell_of[np.argsort(name)], sorted(lots, key=lambda flow: (flow.product, flow.machines))
