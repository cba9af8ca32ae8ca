"""Which engine runs: Gurobi wherever its licence admits the model and until it fails, and SCIP otherwise."""

import math
import threading
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, ExitStack, nullcontext
from functools import partial
from typing import TYPE_CHECKING, Any, Protocol, Self

from ...instances.errors import Fault, InputError
from ..runtime.deadline import Deadline
from .errors import EngineError, RefusalError
from .interruption import OutOfTimeError, off_main_thread
from .program import Column, LinearProgram, Outcome, Program, Referee, Row, Solution
from .relay import Relay

if TYPE_CHECKING:
    from .gurobi import Gurobi
    from .gurobi_linear import GurobiLinearProgram
    from .scip import Scip

ENGINES = ("auto", "gurobi", "scip")

_choosing = threading.Lock()


class EngineUser(Protocol):
    """What the engines need of a search."""

    engine: str
    engine_used: str | None
    seed: int
    deadline: Deadline

    def remark(self, text: str) -> None: ...


class Engines:
    """The engines of one thread of a search. Once one thread has moved to SCIP, all do."""

    def __init__(self, search: EngineUser) -> None:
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
            engine = self._engine()
            try:
                run = partial(engine.solve, program, relay, deadline, lazy=lazy, nodes=nodes, seed=seed)
                return off_main_thread(run, deadline, self._search.deadline)
            except EngineError as error:
                if engine.name != "gurobi":
                    raise
                self._leave_gurobi(error)
            except OutOfTimeError:
                break
        return relay.outcome(finished=False)

    def linear_program(self) -> LinearProgram:
        """An empty linear program. It is closed with the engines, if not before."""
        engine = self._engine()
        try:
            if (gurobi := self._gurobi) and engine is gurobi:
                program = _MovableProgram(gurobi.linear_program(), gurobi.environment.turn, self._take_over)
            else:
                program = engine.linear_program()
        except EngineError as error:
            program = self._take_over(error)
        self._open.callback(program.close)
        return program

    @property
    def _on_scip(self) -> bool:
        return "scip" in (self._search.engine, self._search.engine_used)

    def _engine(self) -> "Gurobi | Scip":
        if not self._on_scip:
            try:
                return self._gurobi or self._start_gurobi()
            except EngineError as error:
                self._leave_gurobi(error)
        from .scip import Scip

        self._search.engine_used = "scip"
        return Scip()

    def _start_gurobi(self) -> "Gurobi":
        try:
            from .gurobi import Gurobi
            from .gurobi_environments import environment
        except ImportError as error:
            raise RefusalError("Gurobi is not installed (pip install gurobipy)") from error
        self._gurobi = Gurobi(self._open.enter_context(environment()))
        with _choosing:
            self._search.engine_used = self._search.engine_used or "gurobi"
        return self._gurobi

    def _take_over(self, error: EngineError) -> LinearProgram:
        self._leave_gurobi(error)
        return self._engine().linear_program()

    def _leave_gurobi(self, error: EngineError) -> None:
        if self._search.engine == "gurobi":
            if not isinstance(error, RefusalError):
                raise error
            remedy = "Use --engine scip or --engine auto, or give Gurobi a full licence."
            raise InputError(Fault("engine", str(error), remedy)) from None
        with _choosing:
            if not self._on_scip:
                self._search.engine_used = "scip"
                self._search.remark(f"Using SCIP: {error}.")


class _MovableProgram:
    """A linear program on Gurobi that moves to SCIP, rows, columns and bounds, when Gurobi refuses or fails it."""

    def __init__(
        self,
        program: "GurobiLinearProgram",
        turn: Callable[[], AbstractContextManager[None]],
        take_over: Callable[[EngineError], LinearProgram],
    ) -> None:
        self._on_gurobi, self._turn, self._take_over = program, turn, take_over
        self._program: LinearProgram = program

    def add_rows(self, rows: Sequence[Row]) -> None:
        self._in_turn(self._program.add_rows, rows)

    def add_columns(self, columns: Sequence[Column]) -> None:
        self._in_turn(self._program.add_columns, columns)

    def set_bounds(self, columns: Sequence[int], lower: Sequence[float], upper: Sequence[float]) -> None:
        self._in_turn(self._program.set_bounds, columns, lower, upper)

    def set_sides(self, row: int, lower: float, upper: float) -> None:
        self._in_turn(self._program.set_sides, row, lower, upper)

    def delete_columns(self, columns: Sequence[int]) -> None:
        self._in_turn(self._program.delete_columns, columns)

    def delete_rows(self, rows: Sequence[int]) -> None:
        self._in_turn(self._program.delete_rows, rows)

    def solve(self, deadline: Deadline) -> Solution | None:
        if self._program is self._on_gurobi:
            try:
                return off_main_thread(partial(self._in_turn, self._program.solve, deadline), deadline)
            except EngineError as error:
                moved = self._take_over(error)
                self._in_turn(self._on_gurobi.copy_to, moved)
                self.close()
                self._program = moved
        return self._program.solve(deadline)

    def close(self) -> None:
        self._in_turn(self._program.close)

    def _in_turn(self, call: Callable[..., Any], *arguments: object) -> Any:
        with self._turn() if self._program is self._on_gurobi else nullcontext():
            return call(*arguments)
