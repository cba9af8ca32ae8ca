"""Questions around a design: is it valid, what would a change save, what does an operator buy, what must give?"""

from .checking import Check, check
from .improving import Improvement, Move, improve
from .loosening import Advice, Loosening, loosen
from .trading import Point, Tradeoff, tradeoff

__all__ = [
    "Advice",
    "Check",
    "Improvement",
    "Loosening",
    "Move",
    "Point",
    "Tradeoff",
    "check",
    "improve",
    "loosen",
    "tradeoff",
]
