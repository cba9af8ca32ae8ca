"""Gurobi: branch and check through its callbacks."""

import math
import signal
from collections.abc import Iterator, Sequence
from typing import Any

import gurobipy
import numpy as np
from gurobipy import GRB

from ..runtime.deadline import Deadline
from .gurobi_calls import optimize, refusals
from .gurobi_linear import GurobiLinearProgram
from .interruption import in_time
from .program import Outcome, Product, Program, Row
from .relay import Relay

_ALWAYS = {"OutputFlag": 0, "Threads": 1, "MIPGap": 0, "MIPGapAbs": 0}


class Gurobi:
    """One Gurobi environment. It is not thread-safe: each thread needs its own."""

    name = "gurobi"

    def __init__(self) -> None:
        try:
            with refusals(starting=True):
                self._environment = gurobipy.Env(params=_ALWAYS)
        finally:
            if hasattr(signal, "siginterrupt"):  # starting Gurobi leaves the main thread's waits deaf to Ctrl-C
                signal.siginterrupt(signal.SIGINT, True)

    def solve(
        self, program: Program, relay: Relay, deadline: Deadline, *, lazy: bool, nodes: int | None, seed: int
    ) -> Outcome:
        with refusals(), gurobipy.Model(env=self._environment) as model:
            run = _Run(model, program, relay, deadline)
            model.Params.LazyConstraints = int(lazy)
            model.Params.PreCrush = int(relay.wants("separate"))
            model.Params.IntFeasTol = 1e-6  # as SCIP's, which the masters' margin allows for
            model.update()
            if model.MaxCoeff > 1000:
                # Large coefficients multiply the duals' error in a bound, which Gurobi then rounds up.
                model.Params.OptimalityTol = 1e-9
            model.Params.Seed = seed
            model.Params.Cutoff = relay.ceiling
            model.Params.NodeLimit = math.inf if nodes is None else nodes
            return run.optimize()

    def linear_program(self) -> GurobiLinearProgram:
        return GurobiLinearProgram(self._environment)

    def close(self) -> None:
        self._environment.dispose()


class _Run:
    """One branch and bound: the model, and its callback."""

    def __init__(self, model: Any, program: Program, relay: Relay, deadline: Deadline) -> None:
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
        optimize(model, self._deadline, self._callback)
        finished = model.Status in (GRB.OPTIMAL, GRB.INFEASIBLE, GRB.CUTOFF) or (
            model.Status == GRB.INF_OR_UNBD and self._bounded()
        )
        if not relay.error:
            if model.SolCount:  # a stop inside the callback can leave a rejected candidate as the incumbent
                finished &= not relay.check(np.array(model.getAttr("X", self._variables)))
            if not finished and model.Status in (GRB.TIME_LIMIT, GRB.NODE_LIMIT, GRB.INTERRUPTED):
                relay.observe(getattr(model, "ObjBound", -math.inf))
        incumbent = model.ObjVal if model.SolCount else math.inf
        return relay.outcome(finished=finished, nodes=int(model.NodeCount), incumbent=incumbent)

    def _bounded(self) -> bool:
        """Whether the variables' own bounds keep the cost from falling without end."""
        return all(abs(v.LB if v.Obj > 0 else v.UB) < GRB.INFINITY for v in self._variables if v.Obj)

    def _callback(self, model: Any, where: int) -> None:
        relay = self._relay
        if relay.error:
            model.terminate()
            return
        with relay.guard(model.terminate):
            if where == GRB.Callback.MIPSOL:
                for row in relay.check(np.array(model.cbGetSolution(self._variables))):
                    for side in self._sides(row):
                        model.cbLazy(*side)
            elif where == GRB.Callback.MIP:
                if relay.at_root and model.cbGet(GRB.Callback.MIP_NODCNT):
                    relay.leave_root()
                relay.observe(model.cbGet(GRB.Callback.MIP_OBJBND))
            elif where == GRB.Callback.MIPNODE:
                self._at_node(model)
        if self._deadline.passed:  # a request that came before the solve started is forgotten
            model.terminate()

    def _at_node(self, model: Any) -> None:
        referee = self._relay.referee
        if self._separates and model.cbGet(GRB.Callback.MIPNODE_STATUS) == GRB.OPTIMAL:
            for row in referee.separate(np.array(model.cbGetNodeRel(self._variables))):
                for side in self._sides(row):
                    model.cbCut(*side)
        if self._suggests and (values := referee.suggest()) is not None:
            model.cbSetSolution(self._variables, values.tolist())

    def _quadratic(self, products: Sequence[Product]) -> Any:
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
