"""Reads the sheets of an .xlsx workbook.

This reads the XML itself. openpyxl needs three slow passes, one with the whole workbook in memory, to see a sheet's
values, its merged cells and its formulas that have no stored value.
"""

import io
import posixpath
import re
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, cached_property
from itertools import islice
from xml.etree.ElementTree import Element, ParseError, fromstring, iterparse

from ...errors import Fault, InputError, quote
from ...text import MAX_FILE_BYTES
from .cells import BLANKS, DATE, Cell, Duration, Unreadable, duration, failed_formula, from_python, shown
from .escaping import unescape_xml

SAVE_AS = "Open it in a spreadsheet program and save it as .xlsx."
_NO_STORED_VALUE = Unreadable(
    "a formula with no stored value", "Open the workbook in a spreadsheet program, recalculate it and save it."
)
_SIGNS_OF_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    ParseError,
    EOFError,
    LookupError,
    ValueError,
    ArithmeticError,
    RuntimeError,
    OSError,
)
_SECONDS_A_DAY = 86_400
_BUILT_IN_FORMATS = {
    **dict.fromkeys((*range(14, 18), 22, *range(27, 32), 36, *range(50, 59)), "yyyy-mm-dd"),
    **dict.fromkeys((*range(18, 22), 32, 33, 45, 46, 47), "h:mm:ss"),
}
_FORMAT_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?!h+\]|m+\]|s+\])[^\]]*\]|general|standard')
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})""")
_FILLED_ROW_END = re.compile(rb"</(?:\w+:)?(?:v|is)>.*?</(?:\w+:)?row>", re.DOTALL)
_COMPUTED_FORMULA = re.compile(rb"</f><v>(?!0?<)")


def read_workbook(content: bytes, name: str) -> list["Worksheet"]:
    """The workbook's sheets. Each is parsed only if its rows are asked for."""
    with _refusing_damage(name):
        return _Workbook(content, name).sheets()


@contextmanager
def _refusing_damage(place: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _SIGNS_OF_DAMAGE:
        cause = "the workbook is damaged or incomplete, or is not an .xlsx file"
        raise InputError(Fault(place, cause, SAVE_AS)) from None


class _Workbook:
    """What the sheets share: the archive, the table of texts and the number formats."""

    def __init__(self, content: bytes, name: str) -> None:
        self.name = name
        self._archive = zipfile.ZipFile(io.BytesIO(content))
        size = sum(member.file_size for member in self._archive.infolist())
        if size > MAX_FILE_BYTES:
            cause = f"the workbook unpacks to {size / 1e6:,.0f} MB, over the limit of {MAX_FILE_BYTES // 10**6} MB"
            raise InputError(Fault(self.name, cause, "Delete the sheets and columns that are not needed, or use CSV."))
        main = next((part for kind, part in self._links("").values() if kind == "officeDocument"), "")
        self._root = fromstring(self.part(main))
        self._linked = self._links(main)
        self.awaits_calculation = self._root.find("{*}calcPr[@fullCalcOnLoad='1']") is not None

    def sheets(self) -> list["Worksheet"]:
        sheets = []
        for sheet in self._root.iterfind("{*}sheets/{*}sheet"):
            kind, part = self._linked[{key.rpartition("}")[2]: value for key, value in sheet.items()}["id"]]
            if kind == "worksheet":
                sheets.append(Worksheet(self, sheet.attrib["name"], part))
        return sheets

    def part(self, name: str) -> bytes:
        member = self._archive.getinfo(name)
        with self._archive.open(member) as file:
            return file.read(member.file_size + 1)

    @cached_property
    def texts(self) -> list[str]:
        texts = []
        for xml in self._parts("sharedStrings"):
            for _, element in iterparse(io.BytesIO(xml)):
                if element.tag.endswith("}si"):
                    texts.append(_text(element))
                    element.clear()
        return texts

    @cached_property
    def number_readers(self) -> dict[str | None, Callable[[str], Cell]]:
        """For each style, how to read a number that is shown in it."""
        readers: dict[str | None, Callable[[str], Cell]] = {}
        for styles in map(fromstring, self._parts("styles")):
            custom = styles.iterfind("{*}numFmts/{*}numFmt")
            codes = _BUILT_IN_FORMATS | {int(each.attrib["numFmtId"]): each.get("formatCode", "") for each in custom}
            for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
                readers[str(index)] = _number_reader(codes.get(int(style.get("numFmtId", 0)), ""))
        return readers

    def _parts(self, wanted: str) -> Iterator[bytes]:
        return (self.part(part) for kind, part in self._linked.values() if kind == wanted)

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the name of each part that this one refers to, by the reference's id."""
        folder, name = posixpath.split(part)
        links = {}
        for link in fromstring(self.part(posixpath.join(folder, "_rels", f"{name}.rels"))):
            target = posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/")
            links[link.attrib["Id"]] = posixpath.basename(link.attrib["Type"]), target
        return links


class Worksheet:
    """One sheet, as a `Grid`."""

    separator: str | None = None

    def __init__(self, workbook: _Workbook, name: str, part: str) -> None:
        self.name = name
        self.place = f"{workbook.name}, sheet {quote(name)}"
        self._workbook, self._part = workbook, part

    def is_longer_than(self, count: int) -> bool:
        with _refusing_damage(self.place):
            xml = self._workbook.part(self._part)
        return xml.count(b"row>") > count and any(islice(_FILLED_ROW_END.finditer(xml), count, None))

    def rows(self) -> Iterator[tuple[int, list[Cell]]]:
        with _refusing_damage(self.place):
            xml = self._workbook.part(self._part)
            yield from _filling_merged(self._stored_rows(xml), xml)

    def _stored_rows(self, xml: bytes) -> Iterator[tuple[int, list[Cell]]]:
        # Programs that write formulas without computing them may store 0 for every one.
        uncomputed = self._workbook.awaits_calculation and not _COMPUTED_FORMULA.search(xml)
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
                if len(cell) and (value := self._value(cell, uncomputed)) != "":
                    _put(row, column, value)
            element.clear()
            if row:
                yield number, row

    def _value(self, cell: Element, uncomputed: bool) -> Cell:
        kind, stored, is_formula = cell.get("t", "n"), "", False
        for child in cell:
            if child.tag.endswith("}v"):
                stored = child.text or ""
            elif child.tag.endswith("}is"):
                return _text(child)
            elif child.tag.endswith("}f"):
                is_formula = True
        if is_formula and ((not stored and kind != "str") or (uncomputed and stored == "0")):
            return _NO_STORED_VALUE
        if not stored:
            return ""
        match kind:
            case "n":
                return self._workbook.number_readers.get(cell.get("s", "0"), _number)(stored)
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


def _filling_merged(rows: Iterator[tuple[int, list[Cell]]], xml: bytes) -> Iterator[tuple[int, list[Cell]]]:
    """The rows, with the value of each merged cell repeated in all the rows that it spans."""
    starting: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
    for letters, first, last in _MERGED.findall(xml):
        starting[int(first)].append((_column_index(letters.decode()), int(last)))
    spanning: dict[int, tuple[int, Cell]] = {}
    for number, row in rows:
        for column, (last, value) in list(spanning.items()):
            if number <= last:
                _put(row, column, value)
            else:
                del spanning[column]
        spanning |= {column: (last, row[column]) for column, last in starting.get(number, ()) if column < len(row)}
        yield number, row


def _put(row: list[Cell], column: int, value: Cell) -> None:
    if column < len(row):
        row[column] = value
    else:
        row += [""] * (column - len(row))
        row.append(value)


@cache
def _column_index(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(letters)
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _text(element: Element) -> str:
    """A text, whose parts may be in different fonts. Its phonetic guide is left out."""
    parts = []
    for child in element:
        if child.tag.endswith("}t"):
            parts.append(child.text or "")
        elif child.tag.endswith("}r"):
            parts.append(child.findtext("{*}t", ""))
    return unescape_xml("".join(parts)).strip(BLANKS)


def _number(stored: str) -> int | float:
    return int(stored) if stored.isdecimal() else float(stored)


def _time(stored: str) -> Duration:
    return duration(float(stored) * _SECONDS_A_DAY)


def _iso_time(stored: str) -> Cell:
    from openpyxl.utils.datetime import from_ISO8601

    return from_python(from_ISO8601(stored))


def _number_reader(code: str) -> Callable[[str], Cell]:
    """Only its format tells a time or a date from a number, or shows that the number 7 is the id 007."""
    if re.fullmatch("00+", code):
        return lambda stored: shown(number).zfill(len(code)) if (number := _number(stored)) % 1 == 0 else number
    letters = set(_FORMAT_LITERALS.sub("", code.lower()))
    if letters & set("hs[") and "y" not in letters:
        return _time
    return (lambda _: DATE) if letters & set("ymd") else _number
