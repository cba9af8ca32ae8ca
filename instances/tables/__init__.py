"""Plants and designs as tables: workbooks, CSV files and DataFrames.

Each kind of source gives a `Grid` of cells (workbook, delimited, frames). `table` finds its header and keeps the
columns that `schema` names, and `joining` makes products and machine types of them.
"""

from .clock import durations_among, in_unit
from .designs import read_design_tables
from .reading import read_plant
from .sheets import Sheet, csv_text, workbook_bytes
from .sources import CSV_SUFFIXES, WORKBOOK_SUFFIXES
from .writing import write_plant

__all__ = [
    "CSV_SUFFIXES",
    "WORKBOOK_SUFFIXES",
    "Sheet",
    "csv_text",
    "durations_among",
    "in_unit",
    "read_design_tables",
    "read_plant",
    "workbook_bytes",
    "write_plant",
]
