"""Short ways to write the rows of a formulation."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise, product

from ...decomposition.engines.program import Bilinear, Row

Terms = Iterable[tuple[int, float]]


def row(
    name: str, terms: Terms, lower: float = -math.inf, upper: float = math.inf, products: Sequence[Bilinear] = ()
) -> Row:
    kept = [term for term in terms if term[1]]
    return Row([term[0] for term in kept], [term[1] for term in kept], lower, upper, name, products)


def each(variables: Iterable[int], coefficient: float = 1) -> list[tuple[int, float]]:
    return [(variable, coefficient) for variable in variables]


def label(stem: str, *indices: int) -> str:
    return "_".join([stem, *(str(index + 1) for index in indices)])


def group_rows(
    x: Sequence[Sequence[int]], together: Iterable[Sequence[int]], apart: Iterable[Sequence[int]]
) -> Iterator[Row]:
    """The user's groups, where x[i][k] puts machine i in cell k."""
    cells = range(len(x[0]))
    for n, group in enumerate(together):
        for (a, b), k in product(pairwise(dict.fromkeys(group)), cells):
            yield row(label("together", n, b, k), [(x[a][k], 1), (x[b][k], -1)], 0, 0)
    for (n, group), k in product(enumerate(apart), cells):
        yield row(label("apart", n, k), each(x[i][k] for i in group), upper=1)
