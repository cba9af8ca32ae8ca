"""One run of a study: what is asked, and what came of it."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

from ...instances.model.design import Saved
from ...instances.model.plant import Plant
from ...instances.model.problem import Problem
from .fingerprints import chosen_fields, fingerprint

CRASHED, OVERRUN, OUT_OF_MEMORY = "crashed", "overrun", "out-of-memory"
REFUSED, FALSE_CLAIM = "refused", "false-claim"
FAILURES = (CRASHED, OVERRUN, OUT_OF_MEMORY, REFUSED, FALSE_CLAIM)

TABLE_FILES = tuple(f"{name}.{suffix}" for name in ("results", "summary") for suffix in ("csv", "md", "tex"))


@dataclass(frozen=True)
class Instance:
    """A source, read with its settings."""

    name: str
    content: Problem | Plant
    settings: dict[str, Any] = field(default_factory=dict)
    labels: dict[str, Any] = field(default_factory=dict)  # its class, and the generator's knobs

    @cached_property
    def fingerprint(self) -> str:
        """Equal for instances that have the same optimum because they say the same."""
        return fingerprint([part for part in chosen_fields(self.content) if part[0] != "name"])

    @property
    def warnings(self) -> list[str]:
        """What was assumed in reading it."""
        return [f"{self.name}: {text}" for text in self.content.warnings]


@dataclass(frozen=True)
class NamedMethod:
    """A method, or a user's cut or pricer, and what the tables call it."""

    name: str
    method: str | Callable[..., None]

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint((self.name, self.method))


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    """The options of `solve`, and the limits past which its process is ended."""

    method: NamedMethod = NamedMethod("auto", "auto")
    engine: str = "auto"
    time_limit: float = 600.0
    gap: float = 0.0
    threads: int = 1
    seed: int = 0
    start: Saved | None = None
    memory_limit: float | None = None  # in GB
    grace: float = 10.0  # seconds past the time limit
    without: tuple[str, ...] = ()
    parameters: tuple[tuple[str, float], ...] = ()
    cuts: tuple[NamedMethod, ...] = ()
    pricers: tuple[NamedMethod, ...] = ()
    log_cuts: bool = False

    @property
    def functions(self) -> list[NamedMethod]:
        return [self.method, *self.cuts, *self.pricers]

    @property
    def shown(self) -> dict[str, Any]:
        """As a record holds them."""
        return {name: value for name, value in vars(self).items() if name != "start"} | {
            "method": self.method.name,
            "parameters": dict(self.parameters),
            "cuts": [cut.name for cut in self.cuts],
            "pricers": [pricer.name for pricer in self.pricers],
        }


@dataclass(frozen=True)
class ListedRun:
    """All that the tables need to know of a run, apart from its record. `instance` is a fingerprint."""

    fingerprint: str
    source: str
    instance: str
    keys: dict[str, Any]
    facts: dict[str, Any]  # further columns, which are known before the run is made

    def __str__(self) -> str:
        return " ".join(
            [self.source, *(f"{key}={value}" for key, value in self.keys.items() if value not in ("", None))]
        )


@dataclass(frozen=True)
class Run:
    """An instance to solve in one way. `keys` are the values that tell its row from the others."""

    instance: Instance
    options: RunOptions
    keys: dict[str, Any]

    @cached_property
    def fingerprint(self) -> str:
        """Equal for runs of which only one need be made."""
        options = [part for part in chosen_fields(self.options) if part[0] != "method"]
        return fingerprint((self.instance.name, self.instance.fingerprint, self.options.method.fingerprint, options))

    @cached_property
    def listed(self) -> ListedRun:
        instance, options = self.instance, self.options
        facts = {
            "class": instance.name,
            **instance.labels,
            "time_limit": options.time_limit if options.time_limit < math.inf else None,
            "gap_limit": options.gap,
            **({"without": ",".join(options.without)} if options.without else {}),
            **({"parameters": spell_parameters(options.parameters)} if options.parameters else {}),
        }
        facts = {name: value for name, value in facts.items() if name not in self.keys}
        return ListedRun(self.fingerprint, instance.name, instance.fingerprint, self.keys, facts)

    def __str__(self) -> str:
        return str(self.listed)


AnyRun = TypeVar("AnyRun", Run, ListedRun)


def listed(run: Run | ListedRun) -> ListedRun:
    return run.listed if isinstance(run, Run) else run


def spell_parameters(parameters: Iterable[tuple[str, float]]) -> str:
    return ",".join(f"{name}={value:.12g}" for name, value in parameters)


@dataclass(frozen=True, kw_only=True)
class Record:
    """What came of a run. Its status is that of the result, or one of `FAILURES`.

    `design` is the design file. `problems` has the fingerprint of each problem that was solved, and for a plant
    `problem_files` has their text.
    """

    status: str
    cost: float | None = None
    bound: float | None = None
    gap: float | None = None
    seconds: float | None = None
    first_design_seconds: float | None = None
    peak_memory_mb: float | None = None
    engine: str | None = None
    message: str | None = None
    log: str | None = None
    statistics: dict[str, float | str] = field(default_factory=dict)
    metrics: dict[str, float] = field(default_factory=dict)
    environment: dict[str, Any] = field(default_factory=dict)
    root_bound: float | None = None
    master_seconds: float | None = None
    pricing_seconds: float | None = None
    subproblem_seconds: float | None = None
    heuristic_seconds: float | None = None
    cuts_by_family: dict[str, int] = field(default_factory=dict)
    rests_on: dict[str, list[str]] = field(default_factory=dict)
    history: list[dict[str, float | None]] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    problem_files: list[str] = field(default_factory=list)
    design: dict[str, Any] | None = None

    def slim(self) -> "Record":
        """Without what is too large to hold for all the runs of a study."""
        return replace(self, history=[], problem_files=[], design=None)

    @property
    def failed(self) -> bool:
        return self.status in FAILURES
