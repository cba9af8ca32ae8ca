"""Cells first, and stations after: what is lost by not choosing them together."""

from collections.abc import Callable

from ...decomposition.methods import begin, best_stations, cheapest_cells
from ...decomposition.model.search import Search
from ...decomposition.runtime.deadline import Deadline

Cells = tuple[tuple[str, ...], ...]

_SHARE_FOR_CELLS = 0.75  # of the time, so that cells that are not proven the best still get stations


def sequential(search: Search) -> None:
    """The cells with the least transport, then the fewest stations for them."""

    def least_transport(deadline: Deadline) -> tuple[Cells | None, bool]:
        grouping = cheapest_cells(search, deadline)
        if grouping.cells is not None or not grouping.proven:
            search.prove(grouping.bound)  # stations only add to the cost, so this bounds the whole problem
        return grouping.cells, grouping.proven

    cells_then_stations(search, least_transport)


def cells_then_stations(search: Search, choose: Callable[[Deadline], tuple[Cells | None, bool]]) -> None:
    """Staff the cells that `choose` gives. It looks among all that the limits allow, and says whether it finished."""
    problem = search.problem
    if begin(search, design=False) is None:  # the design must be the method's own
        return
    with search.deadline.part(_SHARE_FOR_CELLS * search.deadline.remaining) as deadline:
        cells, finished = choose(deadline)
    if cells is None:
        if finished:
            search.prove_exhausted("no grouping into cells keeps the limits on cells and the groups")
        return
    staffing = best_stations(problem, cells, search.deadline, search.seed)
    if staffing.design:
        search.offer(staffing.design)
    if staffing.proven and problem.limits.max_cells == 1:  # there are no other cells to try
        search.prove_exhausted(f"the machines do not fit on {problem.limits.max_stations} stations")
    elif staffing.proven and not staffing.design:
        search.remark("The chosen cells cannot be staffed within max_stations. Other cells might: use the method auto.")
