"""Machine-part incidence matrices, and groupings of them, as the cell-formation literature stores them."""

import itertools
import re
from collections.abc import Iterator
from fractions import Fraction

from ..errors import Fault, Faults, InputError, counted, quote
from ..model.design import Design
from ..model.numbers import parse_count
from ..model.plant import Plant
from ..model.products import MachineType, Operation, Product
from ..model.settings import Settings
from ..model.validation import MAX_MACHINES, check_machine_count
from .rows import TextRow, rows

MAX_ONES = 1_000_000  # each becomes an operation

_ZEROS_AND_ONES = re.compile(r"[01](?:[\s,;]++[01])*+")


def parse_matrix(text: str, name: str) -> Plant:
    """A plant with unit demands and times and no precedence, whose stations cost and constrain nothing.

    After a line with the numbers of machines and of parts, each line has a machine and its parts. Or each line is a
    machine's zeros and ones, and then the first line is optional.
    """
    listed = list(itertools.islice(rows(text), MAX_MACHINES + 2))
    if not listed:
        raise InputError(Fault("", "it is empty", "Check that it is the right file."))
    if len(listed) > 2 and all(_ZEROS_AND_ONES.fullmatch(row.text) for row in listed):
        if len(listed) > MAX_MACHINES:
            cause = f"there are more than the limit of {MAX_MACHINES:,} machines"
            raise InputError(Fault("", cause, "Divide the plant, and solve each part."))
        body, parts = listed, len(listed[0].words(MAX_ONES))
    else:
        body, parts = listed[1:], _check_heading(listed[0], len(listed) - 1)
    dense = len(body) > 1 and all(_ZEROS_AND_ONES.fullmatch(row.text) for row in body)
    return _as_plant(_visits(body, parts, dense), len(body), parts, name)


def parse_grouping(text: str) -> Design:
    """Cells from lines of `machines - parts`. The parts are left out: Stage 5 gives each its cell."""
    cells: list[tuple[str, ...]] = []
    with Faults() as faults:
        for row in itertools.islice(rows(text), MAX_MACHINES + 1):
            machines = TextRow(row.number, row.text.partition("-")[0].strip())
            if machines.text and machines.text.upper() != "EMPTY":  # a cell may hold parts alone
                with faults.gather():
                    cells.append(tuple(str(parse_count(word, row.place)) for word in machines.words(MAX_MACHINES)))
    if not cells:
        raise InputError(Fault("", "it holds no cells", "List each cell's machines on a line."))
    return Design(tuple(cells))


def _check_heading(row: TextRow, lines: int) -> int:
    """The number of parts, once the number of machines is seen to match the lines that follow."""
    words = row.words(2)
    if len(words) != 2:
        cause = f"{quote(row.text)} is not the size of a matrix"
        raise InputError(Fault(row.place, cause, 'Start with the numbers of machines and of parts, as in "14 24".'))
    machines, parts = (parse_count(word, row.place, least=1) for word in words)
    check_machine_count(machines, row.place)
    if parts > MAX_ONES:
        cause = f"there are {parts:,} parts, over the limit of {MAX_ONES:,}"
        raise InputError(Fault(row.place, cause, "Divide the matrix, and solve each part."))
    if lines != machines:
        found = "more lines" if lines > machines else counted(lines, "line")
        cause = f"there should be {counted(machines, 'machine')}, but it goes on for {found}"
        raise InputError(Fault(row.place, cause, "Give each machine one line."))
    return parts


def _visits(body: list[TextRow], parts: int, dense: bool) -> dict[int, list[int]]:
    """The machines of each part that has any."""
    visits: dict[int, list[int]] = {}
    seen: set[int] = set()
    ones = 0
    with Faults() as faults:
        for number, row in enumerate(body, 1):
            with faults.gather():
                machine, *made = (number, *_marked(row, parts)) if dense else _numbered(row, len(body), parts)
                if machine in seen:
                    faults.add(row.place, f"machine {machine} is repeated", "Give each machine one line.")
                seen.add(machine)
                ones += len(made)
                for part in set(made):
                    visits.setdefault(part, []).append(machine)
            if ones > MAX_ONES:
                raise InputError(_too_many_ones(row))
    return visits


def _marked(row: TextRow, parts: int) -> Iterator[int]:
    words = row.words(MAX_ONES)
    if len(words) != parts:
        cause = f"it has {counted(len(words), 'value')} for {counted(parts, 'part')}"
        raise InputError(Fault(row.place, cause, "Give each part a 0 or a 1."))
    return (part for part, word in enumerate(words, 1) if word == "1")


def _numbered(row: TextRow, machines: int, parts: int) -> list[int]:
    words = row.words(MAX_ONES + 1)
    if len(words) > MAX_ONES + 1:
        raise InputError(_too_many_ones(row))
    numbers = [int(word) if word.isdecimal() and len(word) < 10 else parse_count(word, row.place) for word in words]
    for kind, found, count in (("machine", numbers[:1], machines), ("part", numbers[1:], parts)):
        if outside := [number for number in found if not 1 <= number <= count]:
            raise InputError(Fault(row.place, f"there is no {kind} {outside[0]}", f"Number them from 1 to {count}."))
    return numbers


def _too_many_ones(row: TextRow) -> Fault:
    return Fault(row.place, f"the matrix passes the limit of {MAX_ONES:,} ones", "Divide it, and solve each part.")


def _as_plant(visits: dict[int, list[int]], machines: int, parts: int, name: str) -> Plant:
    if not visits:
        raise InputError(Fault("", "no machine makes any part", "List each machine's parts after its number."))
    operation = {machine: Operation(str(machine), Fraction(1)) for machine in range(1, machines + 1)}
    # A part that visits no machine stays: published efficacies count the voids of its column.
    products = tuple(
        Product(str(part), Fraction(1), tuple(operation[machine] for machine in sorted(visits.get(part, ()))))
        for part in range(1, parts + 1)
    )
    settings = Settings(
        horizon=Fraction(len(products)),  # time for every part, so that one machine of each type will do
        cycle_time=Fraction(machines),  # time for every machine, so that one station will do
        station_cost=Fraction(0),
        min_cell_size=1,  # published groupings have cells of one machine
        max_cells_per_station=machines,
        max_shared_stations_per_cell=machines,
    )
    idle = parts - len(visits)
    warnings = (f"No machine is visited by {idle} of the {counted(parts, 'part')}.",) if idle else ()
    types = tuple(MachineType(str(machine)) for machine in operation)
    return Plant(products=products, machines=types, settings=settings, name=name, warnings=warnings)
