"""A compact formulation as a file for any solver."""

import json
import math
import tempfile
from collections.abc import Iterator
from fractions import Fraction
from os import PathLike
from pathlib import Path

from ...decomposition.engines.scip_model import write_program
from ...decomposition.runtime.deadline import Deadline
from ...instances.errors import Fault, InputError
from ...instances.model.problem import Problem
from ...instances.storage import write_bytes
from .linearised import Linearised
from .printed import SAFE_COST, SAFE_CYCLE, Printed
from .proof import TooLargeError
from .units import Units

_FORMULATIONS = {"paper": Printed, "milp": Linearised}
_COMMENT = {".lp": "\\", ".mps": "*"}
SUFFIXES = tuple(_COMMENT)
_LONGEST_CYCLE = 10**9
_WRITABLE_COSTS = 1e-8, 1e15  # the least, and their sum. Beyond these, solvers see zero and infinity
_SAFE_COSTS = 1e-5, 1e9
_LONGEST_ID = 100  # characters in the legend, since some readers refuse a long line even in a comment


def write_formulation(problem: Problem, method: str, path: str | PathLike[str]) -> list[str]:
    """Write `paper` or `milp`, with the problem's own costs, as .lp or .mps. Return any warnings."""
    if method not in _FORMULATIONS:
        raise InputError(
            Fault("method", f'"{method}" is not a formulation that a file can hold', "Choose paper or milp.")
        )
    suffix = Path(path).suffix.lower()
    units = Units(problem, longest_cycle=_LONGEST_CYCLE, largest_cost=1)
    costs = [cost for cost in (problem.station_cost, *units.exact_transport.values()) if cost] or [Fraction(1)]
    if min(costs) < _WRITABLE_COSTS[0] or sum(costs) > _WRITABLE_COSTS[1]:
        cause = f"its costs run from {float(min(costs)):g} to {float(max(costs)):g}, which solvers cannot read"
        raise InputError(Fault(problem.name, cause, "Give the costs in a unit that brings them nearer to 1."))
    try:
        program = _FORMULATIONS[method](problem, units, Deadline(math.inf), true_costs=True).program
    except TooLargeError as error:
        raise InputError(Fault(problem.name, str(error), "Lower max_cells or max_stations.")) from None
    with tempfile.TemporaryDirectory() as folder:  # SCIP reads a format, and compression, into every dot of a name
        draft = Path(folder, f"model{suffix}")
        write_program(program, draft, objective="eq7")
        model = draft.read_bytes()
    legend = "".join(f"{_COMMENT[suffix]} {line}\n" for line in _legend(problem, method, units))
    write_bytes(path, legend.encode() + model)
    return list(_warnings(units, costs))


def _warnings(units: Units, costs: list[Fraction]) -> Iterator[str]:
    if units.cycle > SAFE_CYCLE:
        yield "The times need so many digits that a solver's tolerance may admit a station just over the cycle time."
    if min(costs) < _SAFE_COSTS[0] or sum(costs) > _SAFE_COSTS[1] or sum(costs) > SAFE_COST * min(costs):
        yield "The costs are so small, so large or so far apart that a solver's tolerance may hide the optimum."


def _legend(problem: Problem, method: str, units: Units) -> list[str]:
    return [
        f"ucell, method {method}, problem {json.dumps(problem.name)[:_LONGEST_ID]}",
        f"Times are in units of 1/{units.cycle} of the cycle time{'' if units.exact_times else ', rounded down'}.",
        *(f"machine {number}: {json.dumps(machine)[:_LONGEST_ID]}" for number, machine in enumerate(units.ids, 1)),
    ]
