"""Parts a sheet that has its products or its machines beside the operations, with an empty column between."""

from dataclasses import dataclass

from ..grids.cells import Grid, Rows
from ..schema import MACHINES, OPERATIONS, PRODUCTS
from .header_row import Header
from .headers import Vocabulary
from .tabs import Tab


@dataclass
class Strip:
    """Some of a grid's columns, as a `Grid`."""

    whole: Grid
    columns: slice
    name: str
    place: str
    separator: str | None

    def rows(self) -> Rows:
        cut = ((number, row[self.columns]) for number, row in self.whole.rows())
        return ((number, row) for number, row in cut if row.count("") < len(row))

    def is_longer_than(self, count: int) -> bool:
        return self.whole.is_longer_than(count)


def side_by_side(tab: Tab, header: Header, vocabulary: Vocabulary) -> list[Tab]:
    """The operations and then the other tables, each of which names its products or machines again. Or else none."""
    gaps = [at for at, cell in enumerate(header.cells) if not cell and not header.values(at)]
    spans = [range(start + 1, end) for start, end in zip([-1, *gaps], [*gaps, len(header.cells)], strict=True)]
    tables: dict[str, range] = {}
    for span in filter(None, spans):
        for schema in (OPERATIONS, PRODUCTS, MACHINES):
            named = {claim.column for at in span if (claim := vocabulary.claim(header.texts[at], schema.columns))}
            if len(named) > 1 and named >= {*schema.required} and schema.name not in tables:
                tables[schema.name] = span
                break
        else:
            return []
    if header.shape or len(tables) < 2 or OPERATIONS.name not in tables:
        return []

    def part(name: str, span: range) -> Tab:
        strip = Strip(tab.grid, slice(span.start, span.stop), tab.grid.name, tab.grid.place, tab.grid.separator)
        found = Tab(name, lambda *_: strip, vocabulary.knows, f"the {name} in {tab.label}")
        found.warnings += tab.warnings
        return found

    return [part(OPERATIONS.name, tables.pop(OPERATIONS.name)), *(part(name, span) for name, span in tables.items())]
