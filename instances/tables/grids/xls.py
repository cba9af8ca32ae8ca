"""Reads the sheets of an .xls workbook with xlrd, which unlike calamine gives number formats and errors."""

import io
import struct
from functools import cached_property
from typing import Any

import xlrd
from xlrd.biffh import XLRDError
from xlrd.compdoc import CompDocError

from ...errors import Fault, InputError
from .cells import BLANKS, DOUBTFUL_ZERO, NO_STORED_VALUE, Cell, Grid, Rows, failed_formula
from .number_formats import BUILT_IN_FORMATS, number_reader
from .workbook import Span, filling_merged, refusing_damage, sheet_place

_SIGNS = (XLRDError, CompDocError, AssertionError, AttributeError, TypeError)
_FORMULA, _END = 6, 10  # kinds of record
_NOT_COMPUTED = {bytes(8): DOUBTFUL_ZERO, b"\x03\0\0\0\0\0\xff\xff": NO_STORED_VALUE}
_ENCRYPTED_PART = "EncryptedPackage".encode("utf-16-le")  # a newer workbook with a password is wrapped in an old one


def read_xls(content: bytes, name: str) -> list[Grid]:
    """The workbook's sheets. Each is parsed only if its rows are asked for."""
    options = {"formatting_info": True, "on_demand": True, "ragged_rows": True, "ignore_workbook_corruption": True}
    with refusing_damage(name, *_SIGNS):
        try:
            book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), **options)  # pyright: ignore
        except XLRDError as error:
            if "encrypted" in str(error) or _ENCRYPTED_PART in content:
                raise InputError(Fault(name, "the workbook has a password", "Save a copy without it.")) from None
            raise
        return [OldSheet(book, sheet, name) for sheet in book.sheet_names()]


class OldSheet:
    """One sheet, as a `Grid`."""

    separator: str | None = None

    def __init__(self, book: Any, name: str, file: str) -> None:
        self.name, self.place = name, sheet_place(file, name)
        self._book = book

    def is_longer_than(self, count: int) -> bool:
        return self._sheet.nrows > count and sum(1 for _ in self.rows()) > count

    def rows(self) -> Rows:
        with refusing_damage(self.place, *_SIGNS):
            rows = ((at + 1, self._row(at)) for at in range(self._sheet.nrows))
            spans = [Span(column, top + 1, bottom) for top, bottom, column, _ in self._sheet.merged_cells]
            yield from filling_merged(((number, row) for number, row in rows if row.count("") < len(row)), spans)

    @cached_property
    def _sheet(self) -> Any:
        with refusing_damage(self.place, *_SIGNS):
            return self._book.sheet_by_name(self.name)

    def _row(self, at: int) -> list[Cell]:
        return [
            self._uncomputed.get((at, column)) or self._value(cell) for column, cell in enumerate(self._sheet.row(at))
        ]

    @cached_property
    def _uncomputed(self) -> dict[tuple[int, int], Cell]:
        """The sheet's formulas, if none has a value. xlrd gives their stored values as it does any others."""
        stream, at = self._book.mem, self._book._sh_abs_posn[self._sheet.number]
        found: dict[tuple[int, int], Cell] = {}
        while (record := struct.unpack_from("<2H", stream, at))[0] != _END:
            if record[0] == _FORMULA:
                row, column, _, value = struct.unpack_from("<3H8s", stream, at + 4)
                if value not in _NOT_COMPUTED:
                    return {}
                found[row, column] = _NOT_COMPUTED[value]
            at += 4 + record[1]
        return found

    def _value(self, cell: Any) -> Cell:
        match cell.ctype:
            case xlrd.XL_CELL_NUMBER | xlrd.XL_CELL_DATE:
                key = self._book.xf_list[cell.xf_index].format_key
                return number_reader(BUILT_IN_FORMATS.get(key) or self._book.format_map[key].format_str or "")(
                    cell.value
                )
            case xlrd.XL_CELL_BOOLEAN:
                return "TRUE" if cell.value else "FALSE"
            case xlrd.XL_CELL_ERROR:
                return failed_formula(xlrd.error_text_from_code.get(cell.value, "#N/A"))
            case _:
                return cell.value.strip(BLANKS)
