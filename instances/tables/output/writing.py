"""Writes a plant as the tables that `read_plant` turns back into it."""

import shutil
import uuid
from collections.abc import Callable, Iterator
from dataclasses import asdict, astuple
from fractions import Fraction
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

from ...errors import Fault, Faults, InputError, quote
from ...model.groups import write_groups
from ...model.numbers import write_number
from ...model.plant import Plant
from ...model.products import MachineType, Product
from ...storage import check_writable, write_bytes, write_text
from ..grids.cells import BLANKS, exact
from ..plants.routings import START
from ..recognition.names import lookalikes, parse_name
from ..schema import (
    AFTER,
    DOORS,
    FAMILY,
    HALL_SCHEMAS,
    HELP,
    HELP_HEADER,
    LOT_SIZE,
    MACHINE,
    MACHINES,
    MEANING,
    NAME,
    OBSTACLES,
    OPERATOR_TIME,
    POSITIONS,
    PRODUCT,
    PRODUCTS,
    SETTING_MEANINGS,
    SETTINGS,
    SETUP_TIME,
    STEP,
    TIME,
    TODAYS_CELL,
    USE,
    TableColumn,
)
from .sheets import TEXT_FORMAT, Sheet, csv_text, workbook_bytes

_TEXT_COLUMNS = (PRODUCT, MACHINE, AFTER, FAMILY, TODAYS_CELL, NAME)
_WRITTEN = {
    "operations": (PRODUCT, STEP, MACHINE, TIME, OPERATOR_TIME, AFTER, SETUP_TIME, LOT_SIZE),
    "products": PRODUCTS.columns,
    "machines": MACHINES.columns,
    "settings": SETTINGS.columns,
    "obstacles": (NAME, *OBSTACLES.required),
    "doors": (NAME, *DOORS.required, USE),
    "positions": POSITIONS.columns,
}
_STEP_GAP = 10


def write_plant(plant: Plant, path: str | PathLike[str]) -> None:
    """Save a plant as an .xlsx workbook or, if the path has no suffix, as a folder of CSV files. Nothing is rounded."""
    path = Path(path)
    _check_names(plant)
    if path.suffix.lower() == ".xlsx":
        check_writable(path)
        write_bytes(path, workbook_bytes([*plant_sheets(plant, _for_workbook, explained=True), _help()]))
    elif path.is_dir() or not path.suffix:
        sheets = plant_sheets(plant, _for_csv)
        emptied = {schema.name for schema in HALL_SCHEMAS} - {sheet.name for sheet in sheets}
        sheets += [
            Sheet(name, [column.name for column in _WRITTEN[name]], [])
            for name in emptied
            if (path / f"{name}.csv").is_file()  # or it would come back as part of this plant
        ]
        # The byte-order mark tells Excel that the file is UTF-8.
        texts = {f"{sheet.name}.csv": csv_text(sheet.header, sheet.rows) for sheet in sheets}
        _write_folder(path, {name: text if text.isascii() else f"\ufeff{text}" for name, text in texts.items()})
    else:
        cause = f"a plant cannot be written as {path.suffix}"
        raise InputError(Fault(str(path), cause, "Give a name that ends in .xlsx, or a folder's name with no suffix."))


def plant_sheets(plant: Plant, number: Callable[[Fraction], Any], *, explained: bool = False) -> list[Sheet]:
    """The tables, with each fraction as `number` gives it. A lenient column or table is left out if it is empty.

    `explained` has every column, and every setting with its meaning.
    """
    operations = [row for product in plant.products for row in _operation_rows(product)]
    products = [(each.id, each.demand, each.transport_cost, each.family, each.lot_size) for each in plant.products]
    settings = [(name, value, SETTING_MEANINGS[name]) for name, value in _setting_rows(plant)]
    given = [(name, value) for name, value, _ in settings if value is not None]
    number = cache(number)

    def sheet(name: str, rows: list[Any], *extra: TableColumn, wanted: TableColumn | None = None) -> Sheet:
        columns = {
            at: column
            for at, column in enumerate(_WRITTEN[name] + extra)
            if explained or column is wanted or not column.lenient or any(row[at] is not None for row in rows)
        }
        return Sheet(
            name,
            [column.name for column in columns.values()],
            [[number(row[at]) if type(row[at]) is Fraction else row[at] for at in columns] for row in rows],
            formats={column.name: TEXT_FORMAT for column in columns.values() if column in _TEXT_COLUMNS},
            notes={column.name: column.meaning for column in columns.values()},
        )

    steps = sheet("operations", operations)
    hall = {schema.name: getattr(plant, schema.name) for schema in HALL_SCHEMAS}
    return [
        steps,
        # Without this column, a lot size on a product's first row alone would be read as the product's.
        sheet("products", products, wanted=LOT_SIZE if LOT_SIZE.name in steps.header else None),
        sheet("machines", list(map(_machine_row, plant.machines))),
        sheet("settings", settings, MEANING) if explained else sheet("settings", given),
        *(sheet(name, list(map(astuple, fixtures))) for name, fixtures in hall.items() if fixtures),
    ]


def as_float_if_exact(number: Fraction) -> int | float | Fraction:
    """The number as an integer or a float, if reading that gives it back."""
    if exact(float(number)) != number:
        return number
    return number.numerator if number.denominator == 1 else float(number)


def _help() -> Sheet:
    """What the headers' notes say, for programs that do not show notes."""
    rows = [(table, column.name, column.meaning) for table, columns in _WRITTEN.items() for column in columns]
    return Sheet(HELP, HELP_HEADER, rows)


def _for_workbook(number: Fraction) -> int | float | str:
    value = as_float_if_exact(number)
    stored = exact(float(f"{float(number):.16g}"))  # openpyxl keeps 16 digits
    return str(number) if isinstance(value, Fraction) or stored != number else value


def _for_csv(number: Fraction) -> str:
    """A spreadsheet would take 1/3 or 1/3840 for a date, so they are written as 100/300 and 100/384000."""
    text = write_number(number)
    has_month = "/" in text and min(number.numerator, number.denominator) <= 12
    return f"{number.numerator}00/{number.denominator}00" if has_month else text


def _operation_rows(product: Product) -> Iterator[tuple[Any, ...]]:
    steps = product.operations
    is_chain = all(step.after == ((position - 1,) if position else ()) for position, step in enumerate(steps))
    nothing_first = None if is_chain or any(step.after for step in steps) else START
    for position, step in enumerate(steps, 1):
        after = "" if is_chain else " ".join(str((before + 1) * _STEP_GAP) for before in step.after)
        visit = product.id, position * _STEP_GAP, step.machine, step.time, step.operator_time
        yield *visit, after or nothing_first, step.setup_time, step.lot_size


def _machine_row(machine: MachineType) -> tuple[Any, ...]:
    values = asdict(machine) | {"machine": machine.id, "role": None if machine.role == "cell" else machine.role}
    return tuple(values[column.name] for column in MACHINES.columns)


def _setting_rows(plant: Plant) -> Iterator[tuple[str, Any]]:
    for name in SETTING_MEANINGS:
        value = getattr(plant.settings, name, None)
        if isinstance(value, tuple):
            yield from [(name, write_groups((group,))) for group in value] or [(name, None)]
        else:
            yield name, value


def _check_names(plant: Plant) -> None:
    """A plant built in Python may have names that tables cannot keep."""
    kinds = {
        "product": [product.id for product in plant.products],
        "machine": [machine.id for machine in plant.machines],
        "family": [product.family for product in plant.products if product.family],
        "cell": [machine.cell for machine in plant.machines if machine.cell],
    }
    with Faults() as faults:
        for kind, names in kinds.items():
            alike = lookalikes(names)
            for name in dict.fromkeys(names):
                if name in alike:
                    faults.add(f"{kind} {quote(name)}", f"it looks like {quote(alike[name])}", "Give one a new name.")
                elif name != parse_name(name.strip(BLANKS)) or "\r" in name or "\0" in name:
                    cause = "a table would not keep its invisible characters"
                    faults.add(f"{kind} {quote(name)}", cause, "Remove the spaces around it, or type it again.")


def _write_folder(folder: Path, texts: dict[str, str]) -> None:
    """A new folder appears whole. In one that exists, each table is replaced whole, and other files stay."""
    if folder.is_dir():
        for name in texts:
            check_writable(folder / name)
        for name, text in texts.items():
            write_text(folder / name, text)
        return
    check_writable(folder)
    if folder.exists():
        raise InputError(Fault(str(folder), "it is a file, not a folder", "Choose another name."))
    draft = folder.with_name(f".ucell-{uuid.uuid4().hex}")
    try:
        draft.mkdir()
        for name, text in texts.items():
            write_text(draft / name, text)
        draft.rename(folder)
    except OSError as error:
        raise InputError(
            Fault(str(folder), f"it cannot be written ({error.strerror})", "Choose another place.")
        ) from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)
