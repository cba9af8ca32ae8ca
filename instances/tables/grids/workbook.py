"""What the kinds of workbook share: the archive and its limit on size, merged cells, and the signs of damage."""

import io
import posixpath
import struct
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import ParseError, fromstring

from ...errors import Fault, InputError, quote
from ...text import MAX_FILE_BYTES
from .cells import Cell, Rows

SAVE_AS = "Open it in a spreadsheet program and save it as .xlsx."
_SIGNS_OF_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    ParseError,
    EOFError,
    struct.error,
    LookupError,
    ValueError,
    ArithmeticError,
    RuntimeError,
    OSError,
)


class Span(NamedTuple):
    """The rows of a merged cell, by their numbers."""

    column: int
    first: int
    last: int


class Package:
    """A zipped workbook. Names of parts may be in any case, and have slashes either way, as Excel allows."""

    def __init__(self, content: bytes, name: str) -> None:
        self.content, self.name = content, name
        self._archive = zipfile.ZipFile(io.BytesIO(content))
        self._members = {_key(member.filename): member for member in self._archive.infolist()}
        size = sum(member.file_size for member in self._archive.infolist())
        if size > MAX_FILE_BYTES:
            cause = f"the workbook unpacks to {size / 1e6:,.0f} MB, over the limit of {MAX_FILE_BYTES // 10**6} MB"
            raise InputError(Fault(self.name, cause, "Delete the sheets and columns that are not needed, or use CSV."))

    def has(self, name: str) -> bool:
        return _key(name) in self._members

    def part(self, name: str) -> bytes:
        member = self._members[_key(name)]
        with self._archive.open(member) as file:
            return file.read(member.file_size + 1)

    def parts(self, wanted: str) -> Iterator[bytes]:
        """The workbook's parts of a kind. One that it refers to and lacks, as styles may be, is none."""
        return (self.part(part) for kind, part in self.links.values() if kind == wanted and self.has(part))

    @cached_property
    def main(self) -> str:
        """The name of the part that lists the sheets."""
        links = self._links("") if self.has("_rels/.rels") else {}
        return next((part for kind, part in links.values() if kind == "officeDocument"), "xl/workbook.xml")

    @cached_property
    def links(self) -> dict[str, tuple[str, str]]:
        """The kind and the name of each part that the workbook refers to, by the reference's id."""
        return self._links(self.main)

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        folder, name = posixpath.split(part)
        links = {}
        for link in fromstring(self.part(posixpath.join(folder, "_rels", f"{name}.rels"))):
            target = posixpath.normpath(posixpath.join(folder, link.attrib["Target"].replace("\\", "/"))).lstrip("/")
            links[link.attrib["Id"]] = posixpath.basename(link.attrib["Type"]), target
        return links


def sheet_place(file: str, sheet: str) -> str:
    return f"{file}, sheet {quote(sheet)}"


@contextmanager
def refusing_damage(place: str, *signs: type[BaseException]) -> Iterator[None]:
    """Turn the errors of a damaged file into a fault. `signs` are a library's own."""
    try:
        yield
    except InputError:
        raise
    except (*_SIGNS_OF_DAMAGE, *signs):
        cause = "the workbook is damaged or incomplete, or is not a workbook"
        raise InputError(Fault(place, cause, SAVE_AS)) from None


def filling_merged(rows: Rows, spans: Iterable[Span]) -> Rows:
    """The rows, with the value of each merged cell repeated in all the rows that it spans."""
    starting: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
    for column, first, last in spans:
        starting[first].append((column, last))
    if not starting:
        yield from rows
        return
    spanning: dict[int, tuple[int, Cell]] = {}
    for number, row in rows:
        for column, (last, value) in list(spanning.items()):
            if number <= last:
                put(row, column, value)
            else:
                del spanning[column]
        spanning |= {column: (last, row[column]) for column, last in starting.get(number, ()) if column < len(row)}
        yield number, row


def put(row: list[Cell], column: int, value: Cell) -> None:
    if column < len(row):
        row[column] = value
    else:
        row += [""] * (column - len(row))
        row.append(value)


def _key(name: str) -> str:
    return unquote(name).replace("\\", "/").lstrip("/").casefold()
