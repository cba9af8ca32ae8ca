"""Reads the sheets of an .xlsx workbook.

This reads the XML itself. calamine gives no number formats, formulas or errors, and ends the process on a sheet with a
cell in its far corner, where Excel's Solver keeps notes. openpyxl needs three slow passes to see them all.
"""

import io
import re
from collections.abc import Callable
from functools import cache, cached_property
from itertools import islice
from xml.etree.ElementTree import Element, fromstring, iterparse

from .cells import BLANKS, DOUBTFUL_ZERO, NO_STORED_VALUE, Cell, Grid, Rows, failed_formula, from_python
from .escaping import unescape_xml
from .number_formats import BUILT_IN_FORMATS, number_reader
from .workbook import Package, Span, filling_merged, put, refusing_damage, sheet_place

_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Za-z]{1,3})(\d{1,7}):[A-Za-z]{1,3}(\d{1,7})""")
_FILLED_ROW_END = re.compile(rb"</(?:\w+:)?(?:v|is)>.*?</(?:\w+:)?row>", re.DOTALL)
_COMPUTED_FORMULA = re.compile(rb"f(?:>|\s[^<>]*/>)\s*<(?:\w+:)?v>(?!(?:0|0\.0)?<)")


def read_xlsx(package: Package) -> list[Grid]:
    """The workbook's sheets. Each is parsed only if its rows are asked for."""
    return _Workbook(package).sheets()


class _Workbook:
    """What the sheets share: the archive, the table of texts and the number formats."""

    def __init__(self, package: Package) -> None:
        self.package = package
        self._root = fromstring(package.part(package.main))
        calculation = self._root.find("{*}calcPr")
        self.calculates_on_load = "" if calculation is None else calculation.get("fullCalcOnLoad", "")

    def sheets(self) -> list[Grid]:
        sheets: list[Grid] = []
        for sheet in self._root.iterfind("{*}sheets/{*}sheet"):
            link = {key.rpartition("}")[2]: value for key, value in sheet.items()}.get("id", "")
            kind, part = self.package.links[link] if link else ("macros", "")
            if kind == "worksheet":
                sheets.append(Worksheet(self, sheet.attrib["name"], part))
        return sheets

    @cached_property
    def texts(self) -> list[str]:
        texts = []
        for xml in self.package.parts("sharedStrings"):
            for _, element in iterparse(io.BytesIO(xml)):
                if element.tag.endswith("}si"):
                    texts.append(_text(element))
                    element.clear()
        return texts

    @cached_property
    def number_readers(self) -> dict[str | None, Callable[[float], Cell]]:
        """For each style, how to read a number that is shown in it."""
        readers: dict[str | None, Callable[[float], Cell]] = {}
        for styles in map(fromstring, self.package.parts("styles")):
            custom = styles.iterfind("{*}numFmts/{*}numFmt")
            codes = BUILT_IN_FORMATS | {int(each.attrib["numFmtId"]): each.get("formatCode", "") for each in custom}
            for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
                if code := codes.get(int(style.get("numFmtId", 0))):
                    readers[str(index)] = number_reader(code)
        return readers


class Worksheet:
    """One sheet, as a `Grid`."""

    separator: str | None = None

    def __init__(self, workbook: _Workbook, name: str, part: str) -> None:
        self.name = name
        self.place = sheet_place(workbook.package.name, name)
        self._workbook, self._part = workbook, part

    def is_longer_than(self, count: int) -> bool:
        with refusing_damage(self.place):
            xml = self._workbook.package.part(self._part)
        return xml.count(b"row>") > count and any(islice(_FILLED_ROW_END.finditer(xml), count, None))

    def rows(self) -> Rows:
        with refusing_damage(self.place):
            xml = self._workbook.package.part(self._part)
            yield from filling_merged(self._stored_rows(xml), _spans(xml))

    def _stored_rows(self, xml: bytes) -> Rows:
        zero = cache(lambda: self._formula_zero(xml))
        number = 0
        for _, element in iterparse(io.BytesIO(xml)):
            if not element.tag.endswith("}row"):
                continue
            number = int(element.get("r", number + 1))
            row: list[Cell] = []
            column = -1
            for cell in element:
                reference = cell.get("r")
                column = _column_index(reference.rstrip("0123456789")) if reference else column + 1
                if len(cell) and (value := self._value(cell, zero)) != "":
                    put(row, column, value)
            element.clear()
            if row:
                yield number, row

    def _formula_zero(self, xml: bytes) -> Cell:
        """What a formula's stored 0 is worth. Programs that write formulas without computing them store it for each."""
        on_load = self._workbook.calculates_on_load
        if _COMPUTED_FORMULA.search(xml):
            return DOUBTFUL_ZERO if on_load in ("1", "true") else 0
        return NO_STORED_VALUE if on_load == "1" else DOUBTFUL_ZERO

    def _value(self, cell: Element, zero: Callable[[], Cell]) -> Cell:
        kind, stored, is_formula = cell.get("t", "n"), "", False
        for child in cell:
            if child.tag.endswith("}v"):
                stored = child.text or ""
            elif child.tag.endswith("}is"):
                return _text(child)
            elif child.tag.endswith("}f"):
                is_formula = True
        if not stored:
            return NO_STORED_VALUE if is_formula and kind != "str" else ""
        if is_formula and stored in ("0", "0.0") and kind in ("n", "str") and zero():
            return zero()
        match kind:
            case "n":
                number = int(stored) if stored.isdecimal() else float(stored)
                reader = self._workbook.number_readers.get(cell.get("s", "0"))
                return reader(number) if reader else number
            case "s":
                return self._workbook.texts[int(stored)]
            case "b":
                return "TRUE" if stored in ("1", "true") else "FALSE"
            case "e":
                return failed_formula(stored)
            case "d":
                return _iso_time(stored)
            case _:
                return unescape_xml(stored).strip(BLANKS)


@cache
def _column_index(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(letters)
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters.upper()))) - 1


def _text(element: Element) -> str:
    """A text, whose parts may be in different fonts. Its phonetic guide is left out."""
    parts = []
    for child in element:
        if child.tag.endswith("}t"):
            parts.append(child.text or "")
        elif child.tag.endswith("}r"):
            parts.append(child.findtext("{*}t", ""))
    return unescape_xml("".join(parts)).strip(BLANKS)


def _spans(xml: bytes) -> list[Span]:
    return [Span(_column_index(at.decode()), int(first), int(last)) for at, first, last in _MERGED.findall(xml)]


def _iso_time(stored: str) -> Cell:
    from openpyxl.utils.datetime import from_ISO8601

    return from_python(from_ISO8601(stored))
