"""Operations that are not written one to a row. Each shape gives a header whose rows are."""

from ..header_row import Header
from ..headers import Vocabulary
from ..units import with_row_of_units
from .blocks import from_blocks
from .matrix import from_matrix
from .repeated import from_repeated
from .routes import from_routes, from_steps


def reshaped(header: Header, vocabulary: Vocabulary, *, may_guess: bool) -> Header | None:
    """The header for the table's shape, if it has one. Any table of numbers could be a grid, so that is a guess."""
    header = with_row_of_units(header)
    found = from_repeated(header, vocabulary) or from_routes(header) or from_blocks(header, vocabulary)
    found = found or from_steps(header, vocabulary)
    return found or (from_matrix(header) if may_guess else None)
