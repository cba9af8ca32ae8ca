"""Job-shop benchmarks, as the OR-Library and Taillard store them."""

import re
from fractions import Fraction
from itertools import islice

from ..errors import Fault, InputError, counted
from ..model.plant import Plant
from ..model.products import MAX_OPERATIONS, MachineType, Operation, Product
from ..model.validation import check_machine_count
from .rows import TextRow, rows

_INTEGERS = re.compile(r"\d{1,10}(?:[\s,;]++\d{1,10})*+", re.ASCII)
_ROWS_SEARCHED = 8  # a description may come first


def is_job_shop(text: str) -> bool:
    """Whether the size is followed by a job: a machine and a time for each machine, or Taillard's `Times`.

    No incidence matrix starts so, since a machine lists each part once, after its own number.
    """
    start = list(islice(rows(text), _ROWS_SEARCHED))
    at = _size_row(start)
    if at is None or at + 1 == len(start):
        return False
    size, first = _numbers(start[at]), _numbers(start[at + 1])
    if start[at + 1].text.casefold() == "times":
        return True
    return len(size) == 2 and size[1] > 1 and len(first) == 2 * size[1] and max(first[::2]) <= size[1]


def parse_job_shop(text: str, name: str) -> Plant:
    """A plant with one unit of each job. Machines keep their numbers, and a time of 0 is no visit."""
    listed = list(islice(rows(text), MAX_OPERATIONS + _ROWS_SEARCHED))
    at = _size_row(listed) or 0
    heading, body = listed[at], [row for row in listed[at + 1 :] if row.text.strip("+")]
    jobs, machines = _numbers(heading)[:2]
    check_machine_count(machines, heading.place)
    if jobs * machines > MAX_OPERATIONS:
        cause = f"the job shop has {jobs * machines:,} operations, over the limit of {MAX_OPERATIONS:,}"
        raise InputError(Fault(heading.place, cause, "Divide it."))
    is_taillard = body[0].text.casefold() == "times"
    if len(body) != (2 * jobs + 2 if is_taillard else jobs):
        cause = f"the job shop should have {counted(jobs, 'job')}, but goes on for {counted(len(body), 'line')}"
        raise InputError(Fault(heading.place, cause, "Give each job one line, and keep one instance in the file."))
    if is_taillard:
        times, routes = ([_job(row, machines) for row in part] for part in (body[1 : jobs + 1], body[jobs + 2 :]))
    else:
        pairs = [_job(row, 2 * machines) for row in body]
        routes, times = [job[::2] for job in pairs], [job[1::2] for job in pairs]
    lowest = min(1, *map(min, routes))
    for row, route in zip(body[-jobs:], routes, strict=True):
        if max(route) >= lowest + machines:
            cause = f"the job shop has no machine {max(route)}"
            raise InputError(Fault(row.place, cause, f"Number them from {lowest} to {lowest + machines - 1}."))
    return Plant(
        products=tuple(_product(number, *job) for number, job in enumerate(zip(routes, times, strict=True), 1)),
        machines=tuple(MachineType(str(lowest + number)) for number in range(machines)),
        name=name,
    )


def _size_row(start: list[TextRow]) -> int | None:
    return next((at for at, row in enumerate(start[:_ROWS_SEARCHED]) if len(_numbers(row)) > 1), None)


def _numbers(row: TextRow) -> list[int]:
    return list(map(int, row.words(2 * MAX_OPERATIONS))) if _INTEGERS.fullmatch(row.text) else []


def _job(row: TextRow, count: int) -> list[int]:
    if len(numbers := _numbers(row)) != count:
        cause = f"a line of this job shop needs {counted(count, 'whole number')}"
        raise InputError(Fault(row.place, cause, "Give each job a machine and a time for each machine."))
    return numbers


def _product(number: int, route: list[int], times: list[int]) -> Product:
    visits = [(machine, time) for machine, time in zip(route, times, strict=True) if time]
    steps = (
        Operation(str(machine), Fraction(time), (at - 1,) if at else ()) for at, (machine, time) in enumerate(visits)
    )
    return Product(str(number), Fraction(1), tuple(steps))
