"""Cells of machines and families of products, for the greatest grouping efficacy.

`sources` makes the matrix of a plant, `grouping` audits an answer, and `search` finds and proves it.
"""

from .result import Families
from .run import families

__all__ = ["Families", "families"]
