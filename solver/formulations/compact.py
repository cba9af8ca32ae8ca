"""The methods `paper` and `milp`: the whole model as one program, on Gurobi or SCIP."""

import math

from ...decomposition.engines.choice import Engines
from ...decomposition.engines.program import Program, Referee, Row, Values
from ...decomposition.model.search import Search
from .linearised import Linearised
from .printed import SAFE_COST, SAFE_CYCLE, Printed
from .proof import Translator, solve_exactly
from .units import Units


def paper(search: Search) -> None:
    """The paper's model as printed."""
    _solve(search, Printed)


def milp(search: Search) -> None:
    """The paper's model, linearised and with symmetry broken."""
    _solve(search, Linearised)


def _solve(search: Search, formulation: type[Printed]) -> None:
    units = Units(search.problem, longest_cycle=SAFE_CYCLE, largest_cost=SAFE_COST)
    with Engines(search) as engines:
        solve_exactly(search, units, lambda: _OnEngines(formulation(search.problem, units, search.deadline), engines))


def _margin(program: Program) -> float:
    """How far past the cutoff to look. Beside costs of millions, half a unit is within an engine's tolerance."""
    costs = [*(variable.cost for variable in program.variables), *(term.coefficient for term in program.products)]
    return 0.5 + 1e-5 * sum(map(abs, costs))


class _OnEngines(Referee):
    """A formulation as the proof's model, and as the referee that hands each incumbent to the translator."""

    def __init__(self, formulation: Printed, engines: Engines) -> None:
        self._formulation, self._engines = formulation, engines
        self.limit_crew, self.forbid = formulation.limit_crew, formulation.forbid

    def solve(self, translator: Translator) -> bool:
        self._translator, search, program = translator, translator.search, self._formulation.program
        search.statistics["variables"], search.statistics["rows"] = len(program.variables), len(program.rows)
        cutoff = math.inf if translator.cutoff is None else translator.cutoff + _margin(program)
        outcome = self._engines.solve(program, self, search.deadline, cutoff=cutoff, lazy=False)
        search.statistics["nodes"] += outcome.nodes
        translator.bound(outcome.bound)
        if outcome.finished or search.status == "optimal":
            self.leave_root()  # which counts only if the engine never branched
        return outcome.finished

    def check(self, values: Values) -> list[Row]:
        self._translator.see(*self._formulation.read(values))
        return []

    def observe(self, bound: float) -> None:
        self._translator.bound(bound)

    def leave_root(self) -> None:
        search = self._translator.search
        search.measures.note_root(search.bound)
