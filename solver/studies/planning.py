"""From sources, fixed values and a grid to the list of runs. Whatever is wrong with them is refused here."""

import itertools
import json
import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import fields
from os import PathLike
from pathlib import Path
from typing import Any

from ...instances import Design, read_design
from ...instances.errors import Fault, Faults, InputError, did_you_mean, quote
from ...instances.model.design import Saved
from ...instances.model.numbers import parse_count, parse_number
from ...instances.model.settings import SETTING_NAMES, parse_settings
from ..solving.extensions import find_extension, listed
from ..solving.methods import find_method, is_script, method_name, method_names
from ..solving.options import Options, parse_parameters, parse_without
from .execution.tasks import check_portable
from .runs import Instance, NamedMethod, Run, RunOptions, spell_parameters
from .sources import Origin, as_list, load

OPTION_NAMES = tuple(field.name for field in fields(RunOptions))
KEYS = (*OPTION_NAMES, *SETTING_NAMES, "columns")
MAX_RUNS = 100_000
PARAMETER = "parameters."  # before a parameter's name, it makes a key of the grid

_LISTS = ("together", "apart", "without", "parameters", "cuts", "pricers")  # whose one value may be a list

Choice = tuple[Any, Any]  # a value as the tables show it, and as a run uses it


def plan(sources: Mapping[str, Origin], fixed: Mapping[str, Any], grid: Mapping[str, Any], folder: Path) -> list[Run]:
    """A run for each source and each combination of the grid's values. Paths among the values start from `folder`."""
    axes = _axes(fixed, grid, folder)
    check_count(len(sources) * math.prod(map(len, axes.values())))
    points = [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]
    shown = [*grid, *(["method"] if "method" not in grid else [])]
    runs: list[Run] = []
    with Faults() as faults:
        for name, origin in sources.items():
            with faults.gather():
                runs += _runs_of(name, origin, points, shown)
    return runs


def check_count(runs: int) -> None:
    if runs > MAX_RUNS:
        raise InputError(Fault("grid", f"it makes {runs:,} runs, over the limit of {MAX_RUNS:,}", "Divide the study."))


def check_keys(keys: Iterable[object], known: Collection[str], place: str) -> None:
    with Faults() as faults:
        for key in keys:
            if key not in known:
                remedy = did_you_mean(key, known, f"The keys are {', '.join(known)}.")
                faults.add(place, f"there is no key {quote(key)}", remedy)


def plain(value: Any) -> Any:
    """A value of a key as a table or JSON can hold it."""
    if hasattr(value, "item") and not isinstance(value, Iterable):  # a numpy scalar
        return value.item()
    if isinstance(value, list | tuple | Mapping):
        return json.dumps(value, ensure_ascii=False, default=str)
    return value if value is None or isinstance(value, str | int | float) else str(value)


def _runs_of(name: str, origin: Origin, points: list[dict[str, Choice]], shown: list[str]) -> list[Run]:
    instances: dict[str, Instance] = {}
    runs = []
    for point in points:
        settings = {key: value for key, (_, value) in point.items() if not _is_option(key)}
        options = {key: value for key, (_, value) in point.items() if key in OPTION_NAMES and value is not None}
        options["parameters"] = _parameters(point)
        if (spelling := repr(settings)) not in instances:
            instances[spelling] = load(name, origin, settings)
        runs.append(Run(instances[spelling], RunOptions(**options), {key: point[key][0] for key in shown}))
    return runs


def _is_option(key: str) -> bool:
    return key in OPTION_NAMES or key.startswith(PARAMETER)


def _parameters(point: dict[str, Choice]) -> tuple[tuple[str, float], ...]:
    """Those of the key `parameters`, and over them those that the grid varies one by one."""
    chosen = (point[key][1] for key in sorted(point) if key == "parameters" or key.startswith(PARAMETER))
    return tuple(sorted(dict(pair for pairs in chosen for pair in pairs).items()))


def _axes(fixed: Mapping[str, Any], grid: Mapping[str, Any], folder: Path) -> dict[str, list[Choice]]:
    """The checked values of each key: one if it is fixed."""
    axes: dict[str, list[Choice]] = {}
    with Faults() as faults:
        for key, values in grid.items():
            if key in fixed:
                faults.add(key, "it is both fixed and in the grid", "Keep one of the two.")
            with faults.gather():
                axes[key] = _axis(key, values, folder)
        for key, value in ({"method": "auto"} | dict(fixed)).items():
            if key in grid:
                continue
            if isinstance(value, list) and key not in _LISTS:
                faults.add(key, "a fixed value cannot be a list", "Move it to the grid to vary it.")
                continue
            with faults.gather():
                axes[key] = [_choice(key, value, folder)]
    return axes


def _axis(key: str, values: Any, folder: Path) -> list[Choice]:
    named = key == "method" and isinstance(values, Mapping)
    choices: list[Choice] = []
    with Faults() as faults:
        for value in [NamedMethod(str(name), how) for name, how in values.items()] if named else as_list(values):
            with faults.gather():
                choices.append(_choice(key, value, folder))
    if not choices:
        raise InputError(Fault(key, "it has no values", "List at least one."))
    seen = set()
    for shown, _ in choices:
        if shown in seen:
            remedy = "Name each once. Methods can be given as a dictionary, from name to function."
            raise InputError(Fault(key, f"{quote(shown)} is listed twice", remedy if key == "method" else "Keep one."))
        seen.add(shown)
    return choices


def _choice(key: str, value: Any, folder: Path) -> Choice:
    if key == "method":
        method = _method(value, folder)
        return method.name, method
    if key == "start":
        return "a design" if isinstance(value, Design) else plain(value), _start(value, folder)
    if key == "without":
        parts = parse_without(value)
        return ",".join(parts), parts
    if key == "parameters":
        pairs = tuple(parse_parameters(value).items())
        return spell_parameters(pairs), pairs
    if key.startswith(PARAMETER):
        return plain(value), tuple(parse_parameters({} if value is None else {key[len(PARAMETER) :]: value}).items())
    if key in ("cuts", "pricers"):
        functions = tuple(_extension(each, key, folder) for each in listed(value))
        return ",".join(function.name for function in functions), functions
    if key in OPTION_NAMES:
        return plain(value), None if value is None else _option(key, value)
    if key in SETTING_NAMES:
        parse_settings({key: value})
    return plain(value), value


def _option(key: str, value: Any) -> Any:
    """The value in the type of the option's default, so that 60 and 60.0 are the same run."""
    if key in ("memory_limit", "grace"):
        return float(parse_number(value, key, positive=True))
    kind = type(getattr(RunOptions, key))
    if isinstance(value, str) and kind in (int, float):  # a number in quotes, as settings allow
        value = parse_count(value, key) if kind is int else float(parse_number(value, key))
    given: dict[str, Any] = {key: value}
    Options(**given)
    return kind(value)


def _method(value: Any, folder: Path) -> NamedMethod:
    name, method = (value.name, value.method) if isinstance(value, NamedMethod) else (method_name(value), value)
    if isinstance(method, str) and ".py:" in method:
        method = find_method(str(folder / method))  # loaded here, since a worker may not have the file
    elif method == "cpsat" or method not in method_names():
        find_method(method)
    check_portable(named := NamedMethod(name, method), "method")
    return named


def _extension(value: Any, key: str, folder: Path) -> NamedMethod:
    function = find_extension(str(folder / value) if isinstance(value, str) and is_script(value) else value, key)
    check_portable(named := NamedMethod(method_name(value), function), key)
    return named


def _start(value: object, folder: Path) -> Saved | None:
    if isinstance(value, str | PathLike):
        return read_design(folder / value) if value else None
    if value is None or isinstance(value, Design):
        return value
    raise InputError(Fault("start", f"{quote(value)} is not a design", "Give the path of a design file."))
