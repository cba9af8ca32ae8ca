"""Says how each table was read."""

from ...model.provenance import ColumnReading, TableReading
from ..grids.cells import Duration, unlabelled
from ..recognition.demands import period_of
from ..recognition.findings import some_of
from ..recognition.measures import measure_of
from ..recognition.table import Table
from ..schema import BASE_QUANTITY, DEMAND, MEANING, OPERATOR_TIME, TIME, UNIT, VALUE, TableColumn
from .stated import labels_in


def table_reading(table: Table) -> TableReading:
    columns = [ColumnReading(column.name, text, _unit(table, column)) for column, text in table.headers.items()]
    columns += [ColumnReading(UNIT.name, text) for text in table.unit_headers]
    place = table.place + "".join(f" and {name}" for name in table.continued_in)
    left_out = tuple(text for text in table.spare if text != MEANING.name)
    return TableReading(table.schema.name, place, len(table.rows), tuple(columns), left_out, table.shape)


def _unit(table: Table, column: TableColumn) -> str | None:
    if column is DEMAND and (period := period_of(table.headers[column])):
        return f"per {period}"
    if column not in table.measures or column is VALUE:
        return None
    header = table.measures[column]
    labels = [measure_of(label, is_label=True) for label in labels_in(table, column)]
    units = [str(label.under(header)) for label in labels if label.unit or label.clock] or [str(header)]
    if not header.clock and any(isinstance(unlabelled(cell), Duration) for cell in table.cells[column][:100]):
        units.append("h:mm:ss")
    text = some_of([unit for unit in dict.fromkeys(units) if unit]).replace(", ", " or ")
    if BASE_QUANTITY in table.cells and column in (TIME, OPERATOR_TIME):
        text = f"{text} per base_quantity".strip()
    return text or None
