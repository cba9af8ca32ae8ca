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
from .planning import KEYS, PARAMETER, check_count, check_keys, plan
from .runs import Run, RunOptions
from .sources import find_sources

_OWN_KEYS = ("sources", "out", "grid", "jobs", "scheduler", "plots")
_PLOT_FORMATS = ("png", "svg", "pdf", "none")

Grid = dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class Study:
    """The runs, where they are made, and where their results go. `plots` is the format of the plots, or "none"."""

    runs: list[Run]
    out: Path
    jobs: int
    scheduler: str | None
    plots: str
    text: str | None  # of its file


def read_study(source: str | PathLike[str] | Mapping[str, Any] | None, overrides: Mapping[str, Any]) -> Study:
    """Paths in a file start from its folder. Keys in `overrides` win, and their `sources` and `out` start from here."""
    if source is None or isinstance(source, Mapping):
        keys, text, folder, place = dict(source or {}), None, Path(), "study"
    else:
        text, folder, place = read_text(source), Path(source).parent, str(source)
        keys = _parse_toml(text, place)
    if isinstance(varied := overrides.get("grid"), Mapping):
        keys = {key: value for key, value in keys.items() if key not in varied}
    keys |= overrides
    grids = _check_shape(keys, place)
    if "grid" not in overrides:
        grids = [{key: grid[key] for key in grid if key.partition(".")[0] not in overrides} for grid in grids]
    out = (Path() if "out" in overrides else folder) / expanduser(keys.get("out", "results"))  # noqa: PTH111
    jobs = parse_count(keys.get("jobs", 1), "jobs", least=1)
    fixed = {key: value for key, value in keys.items() if key in KEYS}
    if isinstance(keys.get("grid"), list):
        grids, fixed = _aligned(grids, fixed)
    runs: list[Run] = []
    for grid in grids:
        entries = grid.pop("sources", keys.get("sources", []))
        runs += plan(find_sources(entries, Path() if "sources" in overrides else folder, out), fixed, grid, folder)
        check_count(len(runs))
    if len(grids) > 1:  # they may overlap
        runs = list({(run.fingerprint, str(run)): run for run in runs}.values())
    return Study(
        runs=runs, out=out, jobs=jobs, scheduler=keys.get("scheduler"), plots=keys.get("plots", "png"), text=text
    )


def _aligned(grids: list[Grid], fixed: dict[str, Any]) -> tuple[list[Grid], dict[str, Any]]:
    """Several grids make one table, so each gets all their keys. One that it lacks has the fixed or usual value."""
    varied = dict.fromkeys(key for grid in grids for key in grid if key != "sources")
    usual = {key: [fixed.get(key, getattr(RunOptions, key, None))] for key in varied}
    return [usual | grid for grid in grids], {key: value for key, value in fixed.items() if key not in varied}


def _parse_toml(text: str, place: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        remedy = "Put text in quotes, lists in square brackets, and / rather than \\ in paths."
        raise InputError(Fault(place, f"it is not valid TOML: {error}", remedy)) from None


def _check_shape(keys: dict[str, Any], place: str) -> list[Grid]:
    """Refuse unknown keys, and values of the wrong kind for the study's own. Returns the grids."""
    given, grids = keys.get("grid", {}), []
    with Faults() as faults:
        with faults.gather():
            check_keys(keys, (*_OWN_KEYS, *KEYS), place)
        for grid in (given or [{}]) if isinstance(given, list) else [given]:
            with faults.gather():
                grids.append(_checked_grid(grid, f"{place}, grid", ["sources"] if isinstance(given, list) else []))
        if not isinstance(out := keys.get("out", "results"), str | PathLike) or not _is_path(out):
            faults.add(f"{place}, out", f"{quote(out)} is not a path", 'Name a folder, as in out = "results".')
        if not isinstance(address := keys.get("scheduler"), str | None):
            faults.add(f"{place}, scheduler", f"{quote(address)} is not an address", 'Write "tcp://HOST:PORT".')
        if (plots := keys.get("plots", "png")) not in _PLOT_FORMATS:
            faults.add(f"{place}, plots", f"{quote(plots)} is not a format", f"Choose from {', '.join(_PLOT_FORMATS)}.")
    return grids


def _checked_grid(grid: object, place: str, own: list[str]) -> Grid:
    """The grid, with a key for each parameter that it varies by name."""
    if not isinstance(grid, Mapping):
        raise InputError(Fault(place, "it is not a table", "Write [grid], and below it lines such as seed = [1, 2]."))
    with Faults() as faults:
        for key in grid:
            if key in _OWN_KEYS and key not in own:
                faults.add(place, f"{key} cannot be varied", "Move it above the line [grid].")
        with faults.gather():
            check_keys((key for key in grid if key not in _OWN_KEYS), KEYS, place)
    flat: Grid = {}
    for key, values in grid.items():
        by_name = key == "parameters" and isinstance(values, Mapping)
        flat |= {f"{PARAMETER}{name}": each for name, each in values.items()} if by_name else {key: values}
    return flat


def _is_path(name: str | PathLike[str]) -> bool:
    try:
        return bool(name) and b"\0" not in fsencode(name)
    except UnicodeError:  # this system cannot spell it
        return False
