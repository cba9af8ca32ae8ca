"""Gurobi: branch and check through its callbacks."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

import gurobipy
import numpy as np
from gurobipy import GRB

from ..runtime.deadline import Deadline
from .errors import EngineError
from .gurobi_calls import optimize
from .gurobi_environments import Environment
from .gurobi_linear import GurobiLinearProgram
from .interruption import in_time
from .program import Bilinear, Outcome, Program, Row
from .relay import Relay

Reply = TypeVar("Reply")

_NO_VERDICT = (GRB.TIME_LIMIT, GRB.NODE_LIMIT, GRB.INTERRUPTED)
_VERDICT = (GRB.OPTIMAL, GRB.INFEASIBLE, GRB.CUTOFF)


class Gurobi:
    name = "gurobi"

    def __init__(self, environment: Environment) -> None:
        self.environment = environment

    def solve(
        self, program: Program, relay: Relay, deadline: Deadline, *, lazy: bool, nodes: int | None, seed: int
    ) -> Outcome:
        with self.environment.turn(), gurobipy.Model(env=self.environment.handle) as model:
            run = _Run(model, self.environment, program, relay, deadline)
            model.Params.LazyConstraints = int(lazy)
            model.Params.PreCrush = int(relay.wants("separate"))
            model.update()
            if model.MaxCoeff > 1000:
                # Large coefficients multiply the duals' error in a bound, which Gurobi then rounds up.
                model.Params.OptimalityTol = 1e-9
            model.Params.Seed = seed
            model.Params.Cutoff = relay.ceiling
            model.Params.NodeLimit = math.inf if nodes is None else nodes
            return run.optimize()

    def linear_program(self) -> GurobiLinearProgram:
        with self.environment.turn():
            return GurobiLinearProgram(self.environment.handle)


class _Run:
    """One branch and bound: the model, and its callback."""

    def __init__(
        self, model: Any, environment: Environment, program: Program, relay: Relay, deadline: Deadline
    ) -> None:
        self._environment = environment
        self._model, self._relay, self._deadline = model, relay, deadline
        self._separates, self._suggests = relay.wants("separate"), relay.wants("suggest")
        self._variables = [
            model.addVar(lower, upper, cost, GRB.INTEGER if integer else GRB.CONTINUOUS)
            for cost, lower, upper, integer, _ in in_time(program.variables, deadline)
        ]
        if not any(variable.integer for variable in program.variables):
            model.addVar(0, 0, 0, GRB.INTEGER)  # without one, Gurobi shows the callback no candidate
        for row in in_time(program.rows, deadline):
            for side in self._sides(row):
                (model.addQConstr if row.products else model.addLConstr)(*side)
        if program.products:
            model.update()
            model.setObjective(model.getObjective() + self._quadratic(program.products))

    def optimize(self) -> Outcome:
        model, relay = self._model, self._relay
        try:
            optimize(model, self._deadline, self._callback)
        finally:
            relay.nodes += int(getattr(model, "NodeCount", 0))
            relay.raise_error()
        if model.Status not in (*_VERDICT, *_NO_VERDICT, GRB.INF_OR_UNBD, GRB.UNBOUNDED):
            trouble = "numerical trouble" if model.Status in (GRB.NUMERIC, GRB.SUBOPTIMAL) else "no verdict"
            raise EngineError(f"Gurobi gave up with {trouble} (status {model.Status})")
        finished = model.Status in _VERDICT or (model.Status == GRB.INF_OR_UNBD and self._bounded())
        if model.SolCount:  # a stop inside the callback can leave a rejected candidate as the incumbent
            finished &= not self._ask(relay.check, np.array(model.getAttr("X", self._variables)))
        if model.NodeCount > 1:
            self._ask(relay.leave_root)
        if model.Status in _NO_VERDICT:
            self._ask(relay.observe, getattr(model, "ObjBound", -math.inf))
        if model.NodeCount and model.Status == GRB.NODE_LIMIT:
            self._ask(relay.leave_root)
        return relay.outcome(finished=finished, incumbent=model.ObjVal if model.SolCount else math.inf)

    def _ask(self, question: Callable[..., Reply], *arguments: object) -> Reply:
        """The referee may take long, or solve a program of its own, so it does not hold on to the environment."""
        with self._environment.pause():
            return question(*arguments)

    def _bounded(self) -> bool:
        """Whether the variables' own bounds keep the cost from falling without end."""
        return all(abs(v.LB if v.Obj > 0 else v.UB) < GRB.INFINITY for v in self._variables if v.Obj)

    def _callback(self, model: Any, where: int) -> None:
        relay = self._relay
        if relay.error:
            model.terminate()
            return
        with relay.guard(model.terminate):
            self._environment.give_way()
            if where == GRB.Callback.MIPSOL:
                self._at_candidate(model)
            elif where == GRB.Callback.MIP:
                self._at_bound(model.cbGet(GRB.Callback.MIP_OBJBND), model.cbGet(GRB.Callback.MIP_NODCNT))
            elif where == GRB.Callback.MIPNODE:
                self._at_bound(model.cbGet(GRB.Callback.MIPNODE_OBJBND), model.cbGet(GRB.Callback.MIPNODE_NODCNT))
                self._at_node(model)
        if self._deadline.passed:  # a request that came before the solve started is forgotten
            model.terminate()

    def _at_candidate(self, model: Any) -> None:
        for row in self._ask(self._relay.check, np.array(model.cbGetSolution(self._variables))):
            for side in self._sides(row):
                model.cbLazy(*side)
            self._relay.note_lazy(row)

    def _at_bound(self, bound: float, nodes_done: float) -> None:
        if nodes_done and self._relay.root_bound is None and not self._deadline.passed:  # else it was cut short
            self._ask(self._relay.leave_root)
        if bound > self._relay.bound:
            self._ask(self._relay.observe, bound)

    def _at_node(self, model: Any) -> None:
        referee = self._relay.referee
        if self._separates and model.cbGet(GRB.Callback.MIPNODE_STATUS) == GRB.OPTIMAL:
            for row in self._ask(referee.separate, np.array(model.cbGetNodeRel(self._variables))):
                for side in self._sides(row):
                    model.cbCut(*side)
                self._relay.user_cuts += 1
        if self._suggests and (values := self._ask(referee.suggest)) is not None:
            model.cbSetSolution(self._variables, values.tolist())

    def _quadratic(self, products: Sequence[Bilinear]) -> Any:
        total = gurobipy.QuadExpr()
        for first, second, coefficient in in_time(products, self._deadline):
            total.addTerms(coefficient, self._variables[first], self._variables[second])
        return total

    def _sides(self, row: Row) -> Iterator[tuple[Any, str, float]]:
        total = gurobipy.LinExpr(list(map(float, row.coefficients)), [self._variables[v] for v in row.variables])
        if row.products:
            total = total + self._quadratic(row.products)
        if row.lower == row.upper:
            yield total, GRB.EQUAL, float(row.lower)
            return
        if row.lower > -math.inf:
            yield total, GRB.GREATER_EQUAL, float(row.lower)
        if row.upper < math.inf:
            yield total, GRB.LESS_EQUAL, float(row.upper)
