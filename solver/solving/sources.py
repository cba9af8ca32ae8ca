"""What `solve` and `evaluate` take as a source, and the parts of it that are solved on their own."""

from collections.abc import Sequence
from os import PathLike
from typing import Any

from ...instances.errors import Fault, InputError
from ...instances.model.plant import Plant
from ...instances.model.problem import Problem
from ...instances.reading import read
from ..stages.pipeline import prepare
from ..stages.preparation import Preparation

Part = Problem | Preparation
Loaded = Problem | Plant | Preparation
Source = Loaded | str | PathLike[str]


def load(source: Source, settings: dict[str, Any]) -> Loaded:
    """The source, read if it is a name or a path, with the settings applied."""
    if isinstance(source, Preparation):
        return read(source.plant, **settings) if settings else source
    if isinstance(source, str | PathLike | Problem | Plant):
        return read(source, **settings)
    cause = f"a {type(source).__name__} is not a plant or a problem"
    raise InputError(Fault("source", cause, "Give a path, what `read` returns, or `Plant.from_frames(...)`."))


def prepared(source: Loaded) -> Part:
    return prepare(source) if isinstance(source, Plant) else source


def parts_of(whole: Part) -> Sequence[Part]:
    """What is solved on its own: each campaign, or else the whole."""
    return whole.campaigns if isinstance(whole, Preparation) and whole.campaigns else (whole,)


def problem_of(part: Part) -> Problem:
    return part if isinstance(part, Problem) else part.problem
