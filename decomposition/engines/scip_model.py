"""A program as a SCIP model, to solve or to write to a file."""

import math
from collections.abc import Generator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pyscipopt
from pyscipopt.scip import Expr, ExprCons, Term

from ..runtime.deadline import Deadline
from .errors import EngineError
from .interruption import in_time
from .program import Program, Row

_INFINITY = 1e20


class Loaded:
    """A program's variables and rows, put into an empty model."""

    def __init__(self, model: Any, program: Program, deadline: Deadline, objective: str = "products") -> None:
        self._model = model
        self.variables = [
            model.addVar(name or f"x{number}", _kind(lower, upper, integer), finite(lower), finite(upper), cost)
            for number, (cost, lower, upper, integer, name) in enumerate(in_time(program.variables, deadline))
        ]
        self._terms = [Term(variable) for variable in self.variables]
        if program.products:  # SCIP's objective is linear, so a variable stands for the products' sum
            self._terms.append(Term(model.addVar("products", "C", None, None, 1.0)))
            self.add(Row([len(self.variables)], [-1], upper=0, name=objective, products=program.products))
        for row in in_time(program.rows, deadline):
            self.add(row)

    def add(self, row: Row) -> None:
        terms = dict(zip(map(self._terms.__getitem__, row.variables), map(float, row.coefficients), strict=True))
        for first, second, coefficient in row.products:
            term = Term(self.variables[first], self.variables[second])
            terms[term] = terms.get(term, 0.0) + coefficient
        sides = max(float(row.lower), -_INFINITY), min(float(row.upper), _INFINITY)
        self._model.addCons(ExprCons(Expr(terms), *sides), row.name)


def write_program(program: Program, path: Path, objective: str) -> None:
    """Write the format that the path's suffix names. The objective's products become a row named `objective`."""
    model = pyscipopt.Model("ucell")
    try:
        model.hideOutput()
        Loaded(model, program, Deadline(math.inf), objective)
        model.writeProblem(str(path), verbose=False)
    finally:
        model.free()


@contextmanager
def scip_errors() -> Generator[None]:
    """PySCIPOpt raises built-in exceptions, so SCIP's own are known only by their first word."""
    try:
        yield
    except Exception as error:
        if not str(error).startswith("SCIP:"):
            raise
        raise EngineError(f"SCIP failed ({str(error).removeprefix('SCIP:').strip(' !')})") from error


def finite(bound: float) -> float | None:
    """PySCIPOpt's way to say that there is no bound."""
    return None if math.isinf(bound) else bound


def _kind(lower: float, upper: float, integer: bool) -> str:
    return "C" if not integer else "B" if lower >= 0 and upper <= 1 else "I"
