"""Tells the kinds of file apart by their content, since many a file named .xls is text or a web page."""

import re
from collections.abc import Callable
from pathlib import Path

from ...errors import Fault, InputError
from ...text import decode
from .cells import Grid
from .delimited import Delimited
from .ods import read_ods
from .workbook import SAVE_AS, Package, refusing_damage
from .xlsb import read_xlsb
from .xlsx import read_xlsx

CSV_SUFFIXES = (".csv", ".tsv", ".txt")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xltx", ".xls", ".xlsb", ".ods")

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = (b"\xd0\xcf\x11\xe0", b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00", b"\x09\x08")
_MARKUP = re.compile(r"\s*(<(!doctype|html|table|meta|head|body|\?xml)|mime-version:)", re.IGNORECASE)


def workbook_sheets(content: bytes, path: Path) -> list[Grid] | None:
    """The file's sheets, or None if it is no workbook."""
    if content.startswith(_OLD_OFFICE):
        from .xls import read_xls

        return read_xls(content, path.name)
    if not content.startswith(_ZIP) and not (content and path.suffix.lower() in (".xlsx", ".xlsm", ".xlsb", ".ods")):
        return None
    with refusing_damage(path.name):
        package = Package(content, path.name)
        if package.has("Index/Document.iwa") or package.has("Index.zip"):
            raise InputError(Fault(path.name, "it is a document of Numbers", "Use File, Export To, Excel."))
        if package.has("content.xml"):
            return read_ods(package)
        return read_xlsb(package) if package.main.endswith(".bin") else read_xlsx(package)


def text_grid(content: bytes, name: str, is_header: Callable[[str], bool], warn: Callable[[str], None]) -> Grid:
    """The one grid of a CSV file, a printed list or a web page."""
    text = decode(content, name, warn)
    if not _MARKUP.match(text):
        return Delimited(text, name, is_header)
    from .web import WebPage

    with refusing_damage(name, AssertionError):
        page = WebPage(text, name)
    if not page.is_longer_than(0):
        raise InputError(Fault(name, "it is a web page or an XML export, with no table that can be read", SAVE_AS))
    return page
