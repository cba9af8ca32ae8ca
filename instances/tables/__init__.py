"""Plants and designs as tables: workbooks, CSV files and DataFrames.

Each kind of source gives `grids` of cells. `recognition` finds in them the tables and columns that `schema` names,
`plants` makes a plant of those, and `output` writes tables.
"""

from .designs import read_design_tables
from .grids.files import CSV_SUFFIXES, WORKBOOK_SUFFIXES
from .output.sheets import TEXT_FORMAT, Sheet, csv_text, workbook_bytes
from .output.writing import write_plant
from .plants.durations import durations_among, in_unit
from .plants.reading import read_plant

__all__ = [
    "CSV_SUFFIXES",
    "TEXT_FORMAT",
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
