"""Finds the tables in a workbook, a folder or a single CSV file."""

import re
from collections.abc import Callable, Sequence
from functools import cache, partial
from pathlib import Path

from ...errors import Fault, InputError, quote
from ...text import decode, read_bytes
from ..grids.cells import Grid
from ..grids.delimited import Delimited
from ..grids.workbook import SAVE_AS, read_workbook
from ..schema import Layout
from .findings import Findings, some_of
from .headers import Vocabulary, is_slip_for, squeezed
from .table import Table, find_header, read_table

CSV_SUFFIXES = (".csv", ".tsv", ".txt")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xltx", ".xls", ".xlsb", ".ods")

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_MARKUP = re.compile(r"\s*(<(!doctype|html|table|\?xml)|mime-version:)", re.IGNORECASE)


class Source:
    """Named grids, of which only those that are wanted are opened. The first layout is the one that must be there."""

    def __init__(self, place: str, layouts: Sequence[Layout]) -> None:
        self.place = place
        self.findings = Findings()
        self.vocabulary = Vocabulary()
        self.unreadable: set[str] = set()  # the tables that are there, but could not be read
        self._layouts = layouts
        self._grids: list[tuple[str, Callable[[], Grid]]] = []

    def add(self, name: str, open_grid: Callable[[], Grid]) -> None:
        self._grids.append((name, cache(open_grid)))

    def add_path(self, path: Path) -> None:
        """Add a workbook's sheets, a folder's CSV files, or one CSV file as the main table."""
        if path.is_dir():
            self._add_folder(path)
            return
        content = read_bytes(path)
        if content.startswith(_OLD_OFFICE):
            cause = "it is an old .xls workbook, or has a password, and cannot be read"
            raise InputError(Fault(path.name, cause, "Save it as .xlsx without a password, or as CSV."))
        if path.suffix.lower() in (".ods", ".xlsb"):
            raise InputError(Fault(path.name, f"{path.suffix} workbooks cannot be read", SAVE_AS))
        if content.startswith(_ZIP) or (content and path.suffix.lower() in (".xlsx", ".xlsm")):
            for sheet in read_workbook(content, path.name):
                self.add(sheet.name, lambda sheet=sheet: sheet)
        else:  # which many a file named .xls really is
            self.add(self._layouts[0].name, partial(self._open_csv, path, content))
            beside = [file.name for layout in self._layouts[1:] if (file := path.with_stem(layout.name)).is_file()]
            if beside and squeezed(path.stem) == self._layouts[0].name:
                self.findings.warn(f"Only {path.name} is read. To read {some_of(beside)} too, give their folder.")

    def _add_folder(self, folder: Path) -> None:
        """Spreadsheets save a workbook's sheets as `plant-operations.csv` or `plant - operations.csv`, and so on."""
        files = _visible_files(folder)
        tables = [file for file in files if file.suffix.lower() in CSV_SUFFIXES]
        if not tables and (books := [file for file in files if file.suffix.lower() in WORKBOOK_SUFFIXES]):
            remedy = f'To read a workbook, give its own name, such as "{books[0]}".'
            raise InputError(Fault(str(folder), "the folder has no CSV files", remedy))
        main = self._layouts[0]
        sheet = re.compile(rf"(.*[-_ ]|)({'|'.join((main.name, *main.aliases))})", re.IGNORECASE)
        prefixes = {match[1] for file in tables if (match := sheet.fullmatch(file.stem))}
        prefix = prefixes.pop() if len(prefixes) == 1 else ""
        for file in tables:
            self.add(file.stem.removeprefix(prefix), partial(self._open_csv, file))

    def table(self, layout: Layout) -> Table | None:
        """The table, or None if it is absent, has no rows or cannot be read."""
        try:
            grid = self._find(layout)
            return None if grid is None else self._read(grid, layout)
        except InputError as error:
            self.unreadable.add(layout.name)
            for fault in error.faults:
                self.findings.fault(fault.place, None, "", fault.cause, fault.remedy)
            return None

    def _read(self, grid: Grid, layout: Layout) -> Table | None:
        header = find_header(grid, layout, self.vocabulary)
        if layout.lenient and header is not None and not header.has(layout.required):
            self.findings.warn(f"{grid.place} is not read. It needs its rows {_under_headers(layout)}.")
            return None
        table = None if header is None else read_table(grid, layout, header, self.findings)
        if header is not None and not header.has(layout.required):
            self.unreadable.add(layout.name)
        elif layout is self._layouts[0] and not (table and table.rows):
            cause = f"there are no {layout.name}" if header else "it is empty"
            raise InputError(Fault(grid.place, cause, f"Fill in the {layout.name}, {_under_headers(layout)}."))
        return table if table and table.rows else None

    def _find(self, layout: Layout) -> Grid | None:
        """By its name. Failing that, by its header, if it has one of the layout's aliases or is the main table."""
        found = [open_grid() for name, open_grid in self._grids if squeezed(name) == layout.name]
        is_main = layout is self._layouts[0]
        aliases = set(map(squeezed, layout.aliases))
        unclaimed = [grid for grid in self._grids if all(squeezed(grid[0]) != each.name for each in self._layouts)]
        found = found or [
            grid() for name, grid in unclaimed if squeezed(name) in aliases and self._fits(grid(), layout)
        ]
        if not found and is_main:
            found = [grid() for _, grid in unclaimed if self._fits(grid(), layout)]
            found = found or [grid() for _, grid in unclaimed if len(unclaimed) == 1 and any(grid().rows())]
        if len(found) > 1:
            cause = f"{some_of([quote(grid.name) for grid in found])} could each be the table of {layout.name}"
            raise InputError(Fault(self.place, cause, f"Give the name {quote(layout.name)} to just one."))
        if not found and is_main:
            names = some_of([quote(name) for name, _ in self._grids], 12)
            cause = f"there is no table {quote(layout.name)}{names and f' among {names}'}"
            remedy = f"Give that name to the sheet or CSV file with the {layout.name}, {_under_headers(layout)}."
            raise InputError(Fault(self.place, cause, remedy))
        for name, _ in [] if found else unclaimed:
            if is_slip_for(name, layout.name) or layout.name in squeezed(name):
                self.findings.warn(
                    f"{self.place}: {quote(name)} is not read. Name it {quote(layout.name)} if it should be."
                )
        return found[0] if found else None

    def _fits(self, grid: Grid, layout: Layout) -> bool:
        header = find_header(grid, layout, self.vocabulary)
        return header is not None and header.has(layout.required) and len(header.named) > 1

    def _open_csv(self, path: Path, content: bytes | None = None) -> Grid:
        text = decode(read_bytes(path) if content is None else content, path.name, self.findings.warn)
        if _MARKUP.match(text):
            raise InputError(Fault(path.name, "it is a web page or an XML export, not a workbook or CSV", SAVE_AS))
        return Delimited(text, path.name, self.vocabulary.knows)


def _visible_files(folder: Path) -> list[Path]:
    try:
        files = sorted(folder.iterdir())
    except OSError as error:
        cause = f"it cannot be read ({error.strerror or error})"
        raise InputError(Fault(str(folder), cause, "Check that you may open the folder.")) from None
    return [file for file in files if not file.name.startswith((".", "~"))]


def _under_headers(layout: Layout) -> str:
    return f"under the headers {', '.join(column.name for column in layout.required)}"
