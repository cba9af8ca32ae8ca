"""Plants and designs as tables: workbooks, CSV files and DataFrames."""

from .reading import read_plant

__all__ = ["read_plant"]
