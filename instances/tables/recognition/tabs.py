"""The sheets of a workbook, or the files of a folder. Each is opened only when it is looked at."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial
from itertools import islice
from pathlib import Path

from ...errors import Fault, InputError
from ...model.natural import natural_key
from ...text import read_bytes
from ..grids.cells import Cell, Grid
from ..grids.files import CSV_SUFFIXES, WORKBOOK_SUFFIXES, text_grid, workbook_sheets
from ..schema import HELP, HELP_HEADER, Schema
from ..words import listed, squeezed
from .continuing import first_name
from .findings import some_of
from .header_row import ROWS_SAMPLED, ROWS_SEARCHED

Opener = Callable[[Callable[[str], bool], Callable[[str], None]], Grid]
"""Opens a grid, given what tells a header and what takes a warning."""


class Tab:
    """A sheet, a file or a DataFrame. `label` is its name as the user sees it."""

    def __init__(self, name: str, opener: Opener, is_header: Callable[[str], bool], label: str = "") -> None:
        self.name, self.label = name, label or name
        self.warnings: list[str] = []
        self._open = partial(opener, is_header, self.warnings.append)

    @cached_property
    def grid(self) -> Grid:
        return self._open()

    @cached_property
    def head(self) -> list[tuple[int, list[Cell]]]:
        """The first rows."""
        return list(islice(self.grid.rows(), ROWS_SEARCHED + ROWS_SAMPLED))


def is_help(tab: Tab) -> bool:
    """Whether it is the sheet in which ucell explains the others. Its rows name columns, and so look like headers."""
    with suppress(InputError):
        return squeezed(tab.name) == HELP and any(tuple(row[:3]) == HELP_HEADER for _, row in tab.head[:1])
    return False


def tabs_at(path: Path, schemas: list[Schema], is_header: Callable[[str], bool]) -> list[Tab]:
    """A workbook's sheets, a folder's CSV files, or one CSV file as the first schema's table."""
    if path.is_dir():
        return _folder(path, schemas[0], is_header)
    content = read_bytes(path)
    if (sheets := workbook_sheets(content, path)) is not None:
        return [Tab(sheet.name, lambda *_, sheet=sheet: sheet, is_header) for sheet in sheets]
    tab = Tab(schemas[0].name, partial(text_grid, content, path.name), is_header, path.name)
    if beside := _files_beside(path, schemas):
        tab.warnings.append(f"Only {path.name} is read. To read {some_of(beside)} too, give their folder.")
    return [tab]


def _files_beside(path: Path, schemas: list[Schema]) -> list[str]:
    """The other tables of a file that is named `operations`, and the files in which it may go on."""
    if squeezed(first_name(path.stem)) != schemas[0].name:
        return []
    names = [schema.name for schema in schemas]
    try:
        files = _visible_files(path.parent)
    except InputError:
        return []
    alike = (file for file in files if file.suffix == path.suffix and file.name != path.name)
    return [file.name for file in alike if squeezed(first_name(file.stem)) in names]


def _folder(folder: Path, main: Schema, is_header: Callable[[str], bool]) -> list[Tab]:
    """Spreadsheets save a workbook's sheets as `plant-operations.csv` or `plant - operations.csv`, and so on."""
    files = _visible_files(folder)
    tables = [file for file in files if file.suffix.lower() in CSV_SUFFIXES]
    books = [file for file in files if file.suffix.lower() in WORKBOOK_SUFFIXES]
    if not tables and len(books) == 1:
        remedy = f'To read a workbook, give its own name, such as "{books[0]}".'
        raise InputError(Fault(str(folder), "the folder has no CSV files", remedy))
    sheet = re.compile(rf"(.*[-_ ]|)({'|'.join((main.name, *listed('established_tables', main.name)))})", re.IGNORECASE)
    prefixes = {match[1] for file in tables if (match := sheet.fullmatch(file.stem))}
    prefix = prefixes.pop() if len(prefixes) == 1 else ""
    taken = {squeezed(file.stem.removeprefix(prefix)) for file in tables}
    books = [file for file in books if squeezed(file.stem.removeprefix(prefix)) not in taken]
    tabs = [Tab(file.stem.removeprefix(prefix), partial(_open_file, file), is_header, file.name) for file in tables]
    return tabs + [
        BookTab(file.stem.removeprefix(prefix), partial(_open_file, file), is_header, file.name) for file in books
    ]


class BookTab(Tab):
    """A workbook in a folder, which counts as a table if it has one sheet, as a program's export does."""


def _open_file(path: Path, is_header: Callable[[str], bool], warn: Callable[[str], None]) -> Grid:
    content = read_bytes(path)
    if (sheets := workbook_sheets(content, path)) is None:
        return text_grid(content, path.name, is_header, warn)
    filled = [sheet for sheet in sheets if any(sheet.rows())]
    if len(filled) != 1:
        remedy = f'To read a whole workbook, give its own name: "{path}".'
        raise InputError(Fault(path.name, "a workbook in a folder must hold one table", remedy))
    return filled[0]


def _visible_files(folder: Path) -> list[Path]:
    try:
        files = sorted(folder.iterdir(), key=lambda file: natural_key(file.stem))
    except OSError as error:
        cause = f"it cannot be read ({error.strerror or error})"
        raise InputError(Fault(str(folder), cause, "Check that you may open the folder.")) from None
    return [file for file in files if not file.name.startswith((".", "~")) and file.is_file()]
