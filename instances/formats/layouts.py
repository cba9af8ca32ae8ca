"""The facility-layout literature's two benchmark formats: QAPLIB's, and that of single rows."""

import itertools
import math
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from ..errors import Fault, Faults, InputError, counted, within
from ..model.numbers import parse_number, show_number
from ..text import read_text
from .rows import rows

MAX_FACILITIES = 500
_LARGEST_COST = 2**56  # in whole numbers, so that sums of 64 bits are exact

_MOST_NUMBERS = 2 * MAX_FACILITIES**2
_OTHER_SUFFIXES = (".in2", ".alb", ".json", ".xlsx", ".xlsm", ".xltx", ".xltm", ".xls", ".xlsb", ".ods")

Square = tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class QuadraticAssignment:
    """A permutation p costs `unit` × the sum of first[i][j] × second[p(i)][p(j)], over all i and j."""

    name: str
    first: Square
    second: Square
    unit: Fraction = Fraction(1)


@dataclass(frozen=True)
class SingleRow:
    """An order costs `unit` × the sum, over each pair once, of its flow × the distance between its centres."""

    name: str
    lengths: tuple[int, ...]
    flows: Square
    unit: Fraction = Fraction(1)


Facilities = QuadraticAssignment | SingleRow


def read_facilities(path: Path) -> Facilities | None:
    """What a file in either format holds, or None if it is something else. Both start with one number on a line."""
    if not path.is_file() or path.suffix.lower() in _OTHER_SUFFIXES:
        return None
    text = read_text(path).replace('"', " ")  # a spreadsheet may quote every number
    start = list(itertools.islice(rows(text), 2))
    if not start or not start[0].text.isdecimal():
        return None
    try:
        with within(str(path)):
            return parse_facilities(text, path.stem.encode(errors="replace").decode())
    except InputError:
        words = start[-1].words(2)
        if start[1:] and (len(words) == 1 or all(word[:1].isalpha() for word in words)):  # an .IN2 line, or a header
            return None
        raise


def parse_facilities(text: str, name: str) -> Facilities:
    """After n come two n × n matrices, or n lengths and one. So the count of the numbers tells which it is."""
    first = next(rows(text))
    if len(first.text) > 9 or not 1 <= (size := int(first.text)) <= MAX_FACILITIES:
        remedy = f"Start with the number of facilities, from 1 to {MAX_FACILITIES}."
        raise InputError(Fault(first.place, "this size is out of range", remedy))
    numbers = _numbers(text)
    if len(numbers) == size + size**2:
        return _single_row(name, numbers[:size], numbers[size:])
    if len(numbers) != 2 * size**2:
        cause = f"{counted(len(numbers), 'number')} follow the size {size}"
        remedy = f"Give two matrices ({2 * size**2:,} numbers), or the lengths and the flows ({size + size**2:,})."
        raise InputError(Fault(first.place, cause, remedy))
    (one, one_unit), (other, other_unit) = _whole(numbers[: size**2]), _whole(numbers[size**2 :])
    _check_size(max(1, sum(one)) * max(1, *other), max(1, *one) * max(1, sum(other)))
    return QuadraticAssignment(name, _square(one), _square(other), one_unit * other_unit)


def _numbers(text: str) -> list[int | Fraction]:
    numbers: list[int | Fraction] = []
    with Faults() as faults:
        for row in itertools.islice(rows(text), 1, None):
            words = row.words(_MOST_NUMBERS)
            if len(numbers) + len(words) > _MOST_NUMBERS:
                cause = f"the file passes the limit of {_MOST_NUMBERS:,} numbers"
                raise InputError(Fault(row.place, cause, "Check that it is the right file."))
            with faults.gather():
                numbers += (int(w) if w.isdecimal() and len(w) < 19 else parse_number(w, row.place) for w in words)
    return numbers


def _single_row(name: str, given_lengths: list[int | Fraction], given_flows: list[int | Fraction]) -> SingleRow:
    """Flows are symmetric, or fill one triangle only. The diagonal means nothing."""
    (lengths, length_unit), (amounts, flow_unit) = _whole(given_lengths), _whole(given_flows)
    if 0 in lengths:
        raise InputError(Fault(f"facility {lengths.index(0) + 1}", "its length is zero", "Give a length above zero."))
    _check_size(max(1, sum(amounts)) * sum(lengths))
    given, all_of = _square(amounts), range(len(lengths))
    pairs = list(itertools.combinations(all_of, 2))
    if any(given[i][j] for i, j in pairs) and any(given[j][i] for i, j in pairs):
        for i, j in pairs:
            if given[i][j] != given[j][i]:
                there, back = (show_number(flow * flow_unit) for flow in (given[i][j], given[j][i]))
                cause = f"the flow is {there} one way and {back} the other"
                raise InputError(Fault(f"facilities {i + 1} and {j + 1}", cause, "Give the total in both places."))
    flows = tuple(tuple(max(given[i][j], given[j][i]) * (i != j) for j in all_of) for i in all_of)
    return SingleRow(name, tuple(lengths), flows, length_unit * flow_unit)


def _whole(numbers: list[int | Fraction]) -> tuple[list[int], Fraction]:
    """The numbers as whole multiples of a unit."""
    scale = 1
    for denominator in {number.denominator for number in numbers}:
        _check_size(scale := math.lcm(scale, denominator))
    return [int(number * scale) for number in numbers], Fraction(1, scale)


def _square(numbers: list[int]) -> Square:
    size = math.isqrt(len(numbers))
    return tuple(tuple(numbers[row * size : (row + 1) * size]) for row in range(size))


def _check_size(*ceilings: int) -> None:
    if min(ceilings) >= _LARGEST_COST:
        cause = "the numbers have too many digits for exact sums, whose limit is 2^56"
        raise InputError(Fault("", cause, "Round them, or use larger units."))
