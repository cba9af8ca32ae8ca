"""The care that any call into Gurobi needs: its licence may refuse, and it must end at the deadline."""

from collections.abc import Callable, Generator
from contextlib import contextmanager
from typing import Any

import gurobipy
from gurobipy import GRB

from ..runtime.deadline import Deadline
from .errors import RefusalError


@contextmanager
def refusals(*, starting: bool = False) -> Generator[None]:
    """Tell the licence's refusals from other errors. Whatever keeps an environment from starting is one."""
    try:
        yield
    except gurobipy.GurobiError as error:
        if error.errno == GRB.Error.SIZE_LIMIT_EXCEEDED:
            raise RefusalError("the model is too large for Gurobi's size-limited licence") from error
        if starting or error.errno == GRB.Error.NO_LICENSE:
            raise RefusalError(f"Gurobi has no valid licence ({' '.join(str(error).split()).rstrip('.')})") from error
        raise


def optimize(model: Any, deadline: Deadline, callback: Callable[[Any, int], None] | None = None) -> None:
    model.Params.TimeLimit = deadline.remaining
    with deadline.watched_by(model.terminate):
        model.optimize(callback)
