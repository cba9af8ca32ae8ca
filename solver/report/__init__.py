"""A result as files for people and programs: the design file, the report and the workbook."""

from .files import write
from .page import notebook_html

__all__ = ["notebook_html", "write"]
