"""A study file, or the same keys from Python."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike, fsencode
from os.path import expanduser
from pathlib import Path
from typing import Any

from ...instances.errors import Fault, Faults, InputError, quote
from ...instances.model.numbers import parse_count
from ...instances.text import read_text
from .planning import KEYS, check_keys, plan
from .runs import Run
from .sources import find_sources

_OWN_KEYS = ("sources", "out", "grid", "jobs", "scheduler", "plots")
_PLOT_FORMATS = ("png", "svg", "pdf", "none")


@dataclass(frozen=True, kw_only=True)
class Study:
    """The runs, where they are made, and where their results go. `plots` is the format of the plots, or "none"."""

    runs: list[Run]
    out: Path
    jobs: int
    scheduler: str | None
    plots: str


def read_study(source: str | PathLike[str] | Mapping[str, Any] | None, overrides: Mapping[str, Any]) -> Study:
    """Paths in a file start from its folder. Keys in `overrides` win, and their `sources` and `out` start from here."""
    if source is None or isinstance(source, Mapping):
        keys, folder, place = dict(source or {}), Path(), "study"
    else:
        keys, folder, place = _read_toml(source), Path(source).parent, str(source)
    if isinstance(varied := overrides.get("grid"), Mapping):
        keys = {key: value for key, value in keys.items() if key not in varied}
    keys |= overrides
    grid = _check_shape(keys, place)
    grid = {key: values for key, values in grid.items() if key not in overrides or "grid" in overrides}
    out = (Path() if "out" in overrides else folder) / expanduser(keys.get("out", "results"))  # noqa: PTH111
    jobs = parse_count(keys.get("jobs", 1), "jobs", least=1)
    sources = find_sources(keys.get("sources", []), Path() if "sources" in overrides else folder, out)
    fixed = {key: value for key, value in keys.items() if key in KEYS}
    runs = plan(sources, fixed, grid, folder)
    return Study(runs=runs, out=out, jobs=jobs, scheduler=keys.get("scheduler"), plots=keys.get("plots", "png"))


def _read_toml(path: str | PathLike[str]) -> dict[str, Any]:
    text = read_text(path)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        remedy = "Put text in quotes, lists in square brackets, and / rather than \\ in paths."
        raise InputError(Fault(str(path), f"it is not valid TOML: {error}", remedy)) from None


def _check_shape(keys: dict[str, Any], place: str) -> Mapping[str, Any]:
    """Refuse unknown keys, and values of the wrong kind for the study's own. Returns the grid."""
    grid = keys.get("grid", {})
    with Faults() as faults:
        with faults.gather():
            check_keys(keys, (*_OWN_KEYS, *KEYS), place)
        if isinstance(grid, Mapping):
            for key in grid.keys() & _OWN_KEYS:
                faults.add(f"{place}, grid", f"{key} cannot be varied", "Move it above the line [grid].")
            with faults.gather():
                check_keys((key for key in grid if key not in _OWN_KEYS), KEYS, f"{place}, grid")
        else:
            faults.add(f"{place}, grid", "it is not a table", "Write [grid], and below it lines such as seed = [1, 2].")
        if not isinstance(out := keys.get("out", "results"), str | PathLike) or not _is_path(out):
            faults.add(f"{place}, out", f"{quote(out)} is not a path", 'Name a folder, as in out = "results".')
        if not isinstance(address := keys.get("scheduler"), str | None):
            faults.add(f"{place}, scheduler", f"{quote(address)} is not an address", 'Write "tcp://HOST:PORT".')
        if (plots := keys.get("plots", "png")) not in _PLOT_FORMATS:
            faults.add(f"{place}, plots", f"{quote(plots)} is not a format", f"Choose from {', '.join(_PLOT_FORMATS)}.")
    return grid


def _is_path(name: str | PathLike[str]) -> bool:
    try:
        return bool(name) and b"\0" not in fsencode(name)
    except UnicodeError:  # this system cannot spell it
        return False
