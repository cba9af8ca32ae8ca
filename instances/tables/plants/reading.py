"""Reads a plant from its tables."""

import gc
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

from ...errors import Fault, InputError, quote
from ...model.plant import Plant
from ...model.provenance import Reading
from ...model.settings import REQUIRED_SETTINGS, not_given, parse_settings, setting_name
from ..grids.cells import CellError
from ..recognition.headers import ColumnNames
from ..recognition.matching import Match
from ..recognition.notation import Notations
from ..recognition.sources import Source
from ..recognition.table import Table
from ..schema import (
    DEMAND,
    HALL_SCHEMAS,
    MACHINES,
    OPERATIONS,
    PLANT_SCHEMAS,
    PRODUCTS,
    SETTINGS,
    VALUE,
)
from .clock import Clock
from .durations import durations_among
from .hall import read_hall
from .joining import PlantParts
from .settings_table import SettingsTable
from .summary import table_reading

_FAULTS_SHOWN = 3


def read_plant(
    path: str | PathLike[str],
    *,
    time_unit: str | None = None,
    columns: ColumnNames | None = None,
    flags: Mapping[str, object] | None = None,
) -> Plant:
    """The plant in a workbook, a folder of CSV files, or one CSV file of operations. Raises all its faults at once.

    `time_unit` and `columns` win over the settings of those names. `flags` has the settings that the caller will put
    on top. With it, a plant that has faults is also told of each required setting that it lacks.
    """
    path = Path(path)
    source = Source(str(path), PLANT_SCHEMAS)
    source.add_path(path)
    name = (path.resolve().name if path.is_dir() else path.stem).encode(errors="replace").decode()
    return plant_from(source, name.strip() or "plant", time_unit, columns, flags)


def plant_from(
    source: Source,
    name: str,
    time_unit: str | None,
    columns: ColumnNames | None,
    flags: Mapping[str, object] | None = None,
) -> Plant:
    """The plant in a source's tables.

    If established headers give a sound plant, a fault in what else was made out does not keep it from opening.
    """
    try:
        with _collecting_no_cycles():
            return _plant_from(source, name, time_unit, columns, flags)
    except InputError as error:
        source.start(narrow=True)
        for fault in error.faults[:_FAULTS_SHOWN]:
            source.findings.warn(f"{fault} Until then, only the columns and tables that are listed as read count.")
        try:
            return _plant_from(source, name, time_unit, columns, flags)
        except InputError:
            raise error from None


@contextmanager
def _collecting_no_cycles() -> Iterator[None]:
    """Python would search the rows for cycles again and again as they grow, which takes a third of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _plant_from(
    source: Source, name: str, time_unit: str | None, columns: ColumnNames | None, flags: Mapping[str, object] | None
) -> Plant:
    findings = source.findings
    chosen = parse_settings({"time_unit": time_unit})
    try:
        source.vocabulary.learn(columns or {}, Match.FLAG, "columns")
    except CellError as error:
        raise InputError(Fault("columns", error.cause, error.remedy)) from None

    settings_table = source.table(SETTINGS) or Table(SETTINGS.name, SETTINGS, None, findings)
    settings = SettingsTable(settings_table)
    settings.read_words(source.vocabulary)
    operations = source.table(OPERATIONS)
    products = source.table(PRODUCTS, by_header=operations is not None and DEMAND not in operations.cells)
    machines, *hall = (source.table(schema) for schema in (MACHINES, *HALL_SCHEMAS))
    left_out = source.left_out() if operations else []
    for header, place in source.vocabulary.unseen.values() if operations else ():
        findings.fault(place, None, "", f"no table has the header {quote(header)}", "Spell it as the table does.")

    tables = [table for table in (operations, products, machines, settings_table, *hall) if table and table.rows]
    notations = Notations(tables, settings_table, settings.numeric_cells())
    durations = set(map(setting_name, durations_among(flags or {})))
    clock = Clock(chosen.time_unit or settings.settings.time_unit, tables, findings, durations_follow=bool(durations))
    settings.read_numbers(notations.of(settings_table, VALUE), clock)
    parts = PlantParts(notations, clock)
    if machines:
        parts.read_machines(machines)
    if products:
        parts.read_products(products)
    if operations:
        parts.read_operations(operations, expect_demands=PRODUCTS.name not in source.unreadable)
    if operations and parts.types:
        settings.check_groups(parts.types)
    unit = clock.settle(has_horizon=settings.settings.horizon is not None or "horizon" in durations)
    if findings.has_faults and flags is not None and operations and SETTINGS.name not in source.unreadable:
        flagged = {setting_name(key) for key, value in flags.items() if value is not None}
        for fault in (not_given(each) for each in REQUIRED_SETTINGS if each not in flagged and settings.lacks(each)):
            findings.fault(fault.place, None, "", fault.cause, fault.remedy)
    findings.raise_faults()

    assert operations is not None
    return Plant(
        products=parts.products(operations),
        machines=tuple(parts.types.values()),
        **read_hall(hall, notations, parts.types),
        settings=settings.settings.updated(parse_settings({"time_unit": chosen.time_unit or unit})),
        name=name,
        warnings=tuple(findings.warnings),
        reading=Reading(tuple(map(table_reading, tables)), tuple(left_out), clock.unit),
    )
