"""SCIP: branch and check through a constraint handler."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_EVENTTYPE, SCIP_HEURTIMING, SCIP_RESULT  # pyright: ignore[reportPrivateImportUsage]

from ..runtime.deadline import Deadline
from .errors import EngineError
from .program import Outcome, Program, Row, Values
from .relay import Relay
from .scip_linear import ScipLinearProgram
from .scip_model import Loaded, finite, scip_errors

_LAST = -9_000_000  # a priority below that of every built-in handler, so that the referee sees only valid candidates
_LONGEST = 1e9  # seconds
_NO_VERDICT = ("timelimit", "totalnodelimit", "unbounded", "inforunbd")

_ALWAYS = {
    "misc/catchctrlc": False,
    "misc/improvingsols": True,
    "lp/threads": 1,
    "nlp/disable": True,  # products are of binaries, so the nonlinear solver only costs time
}
# These reductions keep one optimum of the rows that SCIP can see, which the referee may then reject. What SCIP
# calls weak dual reductions stay on: given the locks, they drop only what is dearer than the cutoff.
_WHEN_LAZY = {
    "misc/allowstrongdualreds": False,
    "misc/usesymmetry": 0,
    "constraints/components/maxprerounds": 0,
    "constraints/components/propfreq": -1,
    "presolving/maxrestarts": 0,
}
# In a pool of columns, fixing one variable fixes thousands. Whatever works by fixing and propagating then costs
# far more than the simplex.
_WHEN_WIDE = {
    "propagating/probing/maxprerounds": 0,
    "conflict/enable": False,
    **{f"heuristics/{name}/freq": -1 for name in ("vbounds", "locks", "clique", "shiftandpropagate")},
}


class Scip:
    name = "scip"

    @scip_errors()
    def solve(
        self, program: Program, relay: Relay, deadline: Deadline, *, lazy: bool, nodes: int | None, seed: int
    ) -> Outcome:
        model = pyscipopt.Model()
        try:
            model.hideOutput()
            wide = len(program.variables) > 10 * max(len(program.rows), 30)
            for emphasis in (model.setPresolve, model.setSeparating, model.setHeuristics) if program.tight else ():
                emphasis(pyscipopt.SCIP_PARAMSETTING.OFF)  # pyright: ignore[reportPrivateImportUsage]
            model.setParams(_ALWAYS | (_WHEN_LAZY if lazy else {}) | (_WHEN_WIDE if wide else {}))
            model.setParams(
                {"randomization/randomseedshift": seed, "limits/totalnodes": -1 if nodes is None else nodes}
            )
            run = _Run(model, program, relay, deadline)
            run.install(lazy=lazy)
            return run.optimize()
        finally:
            model.free()

    def linear_program(self) -> ScipLinearProgram:
        return ScipLinearProgram()


class _Run:
    """One branch and bound: the model, and what its plug-ins share."""

    def __init__(self, model: Any, program: Program, relay: Relay, deadline: Deadline) -> None:
        self.model, self.relay, self.deadline = model, relay, deadline
        loaded = Loaded(model, program, deadline)
        self.variables, self.add = loaded.variables, loaded.add
        if relay.ceiling < math.inf:
            # Having divided the costs by their common factor, SCIP loses what is under the limit by 1e-4 of the factor.
            model.setBoolParam("misc/scaleobj", False)
            model.setObjlimit(relay.ceiling)

    def cut(self, row: Row) -> bool:
        """Add a row to the relaxation alone. Return whether it leaves the node infeasible."""
        model = self.model
        cut = model.createEmptyRowUnspec("cut", finite(row.lower), finite(row.upper), local=False)
        model.cacheRowExtensions(cut)
        for number, coefficient in zip(row.variables, row.coefficients, strict=True):
            model.addVarToRow(cut, model.getTransformedVar(self.variables[number]), coefficient)
        model.flushRowExtensions(cut)
        infeasible = model.addCut(cut)
        model.releaseRow(cut)
        self.relay.user_cuts += 1
        return infeasible

    def read(self, value_of: Callable[[Any], float]) -> Values:
        return np.fromiter(map(value_of, self.variables), float, len(self.variables))

    def install(self, *, lazy: bool) -> None:
        model, separates = self.model, self.relay.wants("separate")
        if lazy or separates:
            model.includeConshdlr(
                _Handler(self, lazy=lazy),
                "referee",
                "rejects candidates and separates rows",
                enfopriority=_LAST,
                chckpriority=_LAST,
                sepafreq=1,
                needscons=False,
            )
        if self.relay.wants("suggest"):
            timing = SCIP_HEURTIMING.BEFORENODE | SCIP_HEURTIMING.DURINGLPLOOP
            model.includeHeur(_Suggestions(self), "suggestions", "found elsewhere", "Y", 10**6, timingmask=timing)
        model.includeEventhdlr(_Events(self, lazy=lazy), "progress", "reports bounds and solutions")

    def stop(self) -> None:
        # Unlike `interruptSolve`, a limit is not forgotten when it is set just before the solve starts.
        self.model.setRealParam("limits/time", 0)

    def optimize(self) -> Outcome:
        model, relay = self.model, self.relay
        model.setRealParam("limits/time", min(self.deadline.remaining, _LONGEST))
        try:
            with self.deadline.watched_by(self.stop):
                model.optimizeNogil()
        finally:
            relay.raise_error()
        relay.nodes += model.getNTotalNodes()
        finished = model.getStatus() in ("optimal", "infeasible")
        if model.getNSols():  # one found by presolving raises no event
            finished &= not relay.check(self.read(model.getBestSol().__getitem__))
        if not finished:
            relay.observe(model.getDualbound())
        if model.getStatus() not in ("optimal", "infeasible", *_NO_VERDICT):
            raise EngineError(f"SCIP stopped with the status {model.getStatus()}")
        incumbent = model.getSolObjVal(model.getBestSol()) if model.getNSols() else math.inf
        return relay.outcome(finished=finished, incumbent=incumbent)


class _Handler(pyscipopt.Conshdlr):
    """The referee as a constraint. Rows found while a heuristic's candidate is checked wait for the next relaxation."""

    def __init__(self, run: _Run, *, lazy: bool) -> None:
        self._run, self._lazy = run, lazy
        self._waiting: dict[int, Row] = {}
        self._added: dict[int, Row] = {}

    def conslock(self, constraint: Any, locktype: Any, nlockspos: int, nlocksneg: int) -> None:
        # Moving any variable, either way, may violate a row that is yet to come.
        if self._lazy:
            locks = nlockspos + nlocksneg
            for variable in self._run.variables:
                self.model.addVarLocksType(variable, locktype, locks, locks)

    def conscheck(self, constraints: Any, solution: Any, *_: Any, **__: Any) -> dict[str, Any]:
        run = self._run
        with run.relay.guard(run.stop):
            if not self._lazy:
                return {"result": SCIP_RESULT.FEASIBLE}
            if not run.relay.error and not self._rejects(run.read(solution.__getitem__)):
                return {"result": SCIP_RESULT.FEASIBLE}
        return {"result": SCIP_RESULT.INFEASIBLE}

    def consenfolp(self, constraints: Any, nusefulconss: int, solinfeasible: bool) -> dict[str, Any]:
        return self._enforce(pyscipopt.Variable.getLPSol, solinfeasible)

    def consenfops(self, constraints: Any, nusefulconss: int, solinfeasible: bool, objinfeasible: bool) -> Any:
        if objinfeasible:
            return {"result": SCIP_RESULT.DIDNOTRUN}
        return self._enforce(lambda variable: self.model.getSolVal(None, variable), solinfeasible)

    def conssepalp(self, constraints: Any, nusefulconss: int) -> dict[str, Any]:
        run = self._run
        with run.relay.guard(run.stop):
            if self._add_waiting():
                return {"result": SCIP_RESULT.CONSADDED}
            if run.relay.wants("separate") and not run.relay.error:
                rows = run.relay.referee.separate(run.read(pyscipopt.Variable.getLPSol))
                if any(map(run.cut, rows)):
                    return {"result": SCIP_RESULT.CUTOFF}
                if rows:
                    return {"result": SCIP_RESULT.SEPARATED}
        return {"result": SCIP_RESULT.DIDNOTFIND}

    def _enforce(self, value_of: Callable[[Any], float], known_infeasible: bool) -> dict[str, Any]:
        run = self._run
        if known_infeasible or not self._lazy:
            return {"result": SCIP_RESULT.FEASIBLE}
        with run.relay.guard(run.stop):
            if not run.relay.error:
                if not self._rejects(run.read(value_of)):
                    return {"result": SCIP_RESULT.FEASIBLE}
                # If SCIP has the rows already, the point meets them within its tolerance: it has to branch.
                return {"result": SCIP_RESULT.CONSADDED if self._add_waiting() else SCIP_RESULT.INFEASIBLE}
        return {"result": SCIP_RESULT.CUTOFF}  # the error will be raised, so nothing rests on this

    def _rejects(self, values: Values) -> bool:
        rows = self._run.relay.check(values)
        self._waiting |= {id(row): row for row in rows if id(row) not in self._added}
        return bool(rows)

    def _add_waiting(self) -> bool:
        rows, self._waiting = self._waiting, {}
        for row in rows.values():
            self._run.add(row)
            self._run.relay.note_lazy(row)
        self._added |= rows
        return bool(rows)


class _Suggestions(pyscipopt.Heur):
    def __init__(self, run: _Run) -> None:
        self._run = run

    def heurexec(self, heurtiming: Any, nodeinfeasible: bool) -> dict[str, Any]:
        run = self._run
        with run.relay.guard(run.stop):
            if not run.relay.error and (values := run.relay.referee.suggest()) is not None:
                solution = self.model.createOrigSol(self)
                for number in np.flatnonzero(values):
                    self.model.setSolVal(solution, run.variables[number], values[number])
                if self.model.trySol(solution, printreason=False):
                    return {"result": SCIP_RESULT.FOUNDSOL}
        return {"result": SCIP_RESULT.DIDNOTFIND}


class _Events(pyscipopt.Eventhdlr):
    def __init__(self, run: _Run, *, lazy: bool) -> None:
        self._run, self._lazy = run, lazy

    def eventinit(self) -> None:
        # Not DUALBOUNDIMPROVED: that also comes while an unfinished tree is freed, with a bound that is false.
        self.model.catchEvent(SCIP_EVENTTYPE.NODESOLVED | SCIP_EVENTTYPE.LPEVENT, self)
        if not self._lazy:
            self.model.catchEvent(SCIP_EVENTTYPE.BESTSOLFOUND, self)

    def eventexec(self, event: Any) -> None:
        run = self._run
        with run.relay.guard(run.stop):
            if run.relay.error:
                return
            if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
                run.relay.check(run.read(self.model.getBestSol().__getitem__))
            else:
                run.relay.observe(self.model.getDualbound())
            if event.getType() == SCIP_EVENTTYPE.NODEBRANCHED and not run.deadline.passed:  # else it was cut short
                run.relay.leave_root()
