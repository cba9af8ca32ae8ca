"""One time limit for all the searches behind one question."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from typing import Any

from ...decomposition.model.ledger import Progress
from ...decomposition.runtime.deadline import Deadline
from ...instances.model.design import Design
from ...instances.model.plant import Plant
from ...instances.model.problem import Problem
from ..solving.autosave import Autosave
from ..solving.evaluation import evaluate
from ..solving.methods import find_method, method_name
from ..solving.options import Options
from ..solving.result import Result
from ..solving.run import Interrupted, prepare_within, solve, unprepared, warm_up
from ..solving.sources import Loaded, Part

_AN_INSTANT = 1e-3  # `solve` takes no time limit of zero
_OPTIONS = tuple(option.name for option in fields(Options) if option.name != "time_limit")


def options_and_settings(keywords: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The keywords that steer each search, and the rest, which are settings of the source."""
    options = {name: value for name, value in keywords.items() if name in (*_OPTIONS, "method")}
    return options, {name: value for name, value in keywords.items() if name not in options}


class Budget:
    """Runs `solve` again and again with the same options, until the time is up or Ctrl-C is pressed.

    Its `with` block ends quietly on Ctrl-C, so that the answer so far can be returned. Compiling is not charged.
    """

    def __init__(self, time_limit: float, options: Mapping[str, Any]) -> None:
        if unknown := options_and_settings(options)[1]:
            raise TypeError(f"unexpected keyword {min(unknown)!r}")
        checked = Options(time_limit=time_limit, **{name: options[name] for name in _OPTIONS if name in options})
        if options.get("method", "p-median") != "p-median":
            find_method(options["method"])
        warm_up(checked.progress)
        self.interrupted = False
        self._options = dict(options)
        self._listener: Callable[[Progress], None] | None = checked.progress
        self._remarks: set[str] = set()
        self._deadline = Deadline(float(time_limit))

    def __enter__(self) -> None:
        pass

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> bool:
        if isinstance(error, KeyboardInterrupt):
            self._interrupt()
        return isinstance(error, KeyboardInterrupt)

    @property
    def elapsed(self) -> float:
        return self._deadline.elapsed

    @property
    def remaining(self) -> float:
        return self._deadline.remaining

    @property
    def spent(self) -> bool:
        return self._deadline.passed

    def prepare(self, source: Loaded) -> Part | Result:
        """The source after stages 1-3 or, if the time is up before they end, the result that says so."""
        if not isinstance(source, Plant):
            return source
        preparation, _ = prepare_within(source, self.remaining)
        return preparation or unprepared(source, method_name(self._options.get("method", "auto")), self.elapsed)

    def solve(
        self,
        source: Loaded,
        seconds: float,
        *,
        start: Design | Sequence[Design] | None = None,
        heard: bool = True,
        autosave: Autosave | None = None,
    ) -> Result:
        """One search of at most `seconds`. Its progress goes to the listener only if it is to be `heard`."""
        began = self.elapsed

        def listen(progress: Progress) -> None:
            if heard:
                self._tell(Progress(began + progress.seconds, progress.cost, progress.bound, progress.remark))

        options = self._options | {"progress": listen, "time_limit": self._allow(seconds), "start": start}
        return self._so_far(lambda: solve(source, autosave=autosave, **options))

    def staff(self, problem: Problem, cells: tuple[tuple[str, ...], ...], seconds: float) -> Result:
        """The cells with the fewest stations that are found for them in `seconds`."""
        options = {"time_limit": self._allow(seconds), "seed": self._options.get("seed", 0)}
        return self._so_far(lambda: evaluate(problem, Design(cells), **options))

    def remark(self, text: str) -> None:
        self._tell(Progress(self.elapsed, None, None, text))

    def _allow(self, seconds: float) -> float:
        return max(_AN_INSTANT, min(seconds, self.remaining))

    def _so_far(self, search: Callable[[], Result]) -> Result:
        try:
            return search()
        except Interrupted as interrupt:
            self._interrupt()
            return interrupt.result

    def _interrupt(self) -> None:
        self.interrupted = True
        self._deadline.stop()

    def _tell(self, progress: Progress) -> None:
        """Each remark is passed on once, though every search may make it."""
        if self._listener and progress.remark not in self._remarks:
            self._listener(progress)
        if progress.remark:
            self._remarks.add(progress.remark)
