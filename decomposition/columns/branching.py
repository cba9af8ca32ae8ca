"""Which two machines to branch on."""

from collections.abc import Iterator

import numpy as np

from ..model.shop import Shop
from ..runtime.compiled import Floats
from .cells import Cells


def pairs_to_branch_on(shop: Shop, cells: Cells, amounts: Floats) -> Iterator[tuple[int, int]]:
    """The pairs that a solution joins at all: first those that it is least sure of, and that have the most flow."""
    holds = cells.incidence(shop.count)
    together = np.triu(holds * amounts @ holds.T, 1)
    first, second = together.nonzero()
    share, flow = together[first, second], shop.flow_matrix[first, second]
    merit = (np.minimum(share, 1 - share) + 1e-3) * (1 + flow / max(1, shop.flows.max(initial=0)) * 4)
    for pair in np.argsort(-merit, kind="stable"):
        yield int(first[pair]), int(second[pair])
