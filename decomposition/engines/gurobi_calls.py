"""The care that any call into Gurobi needs: it may refuse or fail, and it must end at the deadline."""

from collections.abc import Callable, Generator
from contextlib import contextmanager
from typing import Any

import gurobipy
from gurobipy import GRB

from ..runtime.deadline import Deadline
from .errors import EngineError, RefusalError

# ucell sets none of these, so one that is reached comes from the user's gurobi.env.
_FOREIGN_LIMITS = {
    GRB.WORK_LIMIT: "WorkLimit",
    GRB.MEM_LIMIT: "SoftMemLimit",
    GRB.ITERATION_LIMIT: "IterationLimit",
    GRB.SOLUTION_LIMIT: "SolutionLimit",
    GRB.USER_OBJ_LIMIT: "BestObjStop or BestBdStop",
}


@contextmanager
def translated_errors(*, starting: bool = False) -> Generator[None]:
    """Tell the licence's refusals from failures. Whatever keeps an environment from starting is one, memory aside."""
    try:
        yield
    except gurobipy.GurobiError as error:
        text = " ".join(str(error).split()).rstrip(".")
        if error.errno == GRB.Error.SIZE_LIMIT_EXCEEDED:
            raise RefusalError("the model is too large for Gurobi's size-limited licence") from error
        if error.errno == GRB.Error.OUT_OF_MEMORY:
            raise EngineError("Gurobi ran out of memory, or reached a MemLimit in gurobi.env") from error
        if starting:
            raise RefusalError(f"Gurobi has no valid licence ({text})") from error
        raise EngineError(f"Gurobi failed with error {error.errno} ({text})") from error


def optimize(model: Any, deadline: Deadline, callback: Callable[[Any, int], None] | None = None) -> None:
    model.Params.TimeLimit = deadline.remaining
    with deadline.watched_by(model.terminate):
        model.optimize(callback)
    if limit := _FOREIGN_LIMITS.get(model.Status):
        raise EngineError(f"Gurobi stopped at the {limit} that gurobi.env sets")
