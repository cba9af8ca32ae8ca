"""A row for each part, in which the same columns come again for each operation: Machine 1, Time 1, Machine 2."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ...grids.cells import Cell
from ...schema import (
    BASE_QUANTITY,
    LOT_SIZE,
    MACHINE,
    OPERATIONS,
    OPERATOR_TIME,
    PRODUCT,
    SETUP_TIME,
    STEP,
    TIME,
    UNIT,
    TableColumn,
)
from ...words import key, meaning
from ..header_row import Header, is_dash
from ..headers import Vocabulary
from ..matching import without_remark
from ..measures import measure_of
from ..units import is_unit_header
from .lengthening import lengthened, with_unit

_NUMBER = re.compile(r"(?<![\d/])(?<!/ )(?<!per )(\d{1,4})(?:st|nd|rd|th|er|[.ºª°])?(?!\d|[^(\[]*[)\]])|(?<= )([A-Z])$")
_INITIALS = {"m": MACHINE, "t": TIME, "z": TIME}
_REPEATING = (TIME, UNIT, OPERATOR_TIME, SETUP_TIME, LOT_SIZE, BASE_QUANTITY, STEP)


class _Member(NamedTuple):
    position: int
    number: int | None
    stem: str


def from_repeated(header: Header, vocabulary: Vocabulary) -> Header | None:
    members = members_of(header, vocabulary)
    machines = members.get(MACHINE, [])
    if len(machines) < 2:
        machines = members.pop(STEP, []) if not machines else []
    if len(machines) < 2 or len(members.get(TIME, ())) != len(machines) or not _has_a_row_for_each(header, members):
        return None
    groups = {MACHINE: [each.position for each in machines]}
    for column in filter(members.__contains__, _REPEATING):
        numbered = {each.number: each.position for each in members[column]}
        if len(members[column]) == len(machines):
            groups[column] = [each.position for each in members[column]]
        elif None not in numbered and numbered.keys() <= {each.number for each in machines}:
            groups[column] = [numbered.get(each.number, -1) for each in machines]
    texts = {column: [header.texts[at] for at in positions if at >= 0] for column, positions in groups.items()}
    is_timed = (TIME, OPERATOR_TIME, SETUP_TIME).__contains__
    differing = {
        each for each in groups if is_timed(each) and len({measure_of(_stem(text)[0]) for text in texts[each]}) > 1
    }

    def cell(row: list[Cell], column: TableColumn, position: int) -> Cell:
        value = row[position] if position >= 0 and not is_dash(row[position]) else ""
        return with_unit(value, _stem(header.texts[position])[0]) if column in differing else value

    def split(row: list[Cell]) -> Iterator[list[Cell]]:
        for positions in zip(*groups.values(), strict=True):
            cells = [cell(row, column, position) for column, position in zip(groups, positions, strict=True)]
            if cells[0] != "" or cells[1] not in ("", 0, "0"):
                yield cells

    added = [
        (None if each is UNIT else each, each.name if each in differing else _stem(texts[each][0])[0])
        for each in groups
    ]
    return lengthened(
        header, "a row for each part", added, (at for positions in groups.values() for at in positions), split
    )


def members_of(header: Header, vocabulary: Vocabulary) -> dict[TableColumn, list[_Member]]:
    """For each column, the most headers that differ only in a number or in what is in brackets, in order."""
    found: dict[tuple[TableColumn, str], list[_Member]] = {}
    for position, text in enumerate(header.texts):
        stem, number = _stem(text)
        rest = " ".join(stem.split()[1:])
        leading = vocabulary.claim(stem.partition(" ")[0], [STEP]) if number is not None else None  # Op 10 machine
        claim = (leading and vocabulary.claim(rest, OPERATIONS.columns)) or vocabulary.claim(stem, OPERATIONS.columns)
        column = _INITIALS.get(key(without_remark(stem))) if number is not None else None
        if is_unit_header(stem) and not header.is_numeric(position):
            column = UNIT
        if column := column or (claim and claim.column):
            found.setdefault((column, key(without_remark(stem))), []).append(_Member(position, number, stem))
    members = {column: each for (column, _), each in sorted(found.items(), key=lambda pair: len(pair[1]))}
    for each in members.values():
        if all(member.number is not None for member in each):
            each.sort(key=lambda member: member.number or 0)
    return members


def _stem(text: str) -> tuple[str, int | None]:
    first, _, rest = text.partition(" ")
    if rest and (ordinal := meaning("ordinals", first)):
        return rest, int(ordinal)
    if (match := _NUMBER.search(text[:200])) is None:
        return text, None
    stem = " ".join(f"{text[: match.start()]} {text[match.end() :]}".replace("_", " ").split()).strip(" .#-")
    return stem, int(match[1]) if match[1] else ord(match[2])


def _has_a_row_for_each(header: Header, members: dict[TableColumn, list[_Member]]) -> bool:
    """Beside a column of steps, or with a product on several rows, a second machine is an alternative to the first."""
    if PRODUCT not in header.named:
        return False
    at = header.named[PRODUCT][0].position
    products = [row[at] if at < len(row) else "" for row in header.sample]
    steps = [each for each in members.get(STEP, ()) if header.is_numeric(each.position)]
    return len(steps) != 1 and 2 * len(set(products) - {""}) > len(products) + (len(products) > 2)
