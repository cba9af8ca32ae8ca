"""The options of a search, checked before any work is done."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from ...decomposition.model.ledger import Progress
from ...decomposition.parameters import chosen_parameters, switched_off
from ...decomposition.runtime.cores import usable_cores
from ...instances.errors import Fault, Faults, InputError, quote
from ...instances.model.numbers import parse_number
from .extensions import Extensions, find_extension, listed

ENGINES = ("auto", "gurobi", "scip")
MAX_THREADS = 1024
MAX_SEED = 2**31 - 1

Without = str | Iterable[str] | None
ParameterValues = Mapping[str, float] | str | Iterable[str] | None


@dataclass(frozen=True, kw_only=True)
class Options:
    """How to search. Raises `InputError` with every option that is out of range."""

    time_limit: float = 600
    engine: str = "auto"
    gap: float = 0
    threads: int | None = None
    seed: int = 0
    progress: Callable[[Progress], None] | None = None
    without: Without = None
    parameters: ParameterValues = None
    cuts: Extensions = None
    pricers: Extensions = None
    log_cuts: bool = False

    def __post_init__(self) -> None:
        experiment: dict[str, Any] = {"log_cuts": self.log_cuts}
        vars(self)["_experiment"] = experiment
        with Faults() as faults:
            for fault in self._faults():
                faults.add(fault.place, fault.cause, fault.remedy)
            with faults.gather():
                experiment["without"] = parse_without(self.without)
            with faults.gather():
                experiment["parameters"] = parse_parameters(self.parameters)
            for kind in ("cuts", "pricers"):
                with faults.gather():
                    experiment[kind] = [find_extension(each, kind) for each in listed(getattr(self, kind))]

    @property
    def experiment(self) -> dict[str, Any]:
        """The last five options, as a search takes them."""
        return vars(self)["_experiment"]

    @property
    def of_search(self) -> dict[str, Any]:
        """What every search for designs takes."""
        return {"engine": self.engine, "threads": self.thread_count, "seed": int(self.seed), "gap": float(self.gap)}

    @property
    def thread_count(self) -> int:
        return int(self.threads or min(2, usable_cores()))

    def _faults(self) -> Iterator[Fault]:
        if not (_within(self.time_limit, Real, 0, math.inf) and self.time_limit > 0):
            yield Fault("time_limit", f"{self.time_limit!r} is not a time above zero", "Give seconds, such as 60.")
        if self.engine not in ENGINES:
            yield Fault("engine", f'there is no engine "{self.engine}"', f"Choose from {', '.join(ENGINES)}.")
        if not _within(self.gap, Real, 0, 1):
            yield Fault("gap", f"{self.gap!r} is not a fraction from 0 to 1", "For 1%, give 0.01.")
        if self.threads is not None and not _within(self.threads, Integral, 1, MAX_THREADS):
            yield Fault("threads", f"{self.threads!r} is not a count from 1 to {MAX_THREADS}", "Give 1 or 2, say.")
        if not _within(self.seed, Integral, 0, MAX_SEED):
            yield Fault("seed", f"{self.seed!r} is not a whole number from 0 to {MAX_SEED}", "Give 0 or 1, say.")
        if self.progress is not None and not callable(self.progress):
            yield Fault("progress", f"{self.progress!r} is not a function", "Give one, such as print.")
        if not isinstance(self.log_cuts, bool):
            yield Fault("log_cuts", f"{self.log_cuts!r} is not true or false", "Give one of the two.")


def parse_without(parts: object) -> tuple[str, ...]:
    """The parts in a list, or between commas, in the order of the alphabet."""
    names = sorted(set(_words(parts)))
    switched_off(names)
    return tuple(names)


def parse_parameters(given: object) -> dict[str, float]:
    """A mapping, or NAME=VALUE in a list or between commas."""
    pairs = given.items() if isinstance(given, Mapping) else [word.partition("=")[::2] for word in _words(given)]
    values: dict[str, float] = {}
    for name, value in sorted((str(name).strip(), str(value).strip()) for name, value in pairs):
        if not value or name in values:
            cause = f"{quote(name)} is given twice" if value else f"{quote(name)} has no value"
            raise InputError(Fault("parameters", cause, "Write each once, as NAME=VALUE."))
        values[name] = float(parse_number(value, f"parameter {name}"))
    chosen_parameters(values)
    return values


def _words(given: object) -> list[str]:
    return [word.strip() for each in listed(given) for word in str(each).split(",") if word.strip()]


def _within(value: object, kind: type, least: float, most: float) -> bool:
    return (
        isinstance(value, Real)
        and isinstance(value, kind)
        and not isinstance(value, bool)
        and (value <= most and not value < least)
    )
