"""One run of a study: what is asked, and what came of it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ...instances.model.design import Saved
from ...instances.model.plant import Plant
from ...instances.model.problem import Problem
from .fingerprints import chosen_fields, fingerprint

CRASHED, OVERRUN, OUT_OF_MEMORY = "crashed", "overrun", "out-of-memory"
REFUSED, FALSE_CLAIM = "refused", "false-claim"
FAILURES = (CRASHED, OVERRUN, OUT_OF_MEMORY, REFUSED, FALSE_CLAIM)


@dataclass(frozen=True)
class Instance:
    """A source, read with its settings."""

    name: str
    content: Problem | Plant
    settings: dict[str, Any] = field(default_factory=dict)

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
    """A method, and what the tables call it."""

    name: str
    method: str | Callable[..., None]

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint((self.name, self.method))


@dataclass(frozen=True, kw_only=True)
class Options:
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


@dataclass(frozen=True)
class Run:
    """An instance to solve in one way. `keys` are the values that tell its row from the others."""

    instance: Instance
    options: Options
    keys: dict[str, Any]

    @cached_property
    def fingerprint(self) -> str:
        """Equal for runs of which only one need be made."""
        options = [part for part in chosen_fields(self.options) if part[0] != "method"]
        return fingerprint((self.instance.name, self.instance.fingerprint, self.options.method.fingerprint, options))

    def __str__(self) -> str:
        return " ".join([self.instance.name, *(f"{key}={value}" for key, value in self.keys.items())])


@dataclass(frozen=True, kw_only=True)
class Record:
    """What came of a run. Its status is that of the result, or one of `FAILURES`. `design` is the design file."""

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
    design: dict[str, Any] | None = None

    @property
    def failed(self) -> bool:
        return self.status in FAILURES
