"""Plants and designs as tables: workbooks, CSV files and DataFrames."""

from .reading import read_plant
from .sheets import Sheet, csv_text, workbook_bytes

__all__ = ["Sheet", "csv_text", "read_plant", "workbook_bytes"]
