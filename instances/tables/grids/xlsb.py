"""Surveys the sheets of a binary workbook, whose parts are lists of records as [MS-XLSB] numbers them."""

import struct
from collections.abc import Callable, Iterator
from functools import partial

from .cells import DOUBTFUL_ZERO, Cell, Grid, failed_formula
from .number_formats import BUILT_IN_FORMATS, number_reader
from .surveyed import Mark, Survey, surveyed_sheets
from .workbook import Package, Span, sheet_place

_ROW, _FORMAT, _STYLE, _SHEET, _MERGED, _CELL_STYLES = 0, 44, 47, 156, 176, 617
_CELLS, _ERRORS, _COMPUTED_NUMBER = range(2, 12), (3, 11), 9
_ERROR_NAMES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


def read_xlsb(package: Package) -> list[Grid]:
    """The workbook's sheets. Each is parsed only if its rows are asked for."""
    readers, surveys = _number_readers(package), {}
    for kind, record in _records(package.part(package.main)):
        if kind == _SHEET:
            link, end = _text(record, 8)
            name, _ = _text(record, end)
            if link and package.links[link][0] == "worksheet":
                surveys[name] = partial(_survey, package, name, package.links[link][1], readers)
    return surveyed_sheets(package, surveys)


def _survey(package: Package, name: str, part: str, readers: list[Callable[[float], Cell]]) -> Survey:
    survey, row, place = Survey(), 0, sheet_place(package.name, name)
    for kind, record in _records(package.part(part)):
        if kind == _ROW:
            (row,) = struct.unpack_from("<I", record)
        elif kind == _MERGED:
            top, bottom, column = struct.unpack_from("<3I", record)
            survey.spans.append(Span(column, top + 1, bottom + 1))
        elif kind in _CELLS:
            column, style = struct.unpack_from("<IH", record)
            mark: Mark | None = readers[style] if style < len(readers) else None
            if kind in _ERRORS:
                mark = failed_formula(_ERROR_NAMES.get(record[8], "#N/A"))
            elif kind == _COMPUTED_NUMBER and any(record[8:16]):
                survey.has_computed = True
            elif kind == _COMPUTED_NUMBER:
                mark = DOUBTFUL_ZERO
            survey.note(range(row, row + 1), range(column, column + 1), mark, place)
    return survey


def _number_readers(package: Package) -> list[Callable[[float], Cell]]:
    codes, readers, of_cells = dict(BUILT_IN_FORMATS), [], False
    for kind, record in (each for styles in package.parts("styles") for each in _records(styles)):
        of_cells |= kind == _CELL_STYLES
        if kind == _FORMAT:
            codes[struct.unpack_from("<H", record)[0]], _ = _text(record, 2)
        elif kind == _STYLE and of_cells:
            readers.append(number_reader(codes.get(struct.unpack_from("<H", record, 2)[0], "")))
    return readers


def _records(part: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(part):
        kind, at = _number(part, at)
        size, at = _number(part, at)
        yield kind, part[at : at + size]
        at += size


def _number(part: bytes, at: int) -> tuple[int, int]:
    """A number of up to four bytes, each with seven of its bits, and where it ends."""
    number = 0
    for place in range(4):
        number |= (part[at + place] & 0x7F) << 7 * place
        if part[at + place] < 0x80:
            return number, at + place + 1
    raise ValueError(number)


def _text(record: bytes, at: int) -> tuple[str, int]:
    """A text, and where it ends."""
    end = at + 4 + 2 * max(0, struct.unpack_from("<i", record, at)[0])
    return record[at + 4 : end].decode("utf-16-le"), end
