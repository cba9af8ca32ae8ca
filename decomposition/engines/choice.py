"""Which engine runs: Gurobi wherever its licence admits the model, and SCIP otherwise."""

import math
import threading
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from typing import TYPE_CHECKING, Any, Self

from ...instances.errors import Fault, InputError
from ..model.search import Search
from ..runtime.deadline import Deadline
from .errors import RefusalError
from .interruption import OutOfTimeError, off_main_thread
from .program import Column, LinearProgram, Outcome, Program, Referee, Row, Solution
from .relay import Relay

if TYPE_CHECKING:
    from .gurobi import Gurobi
    from .scip import Scip

ENGINES = ("auto", "gurobi", "scip")

_choosing = threading.Lock()


class Engines:
    """The engines of one thread of a search. Once one thread has moved to SCIP, all do."""

    def __init__(self, search: Search) -> None:
        if search.engine not in ENGINES:
            cause = f'there is no engine "{search.engine}"'
            raise InputError(Fault("engine", cause, f"Choose from {', '.join(ENGINES)}."))
        self._search = search
        self._gurobi: Gurobi | None = None
        self._open = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._open.close()

    def solve(
        self,
        program: Program,
        referee: Referee,
        deadline: Deadline,
        *,
        cutoff: float = math.inf,
        lazy: bool = True,
        nodes: int | None = None,
    ) -> Outcome:
        """Branch and bound on one thread, showing the referee each candidate that would be the best so far.

        Only what costs less than `cutoff` is looked for, in at most `nodes` nodes. `lazy=False` promises that the
        referee rejects nothing, which allows every reduction. The cutoff needs a margin for the engines' tolerances.
        """
        relay, seed = Relay(program, referee, cutoff), self._search.seed % 2_000_000_000
        while not deadline.passed:
            try:
                run = partial(self._engine().solve, program, relay, deadline, lazy=lazy, nodes=nodes, seed=seed)
                return off_main_thread(run, deadline, self._search.deadline)
            except RefusalError as refusal:
                self._leave_gurobi(refusal)
            except OutOfTimeError:
                break
        return relay.outcome(finished=False, nodes=0)

    def linear_program(self) -> LinearProgram:
        """An empty linear program. It is closed with the engines, if not before."""
        engine = self._engine()
        program = (
            _MovableProgram(engine.linear_program(), self._move) if engine.name == "gurobi" else engine.linear_program()
        )
        self._open.callback(program.close)
        return program

    @property
    def _on_scip(self) -> bool:
        return "scip" in (self._search.engine, self._search.engine_used)

    def _engine(self) -> "Gurobi | Scip":
        if not self._on_scip:
            try:
                return self._gurobi or self._start_gurobi()
            except RefusalError as refusal:
                self._leave_gurobi(refusal)
        from .scip import Scip

        self._search.engine_used = "scip"
        return Scip()

    def _start_gurobi(self) -> "Gurobi":
        try:
            from .gurobi import Gurobi
        except ImportError as error:
            raise RefusalError("Gurobi is not installed (pip install gurobipy)") from error
        self._gurobi = Gurobi()
        self._open.callback(self._gurobi.close)
        with _choosing:
            self._search.engine_used = self._search.engine_used or "gurobi"
        return self._gurobi

    def _move(self, program: Any, refusal: RefusalError) -> LinearProgram:
        self._leave_gurobi(refusal)
        moved = self._engine().linear_program()
        program.copy_to(moved)
        program.close()
        return moved

    def _leave_gurobi(self, refusal: RefusalError) -> None:
        if self._search.engine == "gurobi":
            remedy = "Use --engine scip or --engine auto, or give Gurobi a full licence."
            raise InputError(Fault("engine", str(refusal), remedy)) from None
        with _choosing:
            if not self._on_scip:
                self._search.engine_used = "scip"
                self._search.remark(f"Using SCIP: {refusal}.")


class _MovableProgram:
    """A linear program on Gurobi that moves to SCIP, rows, columns and bounds, when it outgrows the licence."""

    def __init__(self, program: LinearProgram, move: Callable[[Any, RefusalError], LinearProgram]) -> None:
        self._program, self._move = program, move

    def add_rows(self, rows: Sequence[Row]) -> None:
        self._program.add_rows(rows)

    def add_columns(self, columns: Sequence[Column]) -> None:
        self._program.add_columns(columns)

    def set_bounds(self, columns: Sequence[int], lower: Sequence[float], upper: Sequence[float]) -> None:
        self._program.set_bounds(columns, lower, upper)

    def set_sides(self, row: int, lower: float, upper: float) -> None:
        self._program.set_sides(row, lower, upper)

    def delete_columns(self, columns: Sequence[int]) -> None:
        self._program.delete_columns(columns)

    def delete_rows(self, rows: Sequence[int]) -> None:
        self._program.delete_rows(rows)

    def solve(self, deadline: Deadline) -> Solution | None:
        try:
            return off_main_thread(partial(self._program.solve, deadline), deadline)
        except RefusalError as refusal:
            self._program = self._move(self._program, refusal)
            return self._program.solve(deadline)

    def close(self) -> None:
        self._program.close()
