"""What users call."""

from .result import Result
from .solving import solve

__all__ = ["Result", "solve"]
