"""A result as files for people and programs: the design file, the report and the workbook."""

from .files import SUFFIXES, write

__all__ = ["SUFFIXES", "write"]
