"""The problem file: the input of Eqs. 7-18 as JSON, with every number exact."""

import json
from collections.abc import Iterable
from dataclasses import asdict
from fractions import Fraction
from os import PathLike
from typing import Any

from ..errors import Fault, Faults
from ..model.machine import Machine
from ..model.numbers import write_number
from ..model.problem import Problem
from ..model.validation import MAX_MACHINES, check_keys
from ..storage import write_text
from .documents import parse_document

FORMAT, VERSION = "ucell-problem", 1

_RULES = ("together", "apart", "sharing")
_FIELDS = ("name", "cycle_time", "station_cost", "limits", "machines", "precedence", "transport", *_RULES)
_TOO_MANY = Fault(
    "machines", f"there are more than the limit of {MAX_MACHINES:,} machines", "Divide the plant, and solve each part."
)


def parse_problem(text: str) -> dict[str, Any]:
    """The fields that a problem file gives. `Problem` checks their values."""
    document = parse_document(text, FORMAT, VERSION, too_many=(50 * MAX_MACHINES, _TOO_MANY))
    with Faults() as faults:
        check_keys(document, ("format", "version", *_FIELDS), "", faults)
    return {name: document[name] for name in _FIELDS if document.get(name) not in (None, "")}


def write_problem(problem: Problem, path: str | PathLike[str]) -> None:
    """Save a problem file."""
    write_text(path, problem_json(problem))


def problem_json(problem: Problem) -> str:
    """The text of a problem file, with a line for each machine, arc and pair. It states every limit."""
    name = {machine.id: _json(machine.id) for machine in problem.machines}
    parts = {
        "format": _json(FORMAT),
        "version": _json(VERSION),
        "name": _json(problem.name),
        "cycle_time": _number(problem.cycle_time),
        "station_cost": _number(problem.station_cost),
        "limits": _json(asdict(problem.limits)),
        "machines": _rows(map(_machine, problem.machines)),
        "precedence": _rows(f"[{name[before]}, {name[after]}]" for before, after in problem.precedence),
        "transport": _rows(f"[{name[one]}, {name[other]}, {_number(cost)}]" for one, other, cost in problem.transport),
    }
    for rule, groups in (("together", problem.together), ("apart", problem.apart)):
        if groups:
            parts[rule] = _rows(map(_json, groups))
    if problem.sharing != "any":
        parts["sharing"] = _json(problem.sharing)
    return "{\n" + ",\n".join(f'  "{key}": {value}' for key, value in parts.items()) + "\n}\n"


def _machine(machine: Machine) -> str:
    kind = "" if machine.type is None else f', "type": {_json(machine.type)}'
    return f'{{"id": {_json(machine.id)}, "time": {_number(machine.time)}{kind}}}'


def _number(number: Fraction) -> str:
    """A JSON number if it also survives a reader that uses floats, otherwise text."""
    text = write_number(number)
    return text if "/" not in text and Fraction(repr(float(text))) == number else f'"{text}"'


def _rows(rows: Iterable[str]) -> str:
    body = ",\n".join(f"    {row}" for row in rows)
    return f"[\n{body}\n  ]" if body else "[]"


def _json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)
