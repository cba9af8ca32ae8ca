"""A grid of times, with a row for each part and a column for each machine, or the other way round."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, zip_longest

from ....model.validation import MAX_MACHINES
from ...grids.cells import Cell, Unreadable, shown, unlabelled
from ...schema import DEMAND, MACHINE, PRODUCT, SETUP_TIME, TIME, TableColumn
from ...words import key, meaning, tokens, words
from ..header_row import ROWS_SAMPLED, Candidate, Header, is_dash
from ..headers import Vocabulary
from ..matching import Match, matches_of, remark_of, without_remark
from ..measures import measure_of
from .lengthening import OF_A_PRODUCT, lengthened, with_unit
from .routes import machines_in

GRID = "a grid of parts and machines"
ROUTED_GRID = f"{GRID}, with routes"

_STEPS = Unreadable("the number of a step, as all in this grid seem to be", "Give each operation's time.")
_OFF_ROUTE = Unreadable(
    "in a row whose route does not name each machine with a time just once",
    "Make the two agree. For a return to a machine, give each operation a row.",
)


def from_matrix(header: Header) -> Header | None:
    if MACHINE in header.named and header.named[MACHINE][0].position == _corner(header) and PRODUCT not in header.named:
        header = _turned(header)
    elif PRODUCT not in header.named and (corner := _corner(header)) is not None and _may_head_parts(header, corner):
        header = replace(header, named=header.named | {PRODUCT: [Candidate(corner, Match.ALIAS, None)]})
    sure = [each for column in (MACHINE, TIME) for each in header.named.get(column, ()) if each.match < Match.VAGUE]
    products = header.values(header.named[PRODUCT][0].position) if PRODUCT in header.named else []
    if sure or not products or len(set(products)) < len(products):
        return None
    own = {header.named[column][0].position for column in OF_A_PRODUCT if column in header.named}
    machines, setups = _machines(header, own)
    if len(machines) < 2:
        return None
    are_steps = _are_steps(
        [[row[at] for at in machines if at < len(row) and _visits(row[at])] for row in header.sample]
    )

    route = _route(header, set(machines.values()))

    def time(row: list[Cell], position: int, machine: str) -> Cell:
        return with_unit(row[position], header.texts[position].removeprefix(machine))

    def split(row: list[Cell]) -> Iterator[list[Cell]]:
        visits = [(machine, at) for at, machine in machines.items() if _visits(row[at])]
        fault = _STEPS if are_steps else None
        if route is not None and row[route] != "":
            order = machines_in(shown(row[route]), machines.values())
            if sorted(order) == sorted(machine for machine, _ in visits):
                visits.sort(key=lambda visit: order.index(visit[0]))
            else:
                fault = _OFF_ROUTE
        for machine, at in visits:
            setup = time(row, setups[machine], machine) if machine in setups else ""
            yield [machine, fault or time(row, at, machine), *([setup] if setups else [])]

    corner = measure_of(remark_of(header.texts[header.named[PRODUCT][0].position]), is_label=True)
    times = f"time ({corner})" if corner.unit else "time"
    added: list[tuple[TableColumn | None, str]] = [(MACHINE, "machine"), (TIME, times)]
    added += [(SETUP_TIME, f"setup {times}")] if setups else []
    used = [*machines, *setups.values(), *([] if route is None else [route])]
    return lengthened(header, GRID if route is None else ROUTED_GRID, added, used, split)


def _machines(header: Header, own: set[int]) -> tuple[dict[int, str], dict[str, int]]:
    """The machine of each column of times, and where its set-ups are, as in `Saw setup` beside `Saw run`."""
    names = {at: _machine(text) for at, text in enumerate(header.texts) if at not in own}
    setups = {machine: at for at, name in names.items() if (machine := _before(name, SETUP_TIME))}
    machines = {
        at: _before(name, TIME) if _before(name, TIME) in setups else name
        for at, name in names.items()
        if _holds_times(header, at) and not _before(name, SETUP_TIME)
    }
    return machines, {machine: at for machine, at in setups.items() if machine in machines.values()}


def _before(name: str, column: TableColumn) -> str:
    """What stands before a last word that names the column's times, if there is one."""
    first, _, last = name.rpartition(" ")
    return first if column.name in matches_of(f"{last} time") else ""


def _route(header: Header, machines: set[str]) -> int | None:
    """The column that gives the order of each part's machines, whatever its header."""
    for at in (at for at in range(len(header.cells)) if not header.is_numeric(at)):
        routes = [machines_in(shown(cell), machines) for cell in header.values(at)]
        if 2 * sum(map(bool, routes)) > len(routes) and any(route[1:] for route in routes):
            return at
    return None


def _corner(header: Header) -> int | None:
    return next((at for at in range(len(header.cells)) if header.values(at)), None)


def _may_head_parts(header: Header, corner: int) -> bool:
    """As an empty corner does, or `Part \\ Machine`."""
    sides = re.split(r"[/\\]", header.texts[corner])
    return not header.texts[corner] or any(PRODUCT.name in matches_of(side) for side in sides)


def _turned(header: Header) -> Header:
    """Machines down the side. Each part's column becomes a row, which goes by the header's number."""
    body = [row for _, row in islice(header.rows(), MAX_MACHINES + len(OF_A_PRODUCT) + 1)]
    corner = header.named[MACHINE][0].position
    names, *columns = [list(column) for column in zip_longest(header.cells, *body, fillvalue="")][corner:]
    rows = [column for at, column in enumerate(columns, corner + 1) if column[0] != "" and _holds_times(header, at)]
    cells = [PRODUCT.name, *map(shown, names[1:])]
    claims = ((at, Vocabulary().claim(text, OF_A_PRODUCT)) for at, text in enumerate(cells) if text)
    named = {claim.column: [Candidate(at, claim.match, None)] for at, claim in reversed(list(claims)) if claim}
    if len(rows) < 2 or TIME in header.named or DEMAND in header.named:
        return header
    numbered = [(header.row, row) for row in rows]
    return replace(header, cells=cells, texts=cells, named=named, sample=rows[:ROWS_SAMPLED], rows=numbered.__iter__)


def _holds_times(header: Header, position: int) -> bool:
    """Whether a column may be a machine's: of numbers, and not a total or a fact about the part."""
    text = header.texts[position] if position < len(header.texts) else ""
    name = _machine(text)
    if not name or not (header.is_numeric(position) or all(map(is_dash, header.values(position)))):
        return False
    is_other = any(
        match < Match.VAGUE or column == DEMAND.name
        for column, match in matches_of(name).items()
        if column != "machine"
    )
    parts = tokens(name)
    is_count = _ends(name) & (words("total") | words("quantity")) or {*parts[:1]} & words("total")
    return not (is_count or is_fact(name) or is_other or key(name) in words("id"))


def is_fact(text: str) -> bool:
    """Whether a header is a price, a weight or a size, by its last word or by its unit."""
    unit = remark_of(text).strip()
    return bool(_ends(text) & words("fact")) or unit in ("$", "€", "£", "%", "kg", "g", "lb") or _is_length(unit)


def _is_length(unit: str) -> bool:
    return len(unit) > 1 and meaning("lengths", unit) is not None


def _ends(text: str) -> set[str]:
    parts = tokens(without_remark(text))
    return {key(without_remark(text)), *parts[-1:]} if "to" not in parts else set()  # "Cut to length" is a machine


def _machine(text: str) -> str:
    """The header without its unit or its word for time."""
    remark = measure_of(remark_of(text), is_label=True)
    name = without_remark(text) if remark.unit and not remark.odd else text
    first, _, last = name.rpartition(" ")
    return first if first and (key(last) in words("time") or (len(last) > 2 and measure_of(last).unit)) else name


def _visits(cell: Cell) -> bool:
    return not is_dash(cell) and not re.fullmatch(r"0*[.,]?0*", shown(unlabelled(cell)))


def _are_steps(rows: list[list[Cell]]) -> bool:
    """The literature's grids hold 1, 2, 3 for the order of the visits."""
    texts = [sorted(map(shown, row)) for row in rows if row]
    counting = (any(row == sorted(str(gap * n) for n in range(1, len(row) + 1)) for gap in (1, 10)) for row in texts)
    return len(texts) > 1 and any(len(row) > 1 for row in texts) and all(counting)
