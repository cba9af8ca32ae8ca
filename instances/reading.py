"""From a source to a problem or a plant, with the user's settings on top."""

import codecs
import os
import re
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from .errors import Fault, Faults, InputError, closest, did_you_mean, quote, within
from .examples import EXAMPLES, example_path
from .formats.design_file import parse_design
from .formats.job_shops import is_job_shop, parse_job_shop
from .formats.lines import parse_alb, parse_in2
from .formats.matrices import parse_grouping, parse_matrix
from .formats.problem_file import parse_problem
from .formats.rows import rows
from .model.design import Saved
from .model.groups import parse_groups
from .model.plant import Plant
from .model.problem import Problem
from .model.settings import FLOOR_SETTINGS, Settings, parse_settings
from .model.validation import chosen_limits
from .text import read_text

_PROBLEM_PARSERS = {".json": parse_problem, ".alb": parse_alb, ".in2": parse_in2}
_MATRIX, _JOB_SHOP, _TABLE = "matrix", "job shop", "table"
_PLANT_PARSERS = {_MATRIX: parse_matrix, _JOB_SHOP: parse_job_shop}
_FIRST_LINES = {  # a table's title may be a date or a ruled line, or be in brackets
    ".json": r'\{.*|\[\s*([{\["].*)?',
    ".alb": r"<.*",
    ".in2": r"\d+",
    _MATRIX: r"(?!\d+-\d+-\d|---)[\d\s,;-]*",
}
_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xltx", ".xltm", ".xls", ".xlsb", ".ods")
_EXPORT_SUFFIXES = (".numbers", ".htm", ".mht", ".mhtml")
_PLANT_SETTINGS = ("horizon", "transport", "cycles", "time_unit", "setups", "max_load", "currency", "routing")
_ONLY_FOR_PLANTS = ("this setting is for a plant's tables, and the source has none", "Leave it out.")


def read(source: str | PathLike[str] | Problem | Plant, **settings: Any) -> Problem | Plant:
    """Read a plant (workbook, folder or CSV), a problem file, a line, a matrix, a job shop or a bundled example.

    Each keyword is a setting, and wins over the file: `read("rack", max_cell_size=7)`.
    """
    if isinstance(source, Problem | Plant):
        return with_settings(source, **settings)
    columns = settings.pop("columns", None)
    path = locate(source)
    kind, text = _open(path)
    if kind == _TABLE:
        from .tables import durations_among, read_plant

        unit = parse_settings(settings | dict.fromkeys(durations_among(settings))).time_unit
        return _plant_with(read_plant(path, time_unit=unit, columns=columns, flags=settings), settings)
    chosen = parse_settings(settings)
    with within(str(source)):
        if columns:
            raise InputError(Fault("columns", *_ONLY_FOR_PLANTS))
        if kind in _PLANT_PARSERS:
            return _plant_with(_PLANT_PARSERS[kind](text, _name(path)), settings)
        return _problem_with({"name": _name(path)} | _PROBLEM_PARSERS[kind](text), chosen)


def with_settings(source: Problem | Plant, **settings: Any) -> Problem | Plant:
    """A copy with other settings. Limits that were left out are derived again; groups add to those that it has."""
    if isinstance(source, Plant):
        return _plant_with(source, settings)
    chosen = parse_settings(settings)
    if not chosen.given():
        return source
    return _problem_with(source.as_given(), chosen)


def read_design(path: str | PathLike[str]) -> Saved:
    """Read a design file, a workbook or folder with the tables `cells` and `stations`, or a matrix's grouping.

    A plant that was split gives a tuple, with a design for each campaign.
    """
    path = _existing(path, {})
    kind, text = _open(path)
    if kind == _TABLE:
        from .tables import read_design_tables

        return read_design_tables(path)
    with within(str(path)):
        if kind == ".alb":  # which is also how a report starts
            raise InputError(Fault("", "it holds no design to read", "Give a design file (.json) or a workbook."))
        return parse_design(text) if kind == ".json" else parse_grouping(text)


def locate(source: str | PathLike[str]) -> Path:
    """The file or folder that a source names. One of the user's own wins over a bundled example of the same name."""
    if isinstance(source, str) and source in EXAMPLES and not Path(source).exists():
        return example_path(source)
    return _existing(source, EXAMPLES)


def _existing(source: object, bundled: Mapping[str, str]) -> Path:
    if not isinstance(source, str | PathLike) or source == "":
        raise InputError(Fault("source", f"{quote(source)} is not a path", "Give the name of a file or a folder."))
    path = Path(os.path.expanduser(source))  # noqa: PTH111 (pathlib raises on an unknown user)
    try:
        path.stat()
    except (FileNotFoundError, NotADirectoryError, ValueError):
        raise InputError(Fault(str(source), "there is no such file or folder", _likely_source(path, bundled))) from None
    except OSError as error:
        raise InputError(Fault(str(source), f"it cannot be read ({error.strerror})", "Check the name.")) from None
    return path


def _likely_source(path: Path, bundled: Mapping[str, str]) -> str:
    try:
        neighbours = [entry.name for entry in path.parent.iterdir()]
    except (OSError, ValueError):
        neighbours = []
    if match := closest(path.name, neighbours):
        return f'Did you mean "{path.parent / match}"?'
    otherwise = f"Check the name, or use an example: {', '.join(bundled)}." if bundled else "Check the name."
    return did_you_mean(path.stem, bundled, otherwise)


def _open(path: Path) -> tuple[str, str]:
    """The kind of a source, and its text unless it holds tables. Where the suffix does not tell, the start does."""
    suffix = path.suffix.lower()
    if path.is_dir() or (
        suffix in _TABLE_SUFFIXES + _EXPORT_SUFFIXES and path.is_file() and not _has_only_integers(path)
    ):
        return _TABLE, ""
    text = read_text(path)
    if suffix in _PROBLEM_PARSERS:
        return suffix, text
    if is_job_shop(text):
        return _JOB_SHOP, text
    first = next((row.text[:1000] for row in rows(text)), "")
    for kind, pattern in _FIRST_LINES.items():
        if re.fullmatch(pattern, first):
            return kind, text
    if not path.is_file():  # a pipe gives its text only once
        raise InputError(Fault(str(path), "tables cannot be read from a pipe", "Save them to a file, and give that."))
    return _TABLE, ""


def _has_only_integers(path: Path) -> bool:
    """Whether a CSV file starts like a matrix: a plant's table has words in its header."""
    try:
        with path.open("rb") as file:
            start = file.read(4096).removeprefix(codecs.BOM_UTF8)
    except OSError:
        return False
    return re.fullmatch(rb"\s*\d[\d\s,;]*", start) is not None


def _name(path: Path) -> str:
    """A file's name as text that can be written anywhere, whatever bytes it has."""
    return path.stem.encode(errors="replace").decode().strip() or "problem"


def _plant_with(plant: Plant, settings: dict[str, Any]) -> Plant:
    from .tables import durations_among, in_unit

    durations, unit = durations_among(settings), plant.settings.time_unit
    asked = parse_settings(settings | dict.fromkeys(durations)).time_unit
    if unit and asked and asked != unit:
        cause = f"the plant's times are already in {unit}"
        raise InputError(Fault("time_unit", cause, "Give the unit when the plant's tables are read."))
    chosen = parse_settings(settings | in_unit(durations, unit or asked))
    return replace(plant, settings=plant.settings.updated(chosen)) if chosen.given() else plant


def _problem_with(given: dict[str, Any], chosen: Settings) -> Problem:
    """The problem of these fields, under the settings."""
    numbers = {name: getattr(chosen, name) for name in ("cycle_time", "station_cost")}
    given = given | {name: value for name, value in numbers.items() if value is not None}
    with Faults() as faults:
        for name in chosen.given():
            if name in (*_PLANT_SETTINGS, *FLOOR_SETTINGS):
                faults.add(name, *_ONLY_FOR_PLANTS)
        for name in numbers:
            if name not in given:
                faults.add(name, "it is not given", f"Give it, in the file or as --{name.replace('_', '-')}.")
    if chosen.sharing:
        given["sharing"] = chosen.sharing
    if chosen.given():
        given["limits"] = chosen_limits(given.get("limits")).updated(chosen)
        for rule in ("together", "apart"):
            given[rule] = parse_groups(given.get(rule, ()), rule) + getattr(chosen, rule)
    given.setdefault("machines", ())
    problem = Problem(**given)
    _check_lone_machines(problem, chosen)
    return problem


def _check_lone_machines(problem: Problem, chosen: Settings) -> None:
    """`--together A --together B` makes two groups of one, which would silently do nothing."""
    with Faults() as faults:
        for rule, groups in (("together", chosen.together), ("apart", chosen.apart)):
            for first, *others in groups:
                if not others and first in problem.times:
                    faults.add(rule, f"{quote(first)} is alone in its group", "Name two or more, as in A,B.")
