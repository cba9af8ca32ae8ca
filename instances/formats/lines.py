"""Line-balancing files, `.alb` and `.IN2`, as the classic U-line problem: one cell, and a cost of 1 a station."""

import itertools
import re
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from ..errors import Fault, Faults, InputError, counted, did_you_mean, quote
from ..model.numbers import parse_count, parse_number
from ..model.validation import MAX_MACHINES, check_machine_count
from .rows import TextRow, rows

_TASKS, _CYCLE, _TIMES, _ARCS = "number of tasks", "cycle time", "task times", "precedence relations"
_DESCRIPTIVE = ("order strength", "number of stations")  # neither constrains the search for the fewest stations
_MOST_ROWS = {_TASKS: 1, _CYCLE: 1, _TIMES: MAX_MACHINES, _ARCS: MAX_MACHINES**2 // 2} | dict.fromkeys(_DESCRIPTIVE, 1)
_HEADING = re.compile(r"<([^<>]{1,100})>(.*)")
_END_OF_ARCS = re.compile(r"-1([\s,;]+-1)?(\s.*)?")


def parse_alb(text: str) -> dict[str, Any]:
    """The fields of the problem in an `.alb` file. Only its task times are required."""
    sections = _sections(text)
    stated = _task_count(sections[_TASKS][0]) if sections[_TASKS] else None
    if not sections[_TIMES]:
        raise InputError(Fault("", f"it has no <{_TIMES}>", "Add that section, with a task and its time on each line."))
    times: dict[str, Fraction] = {}
    with Faults() as faults:
        if stated is not None and stated != len(sections[_TIMES]):
            cause = f"there should be {counted(stated, 'task')}, but it has {counted(len(sections[_TIMES]), 'time')}"
            faults.add(sections[_TASKS][0].place, cause, "Mend the number, or copy the file again if it is cut short.")
        for row in sections[_TIMES]:
            with faults.gather():
                task, time = _task_and_time(row)
                if task in times:
                    faults.add(row.place, f"task {task} is repeated", "Give each task one time.")
                times[task] = time
    fields = _one_cell(times, _arcs(iter(sections[_ARCS]), times))
    for row in sections[_CYCLE]:
        fields["cycle_time"] = parse_number(row.text, row.place)
    return fields


def parse_in2(text: str) -> dict[str, Any]:
    """The fields of the problem in an `.IN2` file: a count, a time on each line, then arcs. It has no cycle time."""
    remaining = rows(text)
    first = next(remaining, None)
    if first is None:
        raise InputError(Fault("", "it is empty", "Check that it is the right file."))
    count = _task_count(first)
    timed = list(itertools.takewhile(lambda row: "," not in row.text, itertools.islice(remaining, count)))
    if len(timed) < count:
        cause = f"there should be {counted(count, 'task')}, but it has {counted(len(timed), 'time')}"
        raise InputError(Fault(first.place, cause, "Give each task's time on a line of its own, without commas."))
    times: dict[str, Fraction] = {}
    with Faults() as faults:
        for task, row in enumerate(timed, 1):
            with faults.gather():
                times[str(task)] = parse_number(row.text, row.place)
    return _one_cell(times, _arcs(_before_notes(remaining), times))


def _one_cell(times: dict[str, Fraction], arcs: list[tuple[str, str]]) -> dict[str, Any]:
    limits = {"min_cells": 1, "max_cells": 1, "min_cell_size": 1, "max_cell_size": len(times)}
    limits |= {"max_stations": len(times), "max_cells_per_station": 2, "max_shared_stations_per_cell": 2}
    return {"machines": times, "precedence": arcs, "station_cost": 1, "limits": limits}


def _sections(text: str) -> dict[str, list[TextRow]]:
    """The rows under each heading. An unknown one must be empty, since its rows might be rules to keep."""
    sections: dict[str, list[TextRow]] = {name: [] for name in _MOST_ROWS}
    name = None
    for row in rows(text):
        if heading := _HEADING.fullmatch(row.text):
            name, row = " ".join(heading[1].lower().split()), TextRow(row.number, heading[2].strip())
        if name == "end":
            break
        if name is None or not row.text:  # a title, or a heading alone
            continue
        if name not in sections:
            remedy = did_you_mean(name, sections, "Remove it, to balance the line without it.")
            raise InputError(Fault(row.place, f"the section {quote(name)} is not one that ucell knows", remedy))
        if len(sections[name]) == _MOST_ROWS[name]:
            cause = f"<{name}> has more lines than its limit of {_MOST_ROWS[name]:,}"
            raise InputError(Fault(row.place, cause, "Remove the extra lines, or add the heading that they lack."))
        sections[name].append(row)
    return sections


def _before_notes(remaining: Iterator[TextRow]) -> Iterator[TextRow]:
    """The rows of arcs. Notes on the source follow the end mark or, in a file without one, the last arc."""
    notes: list[TextRow] = []
    for row in remaining:
        if row.text[0].isalpha():
            notes = notes or [row]
            continue
        yield from notes  # numbers follow, so it was a broken arc
        notes = []
        if _END_OF_ARCS.fullmatch(row.text):
            return
        yield row


def _task_count(row: TextRow) -> int:
    count = parse_count(row.text, row.place)
    check_machine_count(count, row.place)
    return count


def _task_and_time(row: TextRow) -> tuple[str, Fraction]:
    words = row.words(2)
    if len(words) != 2:
        raise InputError(Fault(row.place, f"{quote(row.text)} is not a task and its time", 'Write it as "3 12.5".'))
    return str(parse_count(words[0], row.place)), parse_number(words[1], row.place)


def _arcs(listed: Iterator[TextRow], times: dict[str, Fraction]) -> list[tuple[str, str]]:
    arcs: dict[tuple[str, str], None] = {}
    with Faults() as faults:
        for row in listed:
            tasks = [word.lstrip("0") or "0" for word in row.words(2)]
            if len(tasks) == 2 and tasks[0] in times and tasks[1] in times:
                arcs[tasks[0], tasks[1]] = None
            elif len(tasks) != 2:
                faults.add(row.place, f"{quote(row.text)} is not an arc", 'Write two tasks, as in "3,7".')
            elif not _END_OF_ARCS.fullmatch(row.text):
                unknown = next(task for task in tasks if task not in times)
                faults.add(row.place, f"there is no task {quote(unknown)}", "Give it a time, or remove the arc.")
    return list(arcs)
